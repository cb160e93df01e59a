report:
  title: Dam 54 of the Manival torrent
  intro: >
    What scour does over 100 years to one of 39 check dams below a retention basin, and what each maintenance
    strategy costs. After Chahrour, Tacnet and Bérenguer (2021), in Modelling the Resilience of Infrastructure
    Networks, ESReDA. The paper gives no dimension, grain size or discharge, so the reach is a reconstruction,
    fitted on strategies 2 and 4 of Table II. All else is predicted.
  labels:
    strategy: {title: Strategy, format: "strategy {}"}
    state: {title: State, format: "State {}"}
    scenario: {title: Scenario, format: "Scenario {}"}
    law: {title: Transition, values: {T1-2: "T1, state 1 to 2", T2-3: "T2, state 2 to 3", T3-4: "T3, state 3 to 4"}}
    operation: {title: Operation, values: {minor: Minor, major: Major, corrective: Corrective}}
    time_years: {title: Time}
    x_m: {title: Distance downstream}
    z_m: {title: Bed level}
    route: {title: Route}
    paper_table: {title: Table, values: {"1": I, "2": II, "3": III}}
    role: {title: Role}
  answer:
    - from: answer.ranking
      sources: answer.sources
      protection: protection.ranking
      studies: study_cheapest
      studies_name: Studies of the paper's size
      option: strategy
      best: is the cheapest
      measure: mean cost
      unit: k€
      scale: 0.001
      decimals: 0
    - {from: protection.ranking, option: strategy, best: protects best, measure: mean number of rebuildings, decimals: 2}
  sections:
    - title: Deterioration
      blocks:
        - figure:
            id: bed
            title: The bed
            caption: The top of the reach through the first scenario, without the scour pits. Dam 54 is at 70 m.
            columns: 1
            panels:
              - layers:
                  - {mark: line, from: bed_history, where: {moment: between}, x: x_m, y: z_m, each: flood, colour: sky, name: After each flood}
                  - {mark: line, from: bed_history, where: {moment: survey}, x: x_m, y: z_m, colour: black, dashed: true, name: Before the first}
                  - {mark: line, from: bed_history, where: {moment: last}, x: x_m, y: z_m, colour: red, dashed: false, name: After the last}
        - figure:
            id: figure8
            title: Figure 8
            caption: The lowest stability indicator so far, in the first five scenarios, with no maintenance.
            columns: 1
            panels:
              - y: {label: Indicator S, min: 0, max: 1}
                layers:
                  - {mark: rule, from: thresholds, y: threshold, colour: grey, name: Thresholds of the states}
                  - {mark: step, from: trajectories, x: time_years, y: lowest, series: scenario}
        - figure:
            id: figure9
            title: Figure 9
            caption: >
              The Kaplan-Meier law of each transition. A curve starts above zero where one flood can take the dam
              through a whole state.
            columns: 1
            panels:
              - x: {label: Length of the stay}
                y: {label: Probability, min: 0, max: 1}
                layers:
                  - {mark: step, from: curves, x: time_years, y: probability, series: law}
    - title: Maintenance
      blocks:
        - text: >
            Strategy 1 allows every operation. Strategy 2 bars the minor ones, strategy 3 the major ones, and
            strategy 4 both. States 1 to 4 are good, poor, very poor and failed.
        - table:
            id: table1
            title: Table I
            caption: Mean number of operations. The paper rounds them to whole numbers.
            from: operations
            rows: [strategy]
            across: [operation]
            columns:
              - {column: mean, decimals: 2, published: "manival/t1/s{strategy}/{operation}"}
        - table:
            id: table2
            title: Table II
            caption: Mean years in each state. As in the paper, the time under repair is left out.
            from: counted_sojourn
            rows: [strategy]
            across: [state]
            columns:
              - {column: counted_years, label: Years, decimals: 2, published: "manival/t2/s{strategy}/state{state}"}
        - table:
            id: table3
            title: Table III
            caption: Mean costs in k€. The paper prices the whole numbers of its Table I.
            from: both_costs
            rows: [strategy]
            columns:
              - {column: minor_eur, label: Minor, scale: 0.001, decimals: 1, published: "manival/t3/s{strategy}/minor"}
              - {column: major_eur, label: Major, scale: 0.001, decimals: 0, published: "manival/t3/s{strategy}/major"}
              - {column: corrective_eur, label: Corrective, scale: 0.001, decimals: 0, published: "manival/t3/s{strategy}/corrective"}
              - {column: cost_eur, label: Total, scale: 0.001, decimals: 1, published: "manival/t3/s{strategy}/total"}
    - title: Agreement with the paper
      blocks:
        - table:
            id: errors
            title: Mean absolute errors
            caption: In operations for Table I, years for Table II and k€ for Table III.
            from: errors
            rows: [route, paper_table, role]
            columns:
              - {column: cells, label: Values}
              - {column: error, label: Error, decimals: 2}
              - {column: baseline_error, label: "Baseline's error", decimals: 2}
  ledger: ledger
  inputs: inputs
