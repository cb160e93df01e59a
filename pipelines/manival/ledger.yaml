# Each value that the Manival paper prints, beside the value computed here.
params:
  studies: 200  # repeats of a study of the paper's size, for the intervals

# Studies of the paper's size, drawn from this study's scenarios.
replicates: {count: $studies, scenarios: 50, histories: 200, pool: [stays, tables_stays], column: study}

stages:
  published:
    uses: read
    with: {path: ../../data/published.csv, types: {published: text, corrected: text}}

  study_stays: {replicates_of: stays}
  study_laws: {replicates_of: laws}
  study_maintenance: {replicates_of: maintenance}
  study_counted_sojourn:
    like: counted_sojourn
    inputs: {sojourn: study_maintenance.sojourn}
  study_whole_operations:
    uses: sql
    inputs: {operations: study_maintenance.operations}
    with: {query: "select study, strategy, operation, mean from operations"}
  study_whole_costs:
    like: costs
    inputs: {operations: study_whole_operations}
    by: study

  study_costs:
    like: costs
    inputs: {operations: study_maintenance.operations}
    by: study
  study_cheapest:
    like: cheapest
    inputs: {samples: study_costs}
    with: {sample: study}

  errors:
    uses: sql
    inputs: {ledger: ledger}
    with:
      query: >
        select route, substr(id, 10, 1) as paper_table, role, count(*) as cells,
          avg(abs(computed - coalesce(corrected, published))) as error,
          case when count(baseline) > 0 then sum(abs(baseline - coalesce(corrected, published))) / count(*) end
            as baseline_error
        from ledger where computed is not null
        group by route, paper_table, role order by route, paper_table, role

  ledger:
    uses: ledger
    inputs:
      published: published
      sojourn: counted_sojourn
      study_sojourn: study_counted_sojourn
      operations: maintenance.operations
      study_operations: study_maintenance.operations
      costs: whole_costs
      study_costs: study_whole_costs
      tables_sojourn: tables_counted_sojourn
      tables_study_sojourn: tables_study_counted_sojourn
      tables_operations: tables_maintenance.operations
      tables_study_operations: tables_study_maintenance.operations
      printed_costs: printed_costs
    with:
      prefix: manival/
      holds_for:
        horizon_years: 100
        floods_per_year: 0.1
        thresholds: [0.7, 0.5, 0]
        inspection_years: 1
        repair_years: [0.0137, 0.0833, 0.3333]
        max_minor: 3
        max_major: 2
        costs_eur: [7500, 75000, 150000]
      values:
        - id: "manival/t1/s{strategy}/{operation}"
          from: operations
          studies: study_operations
          column: mean
          route: physics
          role: predicted
          cause: The paper prints whole numbers, and the reach, the floods and the dam are reconstructed
        - id: "manival/t1/s{strategy}/{operation}"
          from: tables_operations
          studies: tables_study_operations
          column: mean
          route: tables
          role: predicted
          cause: &exponential The paper's curves are lost, and exponential laws stand in for them
        - id: "manival/t2/s{strategy}/state{state}"
          from: sojourn
          studies: study_sojourn
          column: counted_years
          where: {strategy: [2, 4]}
          route: physics
          role: fitted
          cause: &rebuilt The reach, the floods and the dam are reconstructed, and the hydraulic program is another
        - id: "manival/t2/s{strategy}/state{state}"
          from: sojourn
          studies: study_sojourn
          column: counted_years
          where: {strategy: [1, 3]}
          baseline: {s1: s2, s3: s4}  # the fitted strategy that differs only in its minor operations
          route: physics
          role: predicted
          cause: *rebuilt
        - id: "manival/t2/s{strategy}/state{state}"
          from: tables_sojourn
          studies: tables_study_sojourn
          column: counted_years
          where: {strategy: [2, 4]}
          route: tables
          role: fitted
          cause: *exponential
        - id: "manival/t2/s{strategy}/state{state}"
          from: tables_sojourn
          studies: tables_study_sojourn
          column: counted_years
          where: {strategy: [1, 3]}
          baseline: {s1: s2, s3: s4}  # the fitted strategy that differs only in its minor operations
          route: tables
          role: predicted
          cause: *exponential
        - id: "manival/t3/s{strategy}/minor"
          from: costs
          studies: study_costs
          column: minor_eur
          scale: 0.001
          route: physics
          role: predicted
          cause: &whole The paper prices counts that it has rounded to whole numbers, and the site is reconstructed
        - id: "manival/t3/s{strategy}/minor"
          from: printed_costs
          column: minor_eur
          scale: 0.001
          route: tables
          role: exact
        - id: "manival/t3/s{strategy}/major"
          from: costs
          studies: study_costs
          column: major_eur
          scale: 0.001
          route: physics
          role: predicted
          cause: *whole
        - id: "manival/t3/s{strategy}/major"
          from: printed_costs
          column: major_eur
          scale: 0.001
          route: tables
          role: exact
        - id: "manival/t3/s{strategy}/corrective"
          from: costs
          studies: study_costs
          column: corrective_eur
          scale: 0.001
          route: physics
          role: predicted
          cause: *whole
        - id: "manival/t3/s{strategy}/corrective"
          from: printed_costs
          column: corrective_eur
          scale: 0.001
          route: tables
          role: exact
        - id: "manival/t3/s{strategy}/total"
          from: costs
          studies: study_costs
          column: cost_eur
          scale: 0.001
          route: physics
          role: predicted
          cause: *whole
        - id: "manival/t3/s{strategy}/total"
          from: printed_costs
          column: cost_eur
          scale: 0.001
          route: tables
          role: exact
