# Tables 5 and 6 from the printed Table 3, with no physics. The paper's curves are lost, so each stay is
# exponential, with a mean that fits/faucon-delays.yaml has fitted on strategy 4.
stages:
  printed_counts: {uses: read, with: {path: ../../data/faucon/table3.csv}}
  delays: {uses: read, with: {path: ../../data/faucon/delays.csv}}

  tables_laws:
    uses: sql
    inputs: {counts: printed_counts, delays: delays}
    with:
      query: >
        with exits as (
          select *, concat('delays_years.', cast(substr(law, 2, 1) as bigint) - 1) as parameter from counts)
        select configuration, dam, law, 'exponential' as family, weight, 1 / value as rate
        from exits join delays using (dam_case, parameter)

  # Each batch is a study of the paper's size.
  tables_maintenance:
    like: maintenance
    inputs: {laws: tables_laws}
    with: {histories: 40000, batches: 40}
