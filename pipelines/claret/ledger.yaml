# Each value that the Claret paper prints, beside the value computed here.
params:
  studies: 200  # repeats of a study of the paper's size, for the intervals

# Studies of the paper's size, drawn from this study's scenarios.
replicates: {count: $studies, scenarios: 100, histories: 1000, pool: stays, column: study}

stages:
  published:
    uses: read
    with: {path: ../../data/published.csv, types: {published: text, corrected: text}}

  study_stays: {replicates_of: stays}
  study_laws: {replicates_of: laws}
  study_maintenance: {replicates_of: maintenance}
  study_shares:
    like: shares
    inputs: {sojourn: study_maintenance.sojourn}
    by: study
  study_price_costs:
    like: price_costs
    inputs: {operations: study_maintenance.operations}
    by: study
  # The first case of Tables 8 and 9 is the study itself, so it is not simulated again.
  later_inspection_cases:
    like: maintenance
    for_each: {inspection_years: [$inspection_cases_years.1, $inspection_cases_years.2]}
  study_inspection_cases: {replicates_of: later_inspection_cases}
  study_inspection_costs:
    like: costs
    inputs: {operations: study_inspection_cases.operations}
    by: [study, inspection_years]
  later_repair_cases:
    like: maintenance
    for_each: {repair_case: {1: $repair_cases.1, 2: $repair_cases.2}}
  study_repair_cases: {replicates_of: later_repair_cases}
  study_repair_costs:
    like: costs
    inputs: {operations: study_repair_cases.operations}
    by: [study, repair_case]

  two_events_means:
    uses: sql
    inputs: {routed: two_events_routed}
    with:
      query: >
        select event, avg(peak_in_m3s) as peak_in_m3s, avg(peak_out_m3s) as peak_out_m3s, avg(stored_m3) as stored_m3
        from routed group by event

  # The `tables` route: later tables from the printed Tables 5 and 6.
  printed_sojourn: {uses: read, with: {path: ../../data/claret/table5.csv}}
  printed_operations: {uses: read, with: {path: ../../data/claret/table6.csv}}
  printed_shares:
    like: shares
    inputs: {sojourn: printed_sojourn}
  printed_costs:
    like: price_costs
    inputs: {operations: printed_operations}

  # Both printed tables have two decimals, so each of their cells may be off by 0.005. The costs made from
  # them are printed to the nearest 1,000 EUR.
  printed_shares_rounded:
    uses: sql
    inputs: {shares: printed_shares}
    with: {query: "select *, 100 * 0.005 / $horizon_years as rounding_percent from shares"}
  roundings:
    uses: sql
    inputs: {operations: printed_operations}
    with: {query: "select strategy, operation, case when mean > 0 then 0.005 else 0.0 end as mean from operations"}
  rounding_costs:
    like: price_costs
    inputs: {operations: roundings}
  printed_costs_rounded:
    uses: sql
    inputs: {costs: printed_costs, roundings: rounding_costs}
    with:
      query: >
        select configuration, strategy, costs.cost_eur, roundings.cost_eur + 500 as rounding_eur
        from costs join roundings using (configuration, strategy)

  ledger:
    uses: ledger
    inputs:
      published: published
      cleaning: cleaning
      transitions: laws.transitions
      study_transitions: study_laws.transitions
      sojourn: maintenance.sojourn
      study_sojourn: study_maintenance.sojourn
      operations: maintenance.operations
      study_operations: study_maintenance.operations
      shares: shares
      study_shares: study_shares
      printed_shares_rounded: printed_shares_rounded
      inspection_costs: inspection_costs
      study_inspection_costs: study_inspection_costs
      repair_costs: repair_costs
      study_repair_costs: study_repair_costs
      price_costs: price_costs
      study_price_costs: study_price_costs
      printed_costs_rounded: printed_costs_rounded
      return_volumes: return_volumes
      two_events: two_events_means
      two_events_runs: two_events_routed
    with:
      prefix: claret/
      holds_for:
        horizon_years: 50
        storms_per_year: 3
        flow_chance: 0.16666666666666666
        volumes: {shape: -0.49, scale_m3: 27172.8}
        thresholds_m3: [2200, 10000, 20000]
        inspection_years: 1
        repair_years: [0.291, 0.375, 0.458]
        costs_eur: [17000, 42000, 59000]
        capacity_m3: 22000
        cleaning_eur_per_m3: 2.83
        return_rate_per_year: 0.8
        inspection_cases_years: [1, 0.5, 2]
        repair_cases:
          0: {}
          1: {repair_years: [0.1025, 0.1858, 0.2692]}
          2: {repair_years: [0.375, 0.4583, 0.5417]}
        price_cases:
          0: {}
          1: {costs_eur: [6000, 28000, 57000]}
          2: {costs_eur: [6000, 28000, 62000]}
          3: {costs_eur: [17000, 28000, 59000]}
          4: {costs_eur: [6000, 42000, 62000]}
      values:
        - id: "claret/t4/{operation}/volume"
          from: cleaning
          column: volume_m3
          route: physics
          role: exact
        - id: "claret/t4/{operation}/cost"
          from: cleaning
          column: cost_eur
          scale: 0.001
          route: physics
          role: exact
        - id: "claret/t4/{operation}/volume"
          from: cleaning
          column: volume_m3
          route: tables
          role: exact
        - id: "claret/t4/{operation}/cost"
          from: cleaning
          column: cost_eur
          scale: 0.001
          route: tables
          role: exact
        - id: "claret/counts/{law}"
          from: transitions
          studies: study_transitions
          column: per_scenario
          scale: 100
          route: physics
          role: fitted
          cause: &rebuilt The storage curve, the boulder classes and the season are reconstructed
        - id: "claret/t5/s{strategy}/state{state}"
          from: sojourn
          studies: study_sojourn
          column: years
          route: physics
          role: predicted
          cause: *rebuilt
        - id: "claret/t6/s{strategy}/{operation}/mean"
          from: operations
          studies: study_operations
          column: mean
          route: physics
          role: predicted
          cause: *rebuilt
        - id: "claret/t6/s{strategy}/{operation}/sd"
          from: operations
          studies: study_operations
          column: sd
          route: physics
          role: predicted
          cause: *rebuilt
        - id: "claret/t7/s{strategy}/state{state}"
          from: shares
          studies: study_shares
          column: time_percent
          route: physics
          role: predicted
          cause: *rebuilt
        - id: "claret/t7/s{strategy}/state{state}"
          from: printed_shares_rounded
          column: time_percent
          rounding: rounding_percent
          route: tables
          role: exact
        - id: "claret/t8/inspect1/s{strategy}"
          from: price_costs
          studies: study_price_costs
          column: cost_eur
          where: {configuration: 0}
          scale: 0.001
          route: physics
          role: predicted
          cause: *rebuilt
        - id: "claret/t8/inspect1/s{strategy}"
          from: printed_costs_rounded
          column: cost_eur
          rounding: rounding_eur
          where: {configuration: 0}
          scale: 0.001
          route: tables
          role: exact
        - id: "claret/t8/inspect{inspection_years}/s{strategy}"
          from: inspection_costs
          studies: study_inspection_costs
          column: cost_eur
          where: {inspection_years: [0.5, 2]}
          baseline: {inspect0.5: inspect1, inspect2: inspect1}
          scale: 0.001
          route: physics
          role: predicted
          cause: *rebuilt
        - id: "claret/t9/case0/s{strategy}"
          from: price_costs
          studies: study_price_costs
          column: cost_eur
          where: {configuration: 0}
          scale: 0.001
          route: physics
          role: predicted
          cause: *rebuilt
        - id: "claret/t9/case0/s{strategy}"
          from: printed_costs_rounded
          column: cost_eur
          rounding: rounding_eur
          where: {configuration: 0}
          scale: 0.001
          route: tables
          role: exact
        - id: "claret/t9/case{repair_case}/s{strategy}"
          from: repair_costs
          studies: study_repair_costs
          column: cost_eur
          where: {repair_case: [1, 2]}
          baseline: {case1: case0, case2: case0}
          scale: 0.001
          route: physics
          role: predicted
          cause: *rebuilt
        - id: "claret/t10/config{configuration}/s{strategy}"
          from: price_costs
          studies: study_price_costs
          column: cost_eur
          scale: 0.001
          route: physics
          role: predicted
          cause: *rebuilt
        - id: "claret/t10/config{configuration}/s{strategy}"
          from: printed_costs_rounded
          column: cost_eur
          rounding: rounding_eur
          scale: 0.001
          route: tables
          role: exact
        - id: "claret/text/volume_T{period_years}"
          from: return_volumes
          column: volume_m3
          rounded: true
          route: physics
          role: fitted
          cause: The rate of events behind these volumes is not published
        - id: "claret/text/event{event}/stored"
          from: two_events
          studies: two_events_runs
          column: stored_m3
          rounded: true
          route: physics
          role: fitted
          cause: *rebuilt
        - id: "claret/text/event{event}/peak_out"
          from: two_events
          studies: two_events_runs
          column: peak_out_m3s
          route: physics
          role: fitted
          cause: With the reconstructed storage curve, the level stays too low for this peak even with no jam
        - id: "claret/text/event{event}/peak_in"
          from: two_events
          column: peak_in_m3s
          route: physics
          role: exact
