# The Manival paper's Table III, the data of its figures, and the ranking of its strategies.
stages:
  inputs: {uses: read, with: {path: ../../data/manival/inputs.csv}}

  # The paper rounds its counts to whole numbers before it prices them. These tables price the means.
  whole_operations:
    uses: sql
    inputs: {operations: maintenance.operations}
    with: {query: "select strategy, operation, mean from operations"}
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

  drawn_dams: {uses: sql, inputs: {t: dams}, with: {query: select * from t}}
  drawn_dam: {uses: sql, inputs: {t: stability}, with: {query: select distinct dam from t}}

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

  first_scenarios:
    uses: sql
    inputs: {stability: stability}
    with: {query: select * from stability where scenario <= 5}
  trajectories:  # Figure 8
    uses: extend_steps
    inputs: {steps: first_scenarios}
    with: {x: time_years, y: lowest, each: [scenario], horizon: $horizon_years}

  thresholds:
    uses: sql
    with:
      query: >
        select cast($thresholds.0 as double) as threshold
        union all select cast($thresholds.1 as double) as threshold
        union all select cast($thresholds.2 as double) as threshold

  empirical_laws:
    uses: sql
    inputs: {laws: laws}
    with: {query: "select law, time as time_years, probability from laws where family = 'empirical'"}
  curves:  # Figure 9
    uses: extend_steps
    inputs: {steps: empirical_laws}
    with: {x: time_years, y: probability, each: [law], horizon: $horizon_years, from_origin: true}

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

  answer: {uses: answer, inputs: {table: costs}}
  rebuildings:
    uses: sql
    inputs: {operations: maintenance.operations}
    with: {query: "select strategy, mean as failures from operations where operation = 'corrective'"}
  protection: {uses: answer, inputs: {table: rebuildings}, with: {value: failures}}
