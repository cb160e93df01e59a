# From the stays in each state to the cheapest strategy, with its part of the report.
# The file that includes this one has a stage `stays` and the parameters that are used here.
params:
  lognormal_below: 0  # a transition seen fewer times than this gets a lognormal law
  max_minor: null  # operations allowed between two corrective ones; null for no limit
  max_major: null

stages:
  laws:
    uses: transition_laws
    inputs: {stays: stays}
    with: {lognormal_below: $lognormal_below}
  maintenance:
    uses: maintenance
    inputs: {laws: laws}
    with:
      net: ../nets/maintenance.yaml
      horizon_years: $horizon_years
      histories: $histories
      inspection_years: $inspection_years
      repair_years: $repair_years
      max_minor: $max_minor
      max_major: $max_major
  costs:
    uses: costs
    inputs: {operations: maintenance.operations}
    with: {costs_eur: $costs_eur}

  # Batches of histories tell whether the differences exceed the noise.
  batch_costs: {like: costs, inputs: {operations: maintenance.batch_operations}, by: batch}
  cheapest:
    uses: rank
    inputs: {samples: batch_costs}
    with: {option: strategy, value: cost_eur, sample: batch, best: lowest}
  batch_failed:
    uses: sql
    inputs: {sojourn: maintenance.batch_sojourn}
    with: {query: select * from sojourn where state = 4}
  soundest:
    uses: rank
    inputs: {samples: batch_failed}
    with: {option: strategy, value: years, sample: batch, best: lowest}

report:
  title: Maintenance strategies
  labels:
    strategy: {title: Strategy, format: "Strategy {}"}
    state: {title: State, values: {1: Good, 2: Poor, 3: Very poor, 4: Failed}}
    operation: {values: {minor: Minor, major: Major, corrective: Corrective}}
    cost_eur: {title: Mean cost}
  answer:
    - {from: cheapest, option: strategy, best: is the cheapest, measure: "mean cost over ${horizon_years} years", unit: k€, scale: 0.001}
    - {from: soundest, option: strategy, best: protects best, measure: mean time in the failed state, unit: years, decimals: 2}
  sections:
    - title: Maintenance
      blocks:
        - text: Strategy 1 allows every operation, strategy 2 no minor one, strategy 3 no major one, and strategy 4 only corrective ones.
        - figure:
            id: strategies
            caption: The time that each strategy spends in each state, and its mean cost with the 95 % interval.
            panels:
              - y: {label: Time, max: $horizon_years}
                layers: [{mark: bars, from: maintenance.sojourn, x: strategy, y: years, series: state, stacked: true}]
              - y: {label: Mean cost, unit: k€, scale: 0.001}
                layers: [{mark: bars, from: cheapest, x: strategy, y: mean, low: low, high: high, colour: grey}]
        - table:
            id: sojourn
            caption: Mean time in each state, in years.
            from: maintenance.sojourn
            rows: strategy
            across: state
            columns: [{column: years, decimals: 1}]
        - table:
            id: operations
            caption: Mean number of operations.
            from: maintenance.operations
            rows: strategy
            across: operation
            columns: [{column: mean, decimals: 2}]
