# The Manival tables with no physics. The paper's curves are lost, so each stay is exponential, with a mean that
# fits/manival-delays.yaml has fitted on strategy 4. Table III prices the printed Table I.
params:
  delays_years: [0, 0, 0]  # set by the next line
params_from: ../../data/manival/delays.csv

stages:
  tables_laws:
    uses: sql
    with:
      query: >
        select law, 'exponential' as family, weight,
          1.0 / case state when 1 then $delays_years.0 when 2 then $delays_years.1 else $delays_years.2 end as rate
        from (values ('T1-2', 1, 1), ('T1-3', 1, 0), ('T1-4', 1, 0), ('T2-3', 2, 1), ('T2-4', 2, 0), ('T3-4', 3, 1))
          as exits(law, state, weight)

  # Each batch is a study of the paper's size.
  tables_maintenance:
    like: maintenance
    inputs: {laws: tables_laws}
    with: {histories: 20000, batches: 100}

  printed_operations: {uses: read, with: {path: ../../data/manival/table1.csv}}
  printed_costs:
    like: costs
    inputs: {operations: printed_operations}
