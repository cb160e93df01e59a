# Each value that the Faucon paper prints, beside the value computed here.
params:
  studies: 100  # repeats of a study of the paper's size, for the intervals

stages:
  published:
    uses: read
    with: {path: ../../data/published.csv, types: {published: text, corrected: text}}

  # Studies of 100 scenarios and 1,000 histories, drawn from this study's scenarios.
  study_stays:
    uses: resample
    inputs: {pool: stays}
    with: {studies: $studies, size: 100}
  study_laws:
    like: laws
    inputs: {stays: study_stays}
    by: [study, configuration, dam]
  study_maintenance:
    like: maintenance
    inputs: {laws: study_laws}
    by: [study, configuration, dam]
    streams: study
    with: {histories: 1000, batches: 1}

  study_costs:
    like: costs
    inputs: {operations: study_maintenance.operations}
    by: [study, configuration, dam]
  study_system_costs:
    uses: sql
    inputs: {costs: study_costs}
    with:
      query: >
        select study, strategy, sum(cost_eur) as cost_eur from costs where configuration = 1 group by study, strategy
  study_cheapest:
    like: cheapest
    inputs: {samples: study_system_costs}
    with: {sample: study}

  errors:
    uses: sql
    inputs: {ledger: ledger}
    with:
      query: >
        select route, substr(id, 9, 1) as paper_table, role, count(*) as cells,
          avg(abs(computed - coalesce(corrected, published))) as error
        from ledger where computed is not null and id not like 'faucon/t4/%'
        group by route, paper_table, role order by route, paper_table, role

  ledger:
    uses: ledger
    inputs:
      published: published
      transitions: laws.transitions
      study_transitions: study_laws.transitions
      sojourn: maintenance.sojourn
      study_sojourn: study_maintenance.sojourn
      operations: maintenance.operations
      study_operations: study_maintenance.operations
      tables_sojourn: tables_maintenance.sojourn
      tables_study_sojourn: tables_maintenance.batch_sojourn
      tables_operations: tables_maintenance.operations
      tables_study_operations: tables_maintenance.batch_operations
    with:
      prefix: faucon/
      holds_for:
        horizon_years: 100
        configurations: [1, 2, 3, 4]
        floods_per_year: 0.1
        peaks: {shape: 3, scale_m3s: 2, max_m3s: 8}
        scour_law: comiti
        d50_m: 0.037
        d90_m: 0.09
        layer_m: 5
        soil: {friction_deg: 35, cohesion_kpa: 0, limit_pressure_kpa: 2000, earth_pressure: 0.27}
        impact: 5
        weights: [1.5, 1, 0.5]
        thresholds: [0.7, 0.5, 0.2]
        inspection_years: 1
        repair_years: [0.0138, 0.083, 0.333]
        max_minor: 3
        max_major: 2
      values:
        - id: "faucon/t3/case{configuration}/{dam}/{law}"
          from: transitions
          studies: study_transitions
          column: per_scenario
          where: {configuration: [1, 2]}
          scale: 100
          route: physics
          role: fitted
          cause: &rebuilt The profile, the dams and the abacus are reconstructed, and the hydraulic program is another
        - id: "faucon/t3/case{configuration}/{dam}/{law}"
          from: transitions
          studies: study_transitions
          column: per_scenario
          where: {configuration: [3, 4]}
          scale: 100
          route: physics
          role: predicted
          cause: *rebuilt
        - id: "faucon/t4/case{configuration}/{dam}/{law}/mu"
          from: transitions
          studies: study_transitions
          column: mu
          route: physics
          role: predicted
          cause: &few The paper's fit rests on 2 to 13 stays, and the site is reconstructed
          missing: &rare No lognormal law can be fitted, as the transition happens less than twice in these scenarios
        - id: "faucon/t4/case{configuration}/{dam}/{law}/sigma"
          from: transitions
          studies: study_transitions
          column: sigma
          route: physics
          role: predicted
          cause: *few
          missing: *rare
        - id: "faucon/t5/case{configuration}/{dam}/s{strategy}/state{state}"
          from: sojourn
          studies: study_sojourn
          column: years
          where: {configuration: [1, 2]}
          route: physics
          role: fitted
          cause: *rebuilt
        - id: "faucon/t5/case{configuration}/{dam}/s{strategy}/state{state}"
          from: sojourn
          studies: study_sojourn
          column: years
          where: {configuration: [3, 4]}
          route: physics
          role: predicted
          cause: *rebuilt
        - id: "faucon/t6/case{configuration}/{dam}/s{strategy}/{operation}"
          from: operations
          studies: study_operations
          column: mean
          where: {configuration: [1, 2]}
          route: physics
          role: fitted
          cause: *rebuilt
        - id: "faucon/t6/case{configuration}/{dam}/s{strategy}/{operation}"
          from: operations
          studies: study_operations
          column: mean
          where: {configuration: [3, 4]}
          route: physics
          role: predicted
          cause: *rebuilt
        - id: "faucon/t5/case{configuration}/{dam}/s{strategy}/state{state}"
          from: tables_sojourn
          studies: tables_study_sojourn
          column: years
          where: {strategy: 4}
          route: tables
          role: fitted
          cause: &exponential The paper's curves are lost, and exponential laws stand in for them
        - id: "faucon/t5/case{configuration}/{dam}/s{strategy}/state{state}"
          from: tables_sojourn
          studies: tables_study_sojourn
          column: years
          where: {strategy: [1, 2, 3]}
          route: tables
          role: predicted
          cause: *exponential
        - id: "faucon/t6/case{configuration}/{dam}/s{strategy}/{operation}"
          from: tables_operations
          studies: tables_study_operations
          column: mean
          where: {strategy: 4}
          route: tables
          role: fitted
          cause: *exponential
        - id: "faucon/t6/case{configuration}/{dam}/s{strategy}/{operation}"
          from: tables_operations
          studies: tables_study_operations
          column: mean
          where: {strategy: [1, 2, 3]}
          route: tables
          role: predicted
          cause: *exponential
