report:
  title: Three check dams of the Faucon torrent
  intro: >
    What scour does to the dams B97, B96 and B95 over 100 years, what each maintenance strategy costs, and how
    both change when a neighbour is gone. After Chahrour, Bérenguer and Tacnet (2024), Reliability Engineering &
    System Safety 243, 109875. The paper's survey and hydraulic program are not public, so the reach is a
    reconstruction, fitted on Table 3. Tables 4, 5 and 6 are predictions.
  labels:
    configuration: {title: Case, format: "Case {}"}
    dam: {title: Dam}
    strategy: {title: Strategy, format: "strategy {}"}
    state: {title: State, format: "State {}"}
    law: {title: Transition}
    operation: {title: Operation, values: {minor: Minor, major: Major, corrective: Corrective}}
    time_years: {title: Time}
    x_m: {title: Distance downstream}
    z_m: {title: Bed level}
    route: {title: Route}
    paper_table: {title: Table}
    role: {title: Role}
  answer:
    - from: answer.ranking
      sources: answer.sources
      protection: protection.ranking
      studies: study_cheapest
      studies_name: Studies of the paper's size
      option: strategy
      best: is the cheapest with all three dams standing
      measure: mean cost for the three dams
      unit: k€
      scale: 0.001
      decimals: 0
    - from: protection.ranking
      option: strategy
      best: protects best
      measure: mean number of dams to rebuild
      decimals: 2
  sections:
    - title: Cases and strategies
      blocks:
        - text: |
            B97 is the upstream dam and B95 the downstream one. Case 1 has all three. Case 2 lacks B96, case 3 lacks B95, and case 4 lacks B97. All cases get the same floods. The drawings to scale show the first case that is run.
            Strategy 1 allows every operation. Strategy 2 bars the minor ones, strategy 3 the major ones, and strategy 4 both. States 1 to 4 are good, poor, very poor and failed.
        - table:
            id: neighbours
            title: What a missing neighbour does
            caption: The life is the mean time to the first failure with no maintenance, counted up to the horizon.
            from: first_failures
            rows: [dam, configuration]
            columns:
              - {column: life_years, label: Life (years), decimals: 1}
              - {column: failed_percent, label: Failed by the horizon (%), decimals: 0}
              - {column: least_eur, label: Cheapest strategy (k€), scale: 0.001, decimals: 0}
              - {column: most_eur, label: Dearest strategy (k€), scale: 0.001, decimals: 0}
    - title: Floods and the bed
      blocks:
        - figure:
            id: figure10
            title: Figure 10
            caption: The floods of the first scenario, set end to end.
            columns: 1
            panels:
              - x: {label: Time in flood, unit: h, scale: 0.0002777777777777778}
                y: {label: Discharge, min: 0, max: 9}
                layers:
                  - {mark: line, from: hydrographs, x: time_s, y: discharge_m3s, colour: blue}
                  - {mark: points, from: flood_peaks, x: time_s, y: discharge_m3s, text: year, colour: blue}
        - figure:
            id: figure11
            title: Figure 11
            caption: The bed after each flood of the first scenario, without the scour pits.
            panels:
              - facet: configuration
                layers:
                  - {mark: line, from: bed_history, where: {moment: between}, x: x_m, y: z_m, each: flood, colour: sky, name: After each flood}
                  - {mark: line, from: bed_history, where: {moment: survey}, x: x_m, y: z_m, colour: black, dashed: true, name: Before the first}
                  - {mark: line, from: bed_history, where: {moment: last}, x: x_m, y: z_m, colour: red, dashed: false, name: After the last}
    - title: Deterioration
      blocks:
        - figure:
            id: figure12
            title: Figure 12
            caption: The lowest stability indicator so far, in the first ten scenarios, with no maintenance.
            columns: 3
            height_px: 150
            panels:
              - facet: dam_case
                y: {label: Indicator Sg, min: 0, max: 1}
                layers:
                  - {mark: step, from: trajectories, x: time_years, y: lowest, each: scenario, colour: blue, name: A scenario}
                  - {mark: rule, from: thresholds, y: threshold, colour: red, name: Thresholds of the states}
        - table:
            id: table3
            title: Table 3
            caption: Transitions for each 100 scenarios.
            from: laws.transitions
            rows: [configuration, dam]
            across: [law]
            columns:
              - {column: per_scenario, label: Count, scale: 100, decimals: 0, published: "faucon/t3/case{configuration}/{dam}/{law}"}
        - table:
            id: table4
            title: Table 4
            caption: >
              Lognormal laws, in ln(years), for the transitions that the paper saw fewer than 15 times. A cell is
              empty where the transition is too rare here for a fit.
            from: rare_laws
            rows: [configuration, dam, law]
            columns:
              - {column: observations, label: Observations here}
              - {column: mu, label: μ, decimals: 2, published: "faucon/t4/case{configuration}/{dam}/{law}/mu"}
              - {column: sigma, label: σ, decimals: 2, published: "faucon/t4/case{configuration}/{dam}/{law}/sigma"}
        - figure:
            id: figure13
            title: Figure 13
            caption: >
              The Kaplan-Meier law of each transition that has 15 observations or more in 100 scenarios. Censored stays keep a
              curve below 1.
            columns: 3
            height_px: 150
            panels:
              - facet: dam_case
                x: {label: Length of the stay}
                y: {label: Probability, min: 0, max: 1}
                layers:
                  - {mark: step, from: curves, x: time_years, y: probability, series: law}
    - title: Maintenance
      blocks:
        - table:
            id: table5
            title: Table 5
            caption: Mean years in each state. As in the paper, the time under major repair is left out.
            from: counted_sojourn
            rows: [configuration, dam, strategy]
            across: [state]
            columns:
              - {column: counted_years, label: Years, decimals: 2, published: "faucon/t5/case{configuration}/{dam}/s{strategy}/state{state}"}
        - table:
            id: table6
            title: Table 6
            caption: Mean number of operations.
            from: operations
            rows: [configuration, dam, strategy]
            across: [operation]
            columns:
              - {column: mean, decimals: 2, published: "faucon/t6/case{configuration}/{dam}/s{strategy}/{operation}"}
        - figure:
            id: figure14
            title: Figure 14
            caption: Mean cost of each strategy, with the 95 % interval of the net's simulation.
            panels:
              - facet: configuration
                y: {label: Cost, unit: k€, scale: 0.001}
                layers:
                  - {mark: bars, from: cost_bars, x: dam, y: cost_eur, low: cost_eur_low, high: cost_eur_high, series: strategy}
    - title: Agreement with the paper
      blocks:
        - table:
            id: errors
            title: Mean absolute errors
            caption: >
              Against the corrected values: in scenarios out of 100 for Table 3, years for Table 5 and operations
              for Table 6.
            from: errors
            rows: [route, paper_table, role]
            columns:
              - {column: cells, label: Values}
              - {column: error, label: Error, decimals: 2}
              - {column: baseline_error, label: "Baseline's error", decimals: 2}
  ledger: ledger
  inputs: inputs
