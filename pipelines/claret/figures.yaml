# The Claret paper's other tables, the data of its figures, and the ranking of its strategies.
params:
  capacity_m3: 22000
  cleaning_eur_per_m3: 2.83
  return_rate_per_year: 0.8  # fitted on the quoted return volumes; the scenarios have 0.5 events a year
  design_period_years: 10  # the event by which protection is ranked
  initial_jams: false  # whether jams hold the initial deposit of Figures 15 and 16 in place
  inspection_cases_years: [1, 0.5, 2]
  repair_cases:  # the study's own times; 1 week + 1, 2, 3 months; 2.5 months + 2, 3, 4 months
    0: {}
    1: {repair_years: [0.1025, 0.1858, 0.2692]}
    2: {repair_years: [0.375, 0.4583, 0.5417]}
  price_cases:
    0: {}
    1: {costs_eur: [6000, 28000, 57000]}
    2: {costs_eur: [6000, 28000, 62000]}
    3: {costs_eur: [17000, 28000, 59000]}
    4: {costs_eur: [6000, 42000, 62000]}

stages:
  inputs: {uses: read, with: {path: ../../data/claret/inputs.csv}}

  states:
    uses: sql
    with:
      query: >
        with bounds as (
          select cast($thresholds_m3.0 as double) as poor_m3, cast($thresholds_m3.1 as double) as very_poor_m3,
            cast($thresholds_m3.2 as double) as failed_m3, cast($capacity_m3 as double) as full_m3)
        select cast(state as bigint) as state,
          case state when 1 then 0.0 when 2 then poor_m3 when 3 then very_poor_m3 else failed_m3 end as from_m3,
          case state when 1 then poor_m3 when 2 then very_poor_m3 when 3 then failed_m3 else full_m3 end as to_m3
        from (values (1), (2), (3), (4)) as numbers(state) cross join bounds

  cleaning:  # Table 4
    uses: sql
    inputs: {states: states}
    with:
      query: >
        select case state when 2 then 'minor' when 3 then 'major' else 'corrective' end as operation,
          (from_m3 + to_m3) / 2 as volume_m3, (from_m3 + to_m3) / 2 * $cleaning_eur_per_m3 as cost_eur
        from states where state > 1

  shares:  # Table 7
    uses: sql
    inputs: {sojourn: maintenance.sojourn}
    with: {query: "select strategy, state, 100 * years / $horizon_years as time_percent from sojourn"}

  inspection_cases:
    like: maintenance
    for_each: {inspection_years: $inspection_cases_years}
  inspection_costs:  # Table 8
    like: costs
    inputs: {operations: inspection_cases.operations}
    by: inspection_years

  repair_cases:
    like: maintenance
    for_each: {repair_case: $repair_cases}
  repair_costs:  # Table 9
    like: costs
    inputs: {operations: repair_cases.operations}
    by: repair_case

  price_costs:  # Table 10
    like: costs
    for_each: {configuration: $price_cases}

  return_volumes:
    uses: return_volumes
    with: {volumes: $volumes, rate_per_year: $return_rate_per_year, periods_years: [1.1, 2, 5, 10, 20, 50, 100]}
  frequency_curve:  # Figure 8
    like: return_volumes
    with:
      periods_years: [1.25, 1.4, 1.6, 1.8, 2, 2.5, 3, 4, 5, 6.5, 8, 10, 13, 16, 20, 25, 32, 40, 50, 65, 80, 100]

  # Figure 9 is `events.storms`.

  two_events: {uses: read, with: {path: ../../data/claret/figure11.csv}}
  two_events_runs:
    uses: replay
    inputs: {records: two_events}
    with: {runs: 1000}
  two_events_routed:  # Figure 11 is its `series` and `jams`
    like: routing
    inputs: {events: two_events_runs}
    with: {traced: 1}

  trajectories:  # Figure 12
    uses: sql
    inputs: {trajectories: routing.trajectories}
    with: {query: select * from trajectories where scenario <= 100}

  transition_curves:  # Figure 13
    uses: sql
    inputs: {laws: laws}
    with: {query: "select law, time as time_years, probability from laws where time > 0"}

  # Figure 15. Routing on a fixed grid of fillings lets a new threshold reuse it.
  design_events:
    uses: replay
    inputs: {records: return_volumes}
    by: period_years
    with: {runs: 100}
  design_routed:
    like: routing
    inputs: {events: design_events}
    by: period_years
    for_each:
      initial_m3: [0, 1000, 2200, 4000, 6000, 8000, 10000, 12000, 14000, 16000, 18000, 20000, 22000, 26000, 30000]
    with: {initial_m3: $initial_m3, initial_jams: $initial_jams}
  release_grid:
    uses: sql
    inputs: {routed: design_routed}
    with:
      query: >
        select period_years, initial_m3, avg(volume_m3) as volume_m3, avg(released_m3) as released_m3
        from routed group by period_years, initial_m3
  fillings:
    uses: sql
    inputs: {states: states}
    with: {query: "select state, from_m3 as initial_m3 from states"}
  efficacy:
    uses: interpolate
    inputs: {table: release_grid, at: fillings}
    by: period_years
    with: {x: initial_m3, y: [volume_m3, released_m3], hold_ends: true}

  efficacy_bands:  # Figure 16: a state's band runs from its curve to the next, and the last to the inflow
    uses: sql
    inputs: {efficacy: efficacy, shares: shares}
    with:
      query: >
        with worse as (select period_years, state - 1 as state, released_m3 as next_m3 from efficacy)
        select strategy, state, period_years, time_percent, volume_m3,
          released_m3 as released_m3_low, greatest(released_m3, coalesce(next_m3, volume_m3)) as released_m3_high
        from efficacy left join worse using (period_years, state) join shares using (state)
        order by strategy, state, period_years
  releases:  # the curves of Figure 15, weighted by the time in each state
    uses: sql
    inputs: {efficacy: efficacy, sojourn: maintenance.batch_sojourn}
    with:
      query: >
        select strategy, batch, period_years, sum(years * released_m3) / $horizon_years as released_m3
        from sojourn join efficacy using (state) group by strategy, batch, period_years
  design_releases:
    uses: interpolate
    inputs: {table: releases}
    by: [strategy, batch]
    with: {x: period_years, y: [released_m3], at: [$design_period_years]}
  best_protection:
    uses: rank
    inputs: {samples: design_releases}
    with: {option: strategy, value: released_m3, sample: batch, best: lowest}

  batch_costs:
    like: costs
    inputs: {operations: maintenance.batch_operations}
    by: batch
  cheapest:
    uses: rank
    inputs: {samples: batch_costs}
    with: {option: strategy, value: cost_eur, sample: batch, best: lowest}
