# Each value that the Faucon paper prints, beside the value computed here.
params:
  studies: 100  # repeats of a study of the paper's size, for the intervals

use:
  holdout: {path: holdout.yaml, share: [scenarios, histories]}

stages:
  published:
    uses: read
    with: {path: ../../data/published.csv, types: {published: text, corrected: text}}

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
          avg(abs(computed - coalesce(corrected, published))) as error,
          case when count(baseline) > 0 then sum(abs(baseline - coalesce(corrected, published))) / count(*) end
            as baseline_error
        from ledger where computed is not null and id not like 'faucon/t4/%'
        group by route, paper_table, role order by route, paper_table, role

  ledger:
    uses: ledger
    inputs:
      published: published
      transitions: laws.transitions
      study_transitions: study_laws.transitions
      sojourn: counted_sojourn
      study_sojourn: study_counted_sojourn
      operations: maintenance.operations
      study_operations: study_maintenance.operations
      tables_sojourn: tables_counted_sojourn
      tables_study_sojourn: tables_study_counted_sojourn
      tables_operations: tables_maintenance.operations
      tables_study_operations: tables_study_maintenance.operations
      holdout_transitions: holdout/laws.transitions
      holdout_study_transitions: holdout/study_laws.transitions
      holdout_sojourn: holdout/counted_sojourn
      holdout_study_sojourn: holdout/study_counted_sojourn
      holdout_operations: holdout/maintenance.operations
      holdout_study_operations: holdout/study_maintenance.operations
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
          scale: 100
          baseline: &nearest  # the other dam case whose Table 3 is nearest
            {case1/B97: case3/B97, case1/B96: case1/B97, case1/B95: case4/B96, case2/B97: case3/B96, case2/B95: case4/B95,
             case3/B97: case1/B97, case3/B96: case2/B97, case4/B96: case1/B95, case4/B95: case2/B95}
          route: physics
          role: fitted
          cause: One section and an even staircase stand in for three real dams and a surveyed bed, so hardly any first flood destroys a dam with both neighbours
        - id: "faucon/t4/case{configuration}/{dam}/{law}/mu"
          from: transitions
          studies: study_transitions
          column: mu
          missing: &rare No lognormal law can be fitted, as the transition happens less than twice in these scenarios
          route: physics
          role: predicted
          cause: &few The paper's fit rests on 2 to 13 stays, and the site is reconstructed
        - id: "faucon/t4/case{configuration}/{dam}/{law}/sigma"
          from: transitions
          studies: study_transitions
          column: sigma
          missing: *rare
          route: physics
          role: predicted
          cause: *few
        - id: "faucon/t5/case{configuration}/{dam}/s{strategy}/state{state}"
          from: sojourn
          studies: study_sojourn
          column: counted_years
          baseline: *nearest
          route: physics
          role: predicted
          cause: &untimed The site is fitted on counts of transitions, which do not time them, and most of its dams fail too seldom
        - id: "faucon/t6/case{configuration}/{dam}/s{strategy}/{operation}"
          from: operations
          studies: study_operations
          column: mean
          baseline: *nearest
          route: physics
          role: predicted
          cause: *untimed
        - id: "faucon/t5/case{configuration}/{dam}/s{strategy}/state{state}"
          from: tables_sojourn
          studies: tables_study_sojourn
          column: counted_years
          where: {strategy: 4}
          baseline: *nearest
          route: tables
          role: fitted
          cause: &exponential The paper's curves are lost, and exponential laws stand in for them
        - id: "faucon/t5/case{configuration}/{dam}/s{strategy}/state{state}"
          from: tables_sojourn
          studies: tables_study_sojourn
          column: counted_years
          where: {strategy: [1, 2, 3]}
          baseline: *nearest
          route: tables
          role: predicted
          cause: *exponential
        - id: "faucon/t6/case{configuration}/{dam}/s{strategy}/{operation}"
          from: tables_operations
          studies: tables_study_operations
          column: mean
          where: {strategy: 4}
          baseline: *nearest
          route: tables
          role: fitted
          cause: *exponential
        - id: "faucon/t6/case{configuration}/{dam}/s{strategy}/{operation}"
          from: tables_operations
          studies: tables_study_operations
          column: mean
          where: {strategy: [1, 2, 3]}
          baseline: *nearest
          route: tables
          role: predicted
          cause: *exponential
        - id: "faucon/t3/case{configuration}/{dam}/{law}"
          from: holdout_transitions
          studies: holdout_study_transitions
          column: per_scenario
          scale: 100
          baseline: &same_place  # the dam of cases 1 and 2 that has the same neighbours
            {case3/B97: case1/B97, case3/B96: case2/B97, case4/B96: case2/B95, case4/B95: case2/B95}
          route: holdout
          role: predicted
          cause: &unseen Cases 1 and 2 never erode B95's step, so they cannot identify the reach below B96
        - id: "faucon/t5/case{configuration}/{dam}/s{strategy}/state{state}"
          from: holdout_sojourn
          studies: holdout_study_sojourn
          column: counted_years
          baseline: *same_place
          route: holdout
          role: predicted
          cause: *unseen
        - id: "faucon/t6/case{configuration}/{dam}/s{strategy}/{operation}"
          from: holdout_operations
          studies: holdout_study_operations
          column: mean
          baseline: *same_place
          route: holdout
          role: predicted
          cause: *unseen
