# A debris basin above a village, from its record and terrain to what building and cleaning it are worth.
# The site is made up. Put your own files in place of its six, and your own coordinates in place of `dam` and `apex`.
name: fan
seed: 1

params:
  thresholds_m3: [1500, 6000, 12000]  # the deposit at which each state after the first starts
  inspection_years: 1
  inspection_eur: 500
  repair_years: [0.1, 0.2, 0.3]       # minor, major and corrective cleaning
  costs_eur: [25000, 70000, 130000]
  construction_eur: 600000
  discount_rate: 0.025
  horizon_years: 50
  scenarios: 500                      # series of debris flows routed through the basin
  histories: 5000                     # histories of inspection and repair
  jam_window_s: 2                     # boulders that reach an opening within this time can jam it together
  mobility: 20                        # a volume V covers the area mobility × V^(2/3)

uncertain:
  jam_window_s: {triangular: [0.5, 2, 4]}
  construction_eur: {triangular: [500000, 600000, 900000]}

replicates: {pool: routing}

include: [parts/basin-event.yaml, parts/basin-site.yaml]  # drawings of one event, the dam and its storage

stages:
  records: {uses: read, with: {path: ../data/basin/events.csv, convert: true}}      # date, volume_m3
  openings: {uses: read, with: {path: ../data/basin/openings.csv, convert: true}}   # slots, slits and weirs
  boulders: {uses: read, with: {path: ../data/basin/boulders.csv, convert: true}}   # counts by size
  vulnerability: {uses: read, with: {path: ../data/fan/vulnerability.csv, convert: true}}  # depth_m, damage

  # What comes down, and what the basin lets through.
  storage:
    uses: terrain_storage
    with: {terrain: ../data/fan/terrain.asc, dam: [[960285, 6440521], [960365, 6440521]], top_m: 1009}
  volumes: {uses: fit_gpd, inputs: {events: records}, with: {column: volume_m3, threshold: 0}}
  rate: {uses: event_rate, inputs: {events: records}}
  events:
    uses: debris_flows
    inputs: {volumes: volumes, rate: rate, season: rate.season}
    with: {scenarios: $scenarios, horizon_years: $horizon_years}
  routing:
    uses: routing
    inputs: {events: events, storage: storage, openings: openings, boulders: boulders}
    with: {jam_window_s: $jam_window_s}

  # What a volume costs the village. With maps from a run-out model, drop `runout` and give `losses` the key `maps`.
  runout:
    uses: runout
    with:
      terrain: ../data/fan/terrain.asc
      apex: [960318, 6440478]
      volumes_m3: [500, 2500, 5000, 10000, 15000, 20000, 30000, 50000, 80000]
      mobility: $mobility
  losses:
    uses: map_losses
    inputs: {vulnerability: vulnerability, depths: runout}
    with: {buildings: ../data/fan/buildings.geojson, value: value_eur, terrain: ../data/fan/terrain.asc}
  risk:
    uses: volume_risk
    inputs: {events: routing, losses: losses, buildings: losses.buildings}
    with: {thresholds_m3: $thresholds_m3, scenarios: $scenarios, horizon_years: $horizon_years}

  # How full each strategy leaves the basin, and what that is worth.
  stays:
    uses: stays
    inputs: {trajectories: routing.trajectories}
    with: {column: stored_m3, thresholds: $thresholds_m3, horizon_years: $horizon_years}
  laws: {uses: transition_laws, inputs: {stays: stays}}
  maintenance:
    uses: maintenance
    inputs: {laws: laws}
    with:
      horizon_years: $horizon_years
      histories: $histories
      inspection_years: $inspection_years
      repair_years: $repair_years
      yearly: true
  unmaintained: {like: maintenance, with: {strategies: [[]], inspection_years: $horizon_years}}
  decision:
    uses: cost_benefit
    inputs:
      states: maintenance.yearly_states
      operations: maintenance.yearly_operations
      unmaintained: unmaintained.yearly_states
      risk: risk
      unprotected: risk.unprotected
    with:
      horizon_years: $horizon_years
      discount_rate: $discount_rate
      construction_eur: $construction_eur
      costs_eur: $costs_eur
      inspections: {every_years: $inspection_years, cost_eur: $inspection_eur}

  # The runner repeats the whole study for these intervals.
  worth: {uses: answer, inputs: {table: decision}, with: {value: npv_eur, best: highest}}
  answer: {uses: answer, inputs: {table: decision}}

report:
  title: What the basin above the village is worth
  intro: |
    The example's site is made up. Replace this line of the pipeline with a description of your own.
    Strategy 1 allows every cleaning, strategy 2 no minor one, strategy 3 no major one, and strategy 4 only corrective ones. The net present value is the loss avoided against having no basin, less construction, cleaning and inspections. Above zero, building pays.
  labels:
    strategy: {title: Strategy, format: "Strategy {}"}
    state: {title: State}
    baseline: {title: Choice, values: {no_structure: No basin, no_maintenance: A basin that is never cleaned}}
  input_sources:                      # where each input comes from. The report lists them under Inputs
    records: Made up
    openings: Made up
    boulders: Made up
    vulnerability: Made up
    storage: A made-up terrain
    runout: A made-up terrain
    losses: A made-up village and terrain
    jam_window_s: Assumed
  answer:
    - {from: worth.ranking, sources: worth.sources, option: strategy, best: is worth the most, pays_above_zero: true,
       measure: "net present value over ${horizon_years} years", unit: k€, scale: 0.001}
  sections:
    - title: Costs and benefits
      blocks:
        - table:
            id: decision
            caption: Present values in the base run, at a discount rate of ${discount_rate}. Construction costs ${construction_eur} € more.
            from: decision
            rows: strategy
            columns:
              - {column: cost_eur, label: Cleaning and inspections (k€), scale: 0.001, decimals: 0}
              - {column: risk_eur, label: Expected loss (k€), scale: 0.001, decimals: 0}
              - {column: npv_eur, label: Net present value (k€), scale: 0.001, decimals: 0}
              - {column: ratio_to_no_structure, label: Loss avoided for each euro spent, decimals: 1}
        - table:
            id: baselines
            caption: What the strategies are compared with.
            from: decision.baselines
            rows: baseline
            columns:
              - {column: risk_eur, label: Expected loss (k€), scale: 0.001, decimals: 0}
              - {column: npv_eur, label: Net present value (k€), scale: 0.001, decimals: 0}
    - title: The village
      blocks:
        - map:
            id: village
            caption: Where a large debris flow would come to rest with no basin, and what each building loses in a mean year.
            from: losses
            volume_m3: 30000
            risk: risk.buildings
        - figure:
            id: losses
            caption: The loss that each volume brings, and the mean loss a year by how full the basin is.
            panels:
              - x: {label: Volume that reaches the fan, min: 0}
                y: {label: Loss, unit: k€, scale: 0.001, min: 0}
                layers: [{mark: line, from: losses, x: volume_m3, y: loss_eur}]
              - y: {label: Mean loss, unit: k€/year, scale: 0.001}
                layers:
                  - {mark: bars, from: risk, x: state, y: risk_eur_per_year, colour: grey}
                  - {mark: rule, from: risk.unprotected, y: risk_eur_per_year, name: No basin, colour: black}
