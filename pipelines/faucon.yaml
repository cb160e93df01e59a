# Three check dams of the Faucon torrent, from floods to maintenance costs, with each dam gone in turn.
# Chahrour, Bérenguer and Tacnet (2024), Reliability Engineering & System Safety 243, 109875.
# data/faucon/inputs.csv gives the source of each input.
name: faucon
seed: 1

params:
  scenarios: 1000  # the paper has 100
  histories: 4000  # the paper has 1,000
  horizon_years: 100
  configurations: [1, 2, 3, 4]  # all three dams; without B96; without B95; without B97
  floods_per_year: 0.1
  peaks: {shape: 3, scale_m3s: 2, max_m3s: 8}
  transport_law: rickenmann_1991
  scour_law: comiti
  d50_m: 0.037
  d90_m: 0.09
  layer_m: 5  # of erodible bed
  spacing_m: 5
  width_m: 8
  spillway_m: 5
  drop_m: 4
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

# Fitted by fits/faucon.yaml: slope; the lengths head_m, upper_gap_m, lower_gap_m and tail_m, from upstream down;
# footing_m, below the toe; base_m; pit_depth_factor and pit_width_factor.
params_from: ../data/faucon/fitted.csv

include: [faucon/figures.yaml, faucon/tables-route.yaml, faucon/ledger.yaml, faucon/report.yaml]

stages:
  configurations: {uses: read, with: {path: ../data/faucon/configurations.csv}}
  abacus: {uses: read, with: {path: ../data/faucon/abacus.csv}}

  # With a real abacus, set both factors to 1.
  scaled_abacus:
    uses: sql
    inputs: {abacus: abacus}
    with:
      query: >
        select contraction, depth_ratio * $pit_depth_factor as depth_ratio,
          width_ratio * $pit_width_factor as width_ratio, length_ratio
        from abacus

  # The paper's survey is lost, so the reach is a staircase. A `read` stage can replace any of the next three.
  profile:
    uses: sql
    with:
      query: >
        with corners as (
          select steps, case when reaches >= 1 then $head_m else 0 end
            + case when reaches >= 2 then $upper_gap_m else 0 end
            + case when reaches >= 3 then $lower_gap_m else 0 end
            + case when reaches >= 4 then $tail_m else 0 end as x_m
          from (values (0, 0), (1, 0), (1, 1), (2, 1), (2, 2), (3, 2), (3, 3), (4, 3)) as corner(reaches, steps))
        select x_m, 100 - $slope * x_m - $drop_m * steps as z_m, $width_m as width_m,
          100 - $slope * x_m - $drop_m * steps - $layer_m as floor_m
        from corners order by x_m, steps
  dams:
    uses: sql
    inputs: {configurations: configurations}
    with:
      query: >
        select configuration, dam, standing, $spillway_m as spillway_m,
          $head_m + case when place >= 2 then $upper_gap_m else 0 end
            + case when place >= 3 then $lower_gap_m else 0 end as x_m
        from configurations where configuration in $configurations
  sections:
    uses: sql
    inputs: {configurations: configurations}
    with:
      query: >
        select dam, $drop_m + $footing_m as height_m, $crest_m as crest_m, $base_m as base_m, $length_m as length_m
        from configurations where configuration = 1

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
    by: configuration
    with: {law: $transport_law, d50_m: $d50_m, d90_m: $d90_m, spacing_m: $spacing_m, records: 2}

  scour:
    uses: scour
    inputs: {flow: bed.flow, dams: sections, abacus: scaled_abacus}
    by: configuration
    with: {law: $scour_law, d90_m: $d90_m}

  stability:
    uses: stability
    inputs: {scour: scour, dams: sections, scenarios: floods.scenarios}
    by: configuration
    with: {soil: $soil, factors: {impact: $impact}, weights: $weights, square_root: $square_root}

  stays:
    uses: stays
    inputs: {trajectories: stability}
    by: [configuration, dam]
    with: {column: indicator, direction: falling, thresholds: $thresholds, horizon_years: $horizon_years}

  laws:  # Tables 3 and 4, and Figure 13
    uses: transition_laws
    inputs: {stays: stays}
    by: [configuration, dam]
    with: {lognormal_below: 15}

  maintenance:
    uses: maintenance
    inputs: {laws: laws}
    by: [configuration, dam]
    with:
      net: nets/maintenance.yaml
      horizon_years: $horizon_years
      histories: $histories
      inspection_years: $inspection_years
      repair_years: $repair_years
      max_minor: $max_minor
      max_major: $max_major

  sojourn:  # Table 5
    uses: sql
    inputs: {sojourn: maintenance.sojourn}
    with: {query: select * from sojourn}

  operations:  # Table 6
    uses: sql
    inputs: {operations: maintenance.operations}
    with: {query: "select configuration, dam, strategy, operation, mean, sd, mean_se from operations"}

  costs:  # Figure 14
    uses: costs
    inputs: {operations: maintenance.operations}
    by: [configuration, dam]
    with: {costs_eur: $costs_eur}
