# The best policy under constant rates, played beside the papers' four strategies. The file that includes this one uses
# a decision study as `decision`, and has the stages `rates`, `net`, `direct_operations` and `direct_amounts`.
params:
  exposure_percent: 1  # of the risk paper's illustration
  inspection_eur: 500
  discount_rate: 0.025
  intervals_years: [0.5, 1, 2, 3, 5, 10]

stages:
  added_risk:  # over that of a structure as new
    uses: sql
    inputs: {risk: decision/risk}
    with:
      query: >
        select state, (risk_eur_per_year - min(risk_eur_per_year) over ()) * $exposure_percent / 100 as risk_eur_per_year
        from risk
  policy:
    uses: optimal_policy
    inputs: {rates: rates, risk: added_risk}
    with:
      states: 4
      operations:
        minor: {cost_eur: $costs_eur.0, from: [2], to: 1}
        major: {cost_eur: $costs_eur.1, from: [3], to: 1}
        corrective: {cost_eur: $costs_eur.2, from: [4], to: 1}
      inspection_cost_eur: $inspection_eur
      discount_rate: $discount_rate
      intervals_years: $intervals_years

  costs:
    uses: costs
    inputs: {operations: net.operations, risk: added_risk}
    with: {costs_eur: $costs_eur, inspection_cost_eur: $inspection_eur, discount_rate: $discount_rate}
  best_in_net: {uses: answer, inputs: {table: costs}}
  soundest_in_net: {like: best_in_net, with: {value: last_state_years}}

  # Each direct history has its own events, so batches of them hold all its noise.
  direct_batch_costs: {like: costs, inputs: {operations: direct_operations, amounts: direct_amounts}, by: batch}
  best_in_direct:
    uses: rank
    inputs: {samples: direct_batch_costs}
    with: {option: strategy, value: cost_eur, sample: batch, best: lowest}
  soundest_in_direct: {like: best_in_direct, with: {value: last_state_years}}

report:
  labels:
    strategy: {title: Strategy, format: "Strategy {}"}
    state: {title: State}
  answer:
    - &whole_cost
      from: best_in_net.ranking
      protection: soundest_in_net.ranking
      option: strategy
      best: has the least whole cost in the Petri net
      measure: discounted cost of works, inspections and added risk
      unit: k€
      scale: 0.001
      noise: the noise of the events, for this policy and these risks
    - {<<: *whole_cost, from: best_in_direct, protection: soundest_in_direct, best: has the least whole cost on the physics itself}
    - &failed
      {from: soundest_in_net.ranking, option: strategy, best: protects best in the Petri net, measure: mean time failed, unit: years,
       noise: the noise of the events}
    - {<<: *failed, from: soundest_in_direct, best: protects best on the physics itself}
  sections:
    - title: The policy
      blocks:
        - text: >
            The policy is the best if the structure deteriorates at constant rates, operations take no time and have no
            limit, and time has no end. None of that holds in the simulations, which cover ${horizon_years} years, so they
            show what it really gains. The risk is that of an illustration, with ${exposure_percent} % of its exposed value.
        - table:
            id: policy
            caption: What to do after each inspection.
            from: policy
            rows: state
            columns:
              - {column: operation, label: Operation}
              - {column: next_inspection_years, label: Next inspection (years), decimals: 1}
              - {column: cost_eur, label: Expected cost from then on (k€), scale: 0.001, decimals: 0}
        - table:
            id: costs
            caption: The parts of each strategy's discounted cost in the Petri net. Strategies 1 to 4 are the papers'.
            from: costs
            rows: strategy
            columns:
              - {column: maintenance_eur, label: Works (k€), scale: 0.001, decimals: 0}
              - {column: inspection_eur, label: Inspections (k€), scale: 0.001, decimals: 0}
              - {column: state_eur, label: Added risk (k€), scale: 0.001, decimals: 0}
              - {column: cost_eur, label: All (k€), scale: 0.001, decimals: 0}
