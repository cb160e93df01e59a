# The Faucon's reach, dams, floods and policy. The file that includes this one gives the fitted dimensions.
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
  width_m: 8
  spillway_m: 5
  spillway_sides_m_per_m: 0.5  # the paper's L_s = b + H_s
  at_deepest_pit: true
  crest_m: 2
  length_m: 10
  soil: {friction_deg: 35, cohesion_kpa: 0, limit_pressure_kpa: 2000, earth_pressure: 0.27}
  impact: 5
  weights: [1.5, 1, 0.5]  # bearing, overturning, sliding
  square_root: false
  thresholds: [0.7, 0.5, 0.2]  # where states 2, 3 and 4 start
  inspection_years: 1
  repair_years: [0.0138, 0.083, 0.333]  # minor, major, corrective
  max_minor: 3
  max_major: 2
  costs_eur: [7000, 50000, 174000]

include: [../parts/abacus.yaml]

stages:
  configurations: {uses: read, with: {path: ../../data/faucon/configurations.csv}}
  given_abacus: {uses: read, with: {path: ../../data/faucon/abacus.csv}}

  # The paper's survey is lost, so the reach is a staircase. A `read` stage can replace any of the next three.
  profile:
    uses: staircase
    inputs: {dams: dams}
    with: {top_m: 100, slope_m_per_m: $slope, drop_m: $drop_m, tail_m: $tail_m, width_m: $width_m, layer_m: $layer_m, tail_slope_ratio: $tail_slope_ratio}
  dams:
    uses: sql
    inputs: {configurations: configurations}
    with:
      query: >
        select configuration, dam, standing, $spillway_m as spillway_m,
          $head_m + case when place >= 2 then $upper_gap_m else 0 end
            + case when place >= 3 then $lower_gap_m else 0 end as x_m,
          case place when 1 then $head_slope_ratio when 2 then 1.0 else $lower_slope_ratio end as upstream_slope_ratio
        from configurations where configuration in $configurations
  sections:
    uses: sql
    inputs: {configurations: configurations}
    with:
      query: >
        select dam, $drop_m + $footing_m as height_m, $crest_m as crest_m, $base_m as base_m, $length_m as length_m
        from configurations where configuration = 1
