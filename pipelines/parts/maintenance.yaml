# From the stays in each state to the cheapest strategy, with its part of the report.
# The file that includes this one has a stage `stays`, and the parameters that are used here.
params:
  lognormal_below: 0  # a transition seen fewer times than this gets a lognormal law
  states: [good, poor, very poor, failed]
  initial_state: null  # null for the first
  operations: null  # your own, in place of the papers' three. Then leave out `repair_years`, and name the prices
  strategies: null  # your own, in place of the papers' four
  repair_years: null
  inspection_cost_eur: 0
  state_cost_eur_per_year: 0  # a list: what a year in each state costs, such as the risk of a failed structure
  discount_rate: 0
  max_minor: null  # operations allowed between two corrective ones; null for no limit
  max_major: null
  studies: 40  # for the tables `study_*` and `spread`

replicates: {pool: stays}

stages:
  laws:
    uses: transition_laws
    inputs: {stays: stays}
    with: {states: $states, lognormal_below: $lognormal_below}
  maintenance:
    uses: maintenance
    inputs: {laws: laws}
    with:
      horizon_years: $horizon_years
      histories: $histories
      inspection_years: $inspection_years
      states: $states
      initial_state: $initial_state
      operations: $operations
      strategies: $strategies
      repair_years: $repair_years
      max_minor: $max_minor
      max_major: $max_major
      discount_rates: $discount_rate
  costs:
    uses: costs
    inputs: {operations: maintenance.operations}
    with:
      costs_eur: $costs_eur
      inspection_cost_eur: $inspection_cost_eur
      state_cost_eur_per_year: $state_cost_eur_per_year
      discount_rate: $discount_rate

  # The runner repeats the whole study for these intervals.
  answer: {uses: answer, inputs: {table: costs}}
  protection: {uses: answer, inputs: {table: costs}, with: {value: last_state_years}}

  # The report reads none of the stages below. These rankings hold only the noise of the histories.
  batch_costs: {like: costs, inputs: {operations: maintenance.batch_operations}, by: batch}
  cheapest:
    uses: rank
    inputs: {samples: batch_costs}
    with: {option: strategy, value: cost_eur, sample: batch, best: lowest}
  batch_failed:
    uses: sql
    inputs: {sojourn: maintenance.batch_sojourn}
    with: {query: select * from sojourn where state = (select max(state) from sojourn)}
  soundest:
    uses: rank
    inputs: {samples: batch_failed}
    with: {option: strategy, value: years, sample: batch, best: lowest}

  # These add the noise of the scenarios, but neither the record nor the doubts.
  study_stays: {uses: resample, inputs: {pool: stays}, with: {studies: $studies, size: $scenarios}}
  study_laws: {like: laws, inputs: {stays: study_stays}, by: study}
  study_maintenance: {like: maintenance, inputs: {laws: study_laws}, by: study, streams: study, with: {histories: 2000, batches: 1}}
  study_costs: {like: costs, inputs: {operations: study_maintenance.operations}, by: study}
  study_cheapest: {like: cheapest, inputs: {samples: study_costs}, with: {sample: study}}
  study_failed: {like: batch_failed, inputs: {sojourn: study_maintenance.sojourn}}
  study_soundest: {like: soundest, inputs: {samples: study_failed}, with: {sample: study}}
  spread: {uses: interval, inputs: {estimates: costs, replicates: study_costs}, by: strategy, with: {value: cost_eur}}

report:
  title: Maintenance strategies
  labels:
    strategy: {title: Strategy, format: "Strategy {}"}
    state: {title: State}
    operation: {values: {minor: Minor, major: Major, corrective: Corrective}}
    cost_eur: {title: Mean cost}
  answer:
    - {from: answer.ranking, sources: answer.sources, protection: protection.ranking, option: strategy, best: is the cheapest,
       measure: "mean cost over ${horizon_years} years", unit: k€, scale: 0.001}
    - {from: protection.ranking, option: strategy, best: protects best, measure: mean time in the failed state, unit: years}
  sections:
    - title: Maintenance
      blocks:
        - text: Strategies with a number are the papers'. Strategy 1 allows every operation, 2 no minor one, 3 no major one, and 4 only corrective ones.
        - figure:
            id: strategies
            caption: The time that each strategy spends in each state, and its mean cost with the 95 % interval of the table below.
            panels:
              - y: {label: Time, max: $horizon_years}
                layers: [{mark: bars, from: maintenance.sojourn, x: strategy, y: years, series: state, stacked: true, ordered: true}]
              - y: {label: Mean cost, unit: k€, scale: 0.001}
                layers: [{mark: bars, from: answer, x: strategy, y: cost_eur, low: cost_eur_low, high: cost_eur_high, colour: grey}]
        - table:
            id: costs
            caption: Mean cost, with the 95 % interval of the answer.
            from: answer
            rows: strategy
            columns:
              - {column: cost_eur, label: Cost (k€), scale: 0.001}
              - {column: cost_eur_low, label: Low (k€), scale: 0.001}
              - {column: cost_eur_high, label: High (k€), scale: 0.001}
        - table:
            id: sojourn
            caption: Mean time in each state in the base run, in years.
            from: maintenance.sojourn
            rows: strategy
            across: state
            columns: [{column: years, decimals: 1}]
        - table:
            id: operations
            caption: Mean number of operations in the base run.
            from: maintenance.operations
            rows: strategy
            across: operation
            columns: [{column: mean, decimals: 1}]
