# The Manival paper's Table III, the data of its figures, and the ranking of its strategies.
stages:
  inputs: {uses: read, with: {path: ../../data/manival/inputs.csv}}

  # The paper prices whole numbers of operations, which it seems to have rounded up.
  whole_operations:
    uses: sql
    inputs: {operations: maintenance.operations}
    with: {query: "select strategy, operation, ceil(mean) as mean from operations"}
  whole_costs:
    like: costs
    inputs: {operations: whole_operations}
  both_costs:  # Table III
    uses: sql
    inputs: {whole: whole_costs, costs: costs}
    with:
      query: >
        select strategy, minor_eur, major_eur, corrective_eur, cost_eur, unrounded_eur
        from whole join (select strategy, cost_eur as unrounded_eur from costs) as unrounded using (strategy)
        order by strategy

  bed_history:
    uses: sql
    inputs: {history: bed.history}
    with:
      query: >
        with marked as (
          select flood, x_m, z_m,
            case when flood = 0 then 'survey' when flood = max(flood) over (partition by scenario) then 'last'
              else 'between' end as moment
          from history)
        select * from marked where x_m <= 220

  trajectories:  # Figure 8: the first five scenarios, drawn on to the horizon
    uses: sql
    inputs: {stability: stability}
    with:
      query: >
        with first as (select scenario, time_years, lowest from stability where scenario <= 5)
        select * from first
        union all
        select scenario, cast($horizon_years as double) as time_years, min(lowest) as lowest from first group by scenario

  thresholds:
    uses: sql
    with:
      query: >
        select cast($thresholds.0 as double) as threshold
        union all select cast($thresholds.1 as double) as threshold
        union all select cast($thresholds.2 as double) as threshold

  curves:  # Figure 9: from the origin to the horizon
    uses: sql
    inputs: {laws: laws}
    with:
      query: >
        with steps as (select law, time as time_years, probability from laws where family = 'empirical')
        select distinct law, 0.0 as time_years, 0.0 as probability from steps
        union all
        select * from steps
        union all
        select law, cast($horizon_years as double) as time_years, max(probability) as probability from steps group by law

  batch_costs:
    like: costs
    inputs: {operations: maintenance.batch_operations}
    by: batch
  cheapest:
    uses: rank
    inputs: {samples: batch_costs}
    with: {option: strategy, value: cost_eur, sample: batch, best: lowest}
  batch_failures:
    uses: sql
    inputs: {operations: maintenance.batch_operations}
    with: {query: "select batch, strategy, mean as failures from operations where operation = 'corrective'"}
  safest:
    like: cheapest
    inputs: {samples: batch_failures}
    with: {value: failures}
