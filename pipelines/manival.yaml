# Dam 54 of the Manival torrent, in a reach of 39 check dams, from floods to maintenance costs.
# Chahrour, Tacnet and Bérenguer (2021), in Modelling the Resilience of Infrastructure Networks, ESReDA, 166-181.
# data/manival/inputs.csv gives the source of each input.
name: manival
seed: 1

params:
  scenarios: 500  # the paper has 50
  histories: 5000  # the paper has 200
  horizon_years: 100
  dam: "54"
  floods_per_year: 0.1
  peaks: {shape: 3, scale_m3s: 2, max_m3s: 8}
  transport_law: rickenmann_1991
  scour_law: comiti
  d50_m: 0.037
  d90_m: 0.09
  layer_m: 5  # of erodible bed
  spacing_m: 5
  width_m: 8
  spillway_m: 6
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

# Fitted by fits/manival.yaml: slope, footing_m, base_m.
params_from: ../data/manival/fitted.csv

include: [manival/figures.yaml, manival/tables-route.yaml, manival/ledger.yaml, manival/report.yaml]

stages:
  places: {uses: read, with: {path: ../data/manival/dams.csv, types: {dam: text}}}
  abacus: {uses: read, with: {path: ../data/manival/abacus.csv}}

  # The paper's survey is lost, so the reach is a staircase. A `read` stage can replace any of the next three.
  profile:
    uses: sql
    inputs: {places: places}
    with:
      query: >
        with corners as (
          select 0.0 * min(x_m) as x_m, min(place) - 1 as steps from places
          union all select 1.0 * x_m as x_m, place - 1 as steps from places
          union all select 1.0 * x_m as x_m, place as steps from places
          union all select max(x_m) + 25.0 as x_m, max(place) as steps from places)
        select x_m, 200 - $slope * x_m - $drop_m * steps as z_m, $width_m as width_m,
          200 - $slope * x_m - $drop_m * steps - $layer_m as floor_m
        from corners order by x_m, steps
  dams:
    uses: sql
    inputs: {places: places}
    with: {query: "select dam, x_m, $spillway_m as spillway_m from places"}
  sections:
    uses: sql
    inputs: {places: places}
    with:
      query: >
        select dam, $drop_m + $footing_m as height_m, $crest_m as crest_m, $base_m as base_m, $length_m as length_m
        from places

  floods:
    uses: floods
    with:
      scenarios: $scenarios
      horizon_years: $horizon_years
      floods_per_year: $floods_per_year
      peak_shape: $peaks.shape
      peak_scale_m3s: $peaks.scale_m3s
      max_peak_m3s: $peaks.max_m3s
      peak_s: 1800
      end_s: 3600

  bed:
    uses: bed_evolution
    inputs: {profile: profile, floods: floods, dams: dams}
    with: {law: $transport_law, d50_m: $d50_m, d90_m: $d90_m, spacing_m: $spacing_m, records: 2, watch: [$dam]}

  scour:
    uses: scour
    inputs: {flow: bed.flow, dams: sections, abacus: abacus}
    with: {law: $scour_law, d90_m: $d90_m}

  stability:
    uses: stability
    inputs: {scour: scour, dams: sections, scenarios: floods.scenarios}
    with: {soil: $soil, factors: {impact: $impact}, weights: $weights, square_root: $square_root}

  stays:
    uses: stays
    inputs: {trajectories: stability}
    with:
      column: indicator
      direction: falling
      thresholds: $thresholds
      horizon_years: $horizon_years
      every_state: true

  laws:  # Figure 9
    uses: transition_laws
    inputs: {stays: stays}

  maintenance:
    uses: maintenance
    inputs: {laws: laws}
    with:
      net: nets/maintenance.yaml
      horizon_years: $horizon_years
      histories: $histories
      inspection_years: $inspection_years
      repair_years: $repair_years
      max_minor: $max_minor
      max_major: $max_major

  operations:  # Table I
    uses: sql
    inputs: {operations: maintenance.operations}
    with: {query: "select strategy, operation, mean, sd, mean_se from operations"}

  sojourn:  # Table II
    uses: sql
    inputs: {sojourn: maintenance.sojourn}
    with: {query: select * from sojourn}

  costs:
    uses: costs
    inputs: {operations: maintenance.operations}
    with: {costs_eur: $costs_eur}
