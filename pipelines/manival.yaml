# Dam 54 of the Manival torrent, in a reach of 39 check dams, from floods to maintenance costs.
# Chahrour, Tacnet and Bérenguer (2021), in Modelling the Resilience of Infrastructure Networks, ESReDA, 166-181.
# data/manival/inputs.csv gives the source of each input.
name: manival
seed: 1

params:
  scenarios: 500  # the paper has 50
  histories: 5000  # the paper has 200
  dam: "54"

# The site's parameters are in the first of these.
include:
  [manival/site.yaml, manival/figures.yaml, manival/tables-route.yaml, manival/ledger.yaml, manival/report.yaml,
   parts/dam-drawings.yaml]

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
    with:
      {law: $transport_law, d30_m: $d30_m, d50_m: $d50_m, d90_m: $d90_m, spacing_m: $spacing_m, records: 2, watch: [$dam]}

  scour:
    uses: scour
    inputs: {flow: bed.flow, dams: sections, abacus: abacus}
    with:
      law: $scour_law
      d90_m: $d90_m
      spillway_sides_m_per_m: $spillway_sides_m_per_m
      at_deepest_pit: $at_deepest_pit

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

  sojourn:
    uses: sql
    inputs: {sojourn: maintenance.sojourn}
    with: {query: select * from sojourn}

  counted_sojourn:  # Table II, which leaves out the time under repair
    uses: sql
    inputs: {sojourn: maintenance.sojourn}
    with: {query: "select *, years - repair_years as counted_years from sojourn"}

  costs:
    uses: costs
    inputs: {operations: maintenance.operations}
    with: {costs_eur: $costs_eur}
