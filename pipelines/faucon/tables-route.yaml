# Tables 5 and 6 from the printed Table 3, with no physics. The paper's curves are lost, so each stay is
# exponential, with a mean that fits/faucon-delays.yaml has fitted on strategy 4.
params:
  tables_studies: 40

replicates: {pool: [stays, tables_stays]}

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

  tables_maintenance:
    like: maintenance
    inputs: {laws: tables_laws}
  tables_counted_sojourn:
    like: counted_sojourn
    inputs: {sojourn: tables_maintenance.sojourn}

  # Each study draws 100 scenarios from those laws, fits its own laws to them, and simulates 1,000 histories.
  tables_stays:
    uses: draw_stays
    inputs: {laws: tables_laws}
    by: [configuration, dam]
    with: {scenarios: $scenarios, horizon_years: $horizon_years}
  tables_fitted_laws: {like: laws, inputs: {stays: tables_stays}}
  tables_fitted_maintenance: {like: maintenance, inputs: {laws: tables_fitted_laws}}
  tables_study_stays: {replicates_of: tables_stays, count: $tables_studies}
  tables_study_laws: {replicates_of: tables_fitted_laws, count: $tables_studies}
  tables_study_maintenance: {replicates_of: tables_fitted_maintenance, count: $tables_studies}
  tables_study_counted_sojourn:
    like: counted_sojourn
    inputs: {sojourn: tables_study_maintenance.sojourn}
