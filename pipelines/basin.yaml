# A debris basin, from a record of events to the cheapest way to keep it clean.
# The site is made up. Put your own tables in place of the four files, in any form that a spreadsheet saves.
name: basin
seed: 1

params:
  smallest_m3: 0                    # the law of volumes is fitted to larger events
  states: [good, poor, very poor, failed]
  thresholds_m3: [1500, 6000, 12000]  # the deposit at which each state after the first starts
  inspection_years: 1
  repair_years: [0.1, 0.2, 0.3]     # minor, major and corrective cleaning
  costs_eur: [12000, 30000, 55000]
  inspection_cost_eur: 0
  state_cost_eur_per_year: 0        # a list, such as [0, 0, 5000, 40000]. With none, neglect costs nothing
  discount_rate: 0
  horizon_years: 50
  scenarios: 500                    # series of debris flows routed through the basin
  histories: 5000                   # histories of inspection and repair
  jam_window_s: 2                   # boulders that reach an opening within this time can jam it together

uncertain:                          # no one has measured the window
  jam_window_s: {triangular: [0.5, 2, 4]}

include:
  - parts/maintenance.yaml          # laws, maintenance, costs and their ranking
  - parts/basin-event.yaml          # a drawing of one event
  - parts/basin-site.yaml           # drawings of the dam's face and the storage curve

stages:
  records: {uses: read, with: {path: ../data/basin/events.csv, convert: true}}      # date, volume_m3
  storage: {uses: read, with: {path: ../data/basin/storage.csv, convert: true}}     # level_m, volume_m3
  openings: {uses: read, with: {path: ../data/basin/openings.csv, convert: true}}   # slots, slits and weirs
  boulders: {uses: read, with: {path: ../data/basin/boulders.csv, convert: true}}   # counts by size

  volumes: {uses: fit_gpd, inputs: {events: records}, with: {column: volume_m3, threshold: $smallest_m3}}
  rate: {uses: event_rate, inputs: {events: records}}
  events:
    uses: debris_flows
    inputs: {volumes: volumes, rate: rate, season: rate.season}
    with: {scenarios: $scenarios, horizon_years: $horizon_years}
  routing:
    uses: routing
    inputs: {events: events, storage: storage, openings: openings, boulders: boulders}
    with: {jam_window_s: $jam_window_s}
  stays:
    uses: stays
    inputs: {trajectories: routing.trajectories}
    with: {column: stored_m3, thresholds: $thresholds_m3, states: $states, horizon_years: $horizon_years}

  # For sizing the openings. `routing` never cleans the basin, so the volume released under each strategy comes from a
  # direct simulation of the same events. Repeat any `with` of `routing` here, under the key `routing`.
  direct:
    uses: direct_basin
    inputs: {events: events, storage: storage, openings: openings, boulders: boulders}
    with: {thresholds_m3: $thresholds_m3, states: $states, initial_state: $initial_state, horizon_years: $horizon_years,
           inspection_years: $inspection_years, operations: $operations, strategies: $strategies,
           repair_years: $repair_years, max_minor: $max_minor, max_major: $max_major,
           routing: {jam_window_s: $jam_window_s}}
  design:
    uses: sql
    inputs: {costs: costs, volumes: direct.volumes}
    with: {query: "select strategy, cost_eur, released_m3 from costs join volumes using (strategy) order by strategy"}

  # For the figures.
  fitted:
    uses: return_volumes
    inputs: {volumes: volumes, rate: rate}
    with: {periods_years: [1, 1.5, 2, 3, 5, 7, 10, 15, 20, 30, 50, 70, 100]}
  observed:
    uses: sql
    inputs: {observed: volumes.observed, rate: rate}
    with: {query: "select value as volume_m3, 1 / (exceedance * rate_per_year) as period_years from observed cross join rate"}

report:
  title: Maintaining the basin
  intro: The example's site is made up. Replace this line of the pipeline with a description of your own.
  input_sources:                    # where each input comes from. The report lists them under Inputs
    records: Made up
    storage: Made up
    openings: Made up
    boulders: Made up
    jam_window_s: Assumed
  sections:
    - title: Debris flows
      blocks:
        - figure:
            id: return-periods
            caption: The recorded volumes against the fitted law, and the months in which the events came.
            panels:
              - x: {label: Return period, log: true}
                y: {label: Volume, min: 0}
                layers:
                  - {mark: line, from: fitted, x: period_years, y: volume_m3, name: Fitted law}
                  - {mark: points, from: observed, x: period_years, y: volume_m3, name: Recorded}
              - x: {label: Month}
                y: {label: Share of the events, unit: "%", scale: 100}
                layers: [{mark: bars, from: rate.season, x: month, y: share, colour: grey}]
