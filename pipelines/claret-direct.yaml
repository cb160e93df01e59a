# The Claret basin, inspected and cleaned on the physics itself, beside the paper's net.
name: claret-direct
seed: 1

params:
  histories: 5000
  scenarios: 2000  # from which the net's laws are fitted
  horizon_years: 50
  storms_per_year: 3
  flow_chance: 0.16666666666666666
  volumes: {shape: -0.49, scale_m3: 27172.8}
  thresholds_m3: [2200, 10000, 20000]
  inspection_years: 1
  repair_years: [0.291, 0.375, 0.458]
  costs_eur: [17000, 42000, 59000]
  cleaning_eur_per_m3: 2.83

include: parts/practice.yaml

use:
  net:
    path: claret.yaml
    share:
      [histories, scenarios, horizon_years, storms_per_year, flow_chance, volumes, thresholds_m3, inspection_years,
       repair_years, costs_eur]

stages:
  flows:
    uses: debris_flows
    inputs: {season: net/season}
    with:
      scenarios: $histories
      horizon_years: $horizon_years
      storms_per_year: $storms_per_year
      flow_chance: $flow_chance
      volumes: $volumes
      trend: {frequency_per_year: $frequency_trend, size_per_year: $size_trend}

  direct:
    uses: direct_basin
    inputs: {events: flows, storage: net/storage, openings: net/openings, boulders: net/boulders}
    with:
      horizon_years: $horizon_years
      thresholds_m3: $thresholds_m3
      inspection_years: $inspection_years
      repair_years: $repair_years
      practice:
        inspection_month: $inspection_month
        inspect_after_events: $inspect_after_events
        repair_after_events: $repair_after_events
        repair_share: $repair_share
        misread_chance: $misread_chance
        as_in_papers: $as_in_papers

  sojourn: {uses: sql, inputs: {t: direct.sojourn}, with: {query: select * from t}}
  operations:
    uses: sql
    inputs: {t: direct.operations}
    with: {query: "select strategy, operation, mean, sd, mean_se from t"}
  costs:  # at the price of the state that each inspection found
    uses: costs
    inputs: {operations: direct.operations}
    with: {costs_eur: $costs_eur}

  outcome:
    uses: sql
    inputs: {costs: costs, volumes: direct.volumes}
    with:
      query: >
        select strategy, cost_eur, cost_eur_se, removed_m3 * $cleaning_eur_per_m3 as volume_cost_eur,
          removed_m3_se * $cleaning_eur_per_m3 as volume_cost_eur_se, removed_m3, released_m3, released_m3_se
        from costs join volumes using (strategy)

  # The two simulations are independent, so their variances add.
  net_error:
    uses: sql
    inputs: {direct: costs, net: net/costs}
    with:
      query: >
        select direct.strategy, direct.cost_eur as direct_eur, net.cost_eur as net_eur,
          100 * (net.cost_eur - direct.cost_eur) / nullif(direct.cost_eur, 0) as error_percent,
          100 * sqrt(direct.cost_eur_se * direct.cost_eur_se + net.cost_eur_se * net.cost_eur_se)
            / nullif(direct.cost_eur, 0) as error_percent_se
        from direct join net on direct.strategy = net.strategy
  comparison:
    uses: interval
    inputs: {estimates: net_error}
    with: {value: error_percent, deviation: error_percent_se, keep: [strategy, direct_eur, net_eur]}
  both_sojourns:
    uses: sql
    inputs: {direct: direct.sojourn, net: net/maintenance.sojourn}
    with:
      query: >
        select 'Direct' as method, strategy, state, years from direct
        union all select 'Net' as method, strategy, state, years from net

  batch_costs: {like: costs, inputs: {operations: direct.batch_operations}, by: batch}
  cheapest:
    uses: rank
    inputs: {samples: batch_costs}
    with: {option: strategy, value: cost_eur, sample: batch, best: lowest}
  least_released:
    uses: rank
    inputs: {samples: direct.batch_volumes}
    with: {option: strategy, value: released_m3, sample: batch, best: lowest}

report:
  title: The Claret basin, maintained on the physics itself
  intro: |
    Each of ${histories} histories routes its debris flows through the basin, which is inspected and cleaned between them. Events also strike during a cleaning, which empties the basin and its openings when it ends.
    Strategy 1 allows every cleaning, strategy 2 no minor one, strategy 3 no major one, and strategy 4 only corrective ones. The storage curve, the boulders and the season are reconstructed.
  labels:
    strategy: {title: Strategy, format: "Strategy {}"}
    state: {title: State, format: "State {}"}
    method: {title: Method}
    operation: {values: {minor: Minor, major: Major, corrective: Corrective}}
  answer:
    - {from: cheapest, option: strategy, best: is the cheapest, protection: least_released, measure: "mean cost over ${horizon_years} years", unit: k€, scale: 0.001,
       noise: "the noise of the histories, each of which has its own events"}
    - {from: least_released, option: strategy, best: protects best, measure: mean volume released, unit: thousand m³, scale: 0.001,
       noise: "the noise of the histories, each of which has its own events"}
  inputs: net/inputs
  sections:
    - title: Costs and volumes
      blocks:
        - table:
            id: outcome
            caption: Means over ${horizon_years} years. The cost by volume prices what was really removed, at ${cleaning_eur_per_m3} €/m³.
            from: outcome
            rows: strategy
            columns:
              - {column: cost_eur, label: Cost by state (k€), scale: 0.001, decimals: 0}
              - {column: volume_cost_eur, label: Cost by volume (k€), scale: 0.001, decimals: 0}
              - {column: removed_m3, label: Removed (1000 m³), scale: 0.001, decimals: 0}
              - {column: released_m3, label: Released (1000 m³), scale: 0.001, decimals: 0}
        - table:
            id: operations
            caption: Mean number of operations.
            from: operations
            rows: strategy
            across: operation
            columns: [{column: mean, decimals: 2}]
    - title: The net beside it
      blocks:
        - text: >
            The net has the same thresholds, intervals, repair times and prices, but none of the further practices
            or trends. With those switched on, the gap is no longer the net's error alone. The intervals cover the
            histories, and not the sampling of the net's laws.
        - figure:
            id: error
            caption: How far the net's cost is from the direct one, with the 95 % interval.
            columns: 1
            height_px: 200
            panels:
              - y: {label: Petri net minus direct simulation}
                layers: [{mark: bars, from: comparison, x: strategy, y: error_percent, low: error_percent_low, high: error_percent_high}]
        - table:
            id: comparison
            caption: Mean cost by each method.
            from: comparison
            rows: strategy
            columns:
              - {column: direct_eur, label: Direct (k€), scale: 0.001, decimals: 1}
              - {column: net_eur, label: Net (k€), scale: 0.001, decimals: 1}
              - {column: error_percent, label: Petri net minus direct (%), decimals: 1, signed: true}
        - table:
            id: sojourn
            caption: Mean time in each state, in years.
            from: both_sojourns
            rows: [method, strategy]
            across: state
            columns: [{column: years, decimals: 2}]
