# Three check dams of the Faucon torrent, from floods to maintenance costs, with each dam gone in turn.
# Chahrour, Bérenguer and Tacnet (2024), Reliability Engineering & System Safety 243, 109875.
# data/faucon/inputs.csv gives the source of each input.
name: faucon
seed: 1

params:
  scenarios: 1000  # the paper has 100
  histories: 4000  # the paper has 1,000
  configurations: [1, 2, 3, 4]  # all three dams; without B96; without B95; without B97

# The site's parameters are in the first of these.
include:
  [faucon/site.yaml, faucon/figures.yaml, faucon/tables-route.yaml, faucon/ledger.yaml, faucon/report.yaml]

stages:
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
    inputs: {flow: bed.flow, dams: sections, abacus: abacus}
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
