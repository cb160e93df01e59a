# Fifty years of one imported basin. MCB3 says nothing of how often events come or what cleaning costs,
# so each value marked ASSUMED is a placeholder: replace it before you trust the answer.
name: maintenance
seed: 1

params:
  structure: ~  # a barrier of data/structures.csv
  deposition_slope: ~
  events_per_year: 0.5  # ASSUMED
  volumes: ~  # ASSUMED: exponential, with the first event's volume as the mean
  thresholds_m3: ~  # ASSUMED: 10, 45 and 90 % of what the basin holds up to its crest
  inspection_years: 1
  repair_years: [0.291, 0.375, 0.458]  # ASSUMED: those of the Claret basin
  costs_eur: [17000, 42000, 59000]  # ASSUMED: those of the Claret basin
  horizon_years: 50
  scenarios: 500
  histories: 5000

include: parts/maintenance.yaml

stages:
  all_openings: {uses: read, with: {path: data/openings.csv, types: {structure: text}}}
  all_storage: {uses: read, with: {path: data/storage.csv, types: {structure: text}}}
  boulders: {uses: read, with: {path: data/boulders.csv}}
  openings:
    uses: sql
    inputs: {openings: all_openings}
    with: {query: select * from openings where structure = $structure}
  curves:
    uses: sql
    inputs: {storage: all_storage}
    with: {query: select * from storage where structure = $structure order by level_m}
  storage:
    uses: interpolate
    inputs: {table: curves}
    by: level_m
    with: {x: deposition_slope, y: [volume_m3], at: [$deposition_slope], hold_ends: true}
  season:  # ASSUMED: June to September
    uses: sql
    with: {query: "select month, 1 as share from (values (6), (7), (8), (9)) as months(month)"}
  rate:
    uses: sql
    with: {query: select $events_per_year as rate_per_year}

  events:
    uses: debris_flows
    inputs: {season: season, rate: rate}
    with: {scenarios: $scenarios, horizon_years: $horizon_years, volumes: $volumes}
  routing:
    uses: routing
    inputs: {events: events, storage: storage, openings: openings, boulders: boulders}
  stays:
    uses: stays
    inputs: {trajectories: routing.trajectories}
    with: {column: stored_m3, thresholds: $thresholds_m3, states: $states, horizon_years: $horizon_years}

report:
  title: Maintaining the basin "${structure}"
  intro: The answer rests on the values marked ASSUMED in maintenance.yaml.
