# The Manival tables with no physics. The paper's curves are lost. One flood can take the dam through a whole state, so
# a share of the stays in states 2 and 3 last no time, and the others are exponential. fits/manival-delays.yaml has
# fitted the shares and the means on strategies 2 and 4. Table III prices the printed Table I.
params:
  delays_years: [0, 0, 0]  # both set by the next line
  shares_at_zero: [0, 0, 0]
params_from: ../../data/manival/delays.csv

stages:
  # Each law is a step at zero, then 100 steps of equal chance at the exponential's quantiles.
  tables_laws:
    uses: sql
    with:
      query: >
        with digits as (select * from (values (0), (1), (2), (3), (4), (5), (6), (7), (8), (9)) as digits(digit)),
        steps as (select 0 as step union all select 10 * tens.digit + ones.digit + 1 from digits as tens, digits as ones),
        exits as (
          select * from (values
            ('T1-2', 1, $delays_years.0, $shares_at_zero.0), ('T2-3', 1, $delays_years.1, $shares_at_zero.1),
            ('T3-4', 1, $delays_years.2, $shares_at_zero.2), ('T1-3', 0, 1, 0), ('T1-4', 0, 1, 0), ('T2-4', 0, 1, 0))
            as exits(law, weight, mean_years, at_zero))
        select law, 'empirical' as family, weight, 1.0 / mean_years as rate,
          case when step = 0 then 0.0 else -mean_years * ln(1 - (step - 0.5) / 100.0) end as time,
          1 - (1 - at_zero) * (100 - step) / 100.0 as probability
        from exits, steps order by law, step

  tables_maintenance:
    like: maintenance
    inputs: {laws: tables_laws}
    with: {histories: 20000, batches: 100}
  tables_counted_sojourn:
    like: counted_sojourn
    inputs: {sojourn: tables_maintenance.sojourn}

  # Each study draws 50 scenarios from those laws, fits its own laws to them, and simulates 200 histories.
  tables_stays:
    uses: draw_stays
    inputs: {laws: tables_laws}
    with: {scenarios: 5000, horizon_years: $horizon_years}
  tables_fitted_laws: {like: laws, inputs: {stays: tables_stays}}
  tables_fitted_maintenance: {like: maintenance, inputs: {laws: tables_fitted_laws}}
  tables_study_stays: {replicates_of: tables_stays}
  tables_study_laws: {replicates_of: tables_fitted_laws}
  tables_study_maintenance: {replicates_of: tables_fitted_maintenance}
  tables_study_counted_sojourn:
    like: counted_sojourn
    inputs: {sojourn: tables_study_maintenance.sojourn}

  printed_operations: {uses: read, with: {path: ../../data/manival/table1.csv}}
  printed_costs:
    like: costs
    inputs: {operations: printed_operations}
