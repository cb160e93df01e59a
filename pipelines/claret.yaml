# The Claret debris basin, from storms to maintenance costs.
# Chahrour, Piton, Tacnet and Bérenguer (2024), Engineering Structures 300, 117202.
# data/claret/inputs.csv gives the source of each input.
name: claret
seed: 1

params:
  scenarios: 2000  # the paper has 100
  histories: 5000  # the paper has 1,000
  horizon_years: 50
  storms_per_year: 3
  flow_chance: 0.16666666666666666
  volumes: {shape: -0.49, scale_m3: 27172.8}
  thresholds_m3: [2200, 10000, 20000]  # where states 2, 3 and 4 start
  inspection_years: 1
  repair_years: [0.291, 0.375, 0.458]  # minor, major, corrective
  costs_eur: [17000, 42000, 59000]

include: [claret/figures.yaml, claret/ledger.yaml, claret/report.yaml, parts/basin-site.yaml]

stages:
  season: {uses: read, with: {path: ../data/claret/season.csv}}
  storage: {uses: read, with: {path: ../data/claret/storage.csv}}
  openings: {uses: read, with: {path: ../data/claret/openings.csv}}
  boulders: {uses: read, with: {path: ../data/claret/boulders.csv}}

  events:
    uses: debris_flows
    inputs: {season: season}
    with:
      scenarios: $scenarios
      horizon_years: $horizon_years
      storms_per_year: $storms_per_year
      flow_chance: $flow_chance
      volumes: $volumes

  routing:
    uses: routing
    inputs: {events: events, storage: storage, openings: openings, boulders: boulders}
    with: {step_s: 2, duration_factor: 3}

  stays:
    uses: stays
    inputs: {trajectories: routing.trajectories}
    with: {column: stored_m3, thresholds: $thresholds_m3, horizon_years: $horizon_years}

  laws:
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

  sojourn:  # Table 5
    uses: sql
    inputs: {sojourn: maintenance.sojourn}
    with: {query: select * from sojourn}

  operations:  # Table 6
    uses: sql
    inputs: {operations: maintenance.operations}
    with: {query: "select strategy, operation, mean, sd, mean_se from operations"}

  costs:  # Figure 14
    uses: costs
    inputs: {operations: maintenance.operations}
    with: {costs_eur: $costs_eur}
