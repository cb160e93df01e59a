# Fits the mean stay in states 1 to 3 of each Faucon dam case, on Table 3 and on strategy 4 of Tables 5 and 6.
#   talweg show pipelines/fits/faucon-delays.yaml fit --output data/faucon/delays.csv
name: faucon-delays-fit
include: [../faucon.yaml]

params:
  dam_case: case1/B97
  delays_years: [10, 20, 20]

stages:
  trial_laws:
    uses: sql
    inputs: {counts: printed_counts}
    with:
      query: >
        select law, 'exponential' as family, weight,
          1.0 / case substr(law, 2, 1) when '1' then $delays_years.0 when '2' then $delays_years.1
            else $delays_years.2 end as rate
        from counts where dam_case = $dam_case
  trial:
    like: maintenance
    inputs: {laws: trial_laws}
    by: []
    with: {strategies: [[corrective]], histories: 4000, batches: 1}

  # Each dam case has its own printed values, so the table that is fitted is the gap from them.
  gaps:
    uses: sql
    inputs: {sojourn: trial.sojourn, operations: trial.operations, published: published}
    with:
      query: >
        with cells as (
          select 'faucon/t5/' as prefix, concat('state', state) as cell, years as value from sojourn
          union all
          select 'faucon/t6/' as prefix, operation as cell, mean as value from operations),
        computed as (select cell, value, concat(prefix, $dam_case, '/s4/', cell) as id from cells)
        select cell, value - cast(coalesce(corrected, published) as double) as gap
        from computed join published using (id)
  # The last two are small, but they alone tell how often the dam fails.
  no_gaps:
    uses: sql
    with:
      query: >
        select *, 0.0 as gap
        from (values ('state1', 1), ('state2', 1), ('state3', 1), ('state4', 50), ('corrective', 50))
          as cells(cell, weight)

  fit:
    uses: calibrate
    inputs: {target: no_gaps}
    for_each:
      dam_case: [case1/B97, case1/B96, case1/B95, case2/B97, case2/B95, case3/B97, case3/B96, case4/B96, case4/B95]
    with:
      table: gaps
      keys: [cell]
      value: gap
      weight: weight
      set: {dam_case: $dam_case}
      vary:
        delays_years.0: {min: 2, max: 30, start: 10}
        delays_years.1: {min: 2, max: 100, start: 20}
        delays_years.2: {min: 2, max: 300, start: 30}
      evaluations: 150
