# The Manival's reach, dams, floods and policy. manival.yaml and manival-cascade.yaml share it.
params:
  horizon_years: 100
  floods_per_year: 0.1
  peaks: {shape: 3, scale_m3s: 2, max_m3s: 8}
  transport_law: rickenmann_1991
  scour_law: comiti
  d30_m: 0.026
  d50_m: 0.037
  d90_m: 0.09
  layer_m: 5  # of erodible bed
  spacing_m: 5
  last_dam_m: 1000  # dams further downstream are left out
  width_m: 8
  spillway_m: 6
  spillway_sides_m_per_m: 0.5
  at_deepest_pit: true
  drop_m: 1.5
  crest_m: 1.5
  length_m: 8
  soil: {friction_deg: 35, cohesion_kpa: 0, limit_pressure_kpa: 2000, earth_pressure: 0.27}
  impact: 5
  weights: [1, 1, 1]  # bearing, overturning, sliding
  square_root: false
  thresholds: [0.7, 0.5, 0]  # where states 2, 3 and 4 start
  inspection_years: 1
  repair_years: [0.0137, 0.0833, 0.3333]  # minor, major, corrective
  max_minor: 3
  max_major: 2
  costs_eur: [7500, 75000, 150000]

# Fitted by fits/manival.yaml: slope, footing_m, base_m, pit_depth_factor and pit_width_factor.
params_from: ../../data/manival/fitted.csv

include: [../parts/abacus.yaml]

stages:
  places: {uses: read, with: {path: ../../data/manival/dams.csv, types: {dam: text}}}
  given_abacus: {uses: read, with: {path: ../../data/manival/abacus.csv}}

  # The paper's survey is lost, so the reach is a staircase. A `read` stage can replace any of the next three.
  profile:
    uses: staircase
    inputs: {dams: dams}
    with: {top_m: 200, slope_m_per_m: $slope, drop_m: $drop_m, tail_m: 25, width_m: $width_m, layer_m: $layer_m}
  dams:
    uses: sql
    inputs: {places: places}
    with: {query: "select dam, x_m, $spillway_m as spillway_m from places where x_m <= $last_dam_m"}
  sections:
    uses: sql
    inputs: {places: places}
    with:
      query: >
        select dam, $drop_m + $footing_m as height_m, $crest_m as crest_m, $base_m as base_m, $length_m as length_m
        from places
