# The Claret report. Tables and figures keep the paper's numbers.
report:
  title: Maintaining the Claret debris basin
  intro: |
    After Chahrour, Piton, Tacnet and Bérenguer (2024), Engineering Structures 300, 117202. Random debris flows fill the basin, and a Petri net inspects and cleans it for ${horizon_years} years.
    Strategy 1 allows every cleaning, strategy 2 no minor one, strategy 3 no major one, and strategy 4 only corrective ones. The results rest on ${scenarios} scenarios and ${histories} histories.
  labels:
    strategy: {title: Strategy, format: "Strategy {}"}
    state: {title: State, format: "State {}"}
    operation: {title: Operation, values: {minor: Minor, major: Major, corrective: Corrective}}
    law: {title: Transition}
    event: {format: "Event {}"}
    opening: {format: "Opening {}"}
    period_years: {title: Return period}
    time_years: {title: Time}
    # For the reports of sweeps.
    inspection_years: {title: Inspection interval (years)}
    thresholds_m3.0: {title: Start of state 2 (m³)}
    thresholds_m3.1: {title: Start of state 3 (m³)}
    thresholds_m3.2: {title: Start of state 4 (m³)}
    repair_years.0: {title: Minor repair time (years)}
    repair_years.1: {title: Major repair time (years)}
    repair_years.2: {title: Corrective repair time (years)}
    costs_eur.0: {title: Minor price (€)}
    costs_eur.1: {title: Major price (€)}
    costs_eur.2: {title: Corrective price (€)}
  answer:
    - from: answer.ranking
      sources: answer.sources
      protection: best_protection
      option: strategy
      best: is the cheapest
      measure: mean cost over ${horizon_years} years
      unit: k€
      scale: 0.001
      studies: study_cheapest
      studies_name: Studies of the paper's size
    - from: best_protection
      noise: the noise of the histories
      option: strategy
      best: protects best
      measure: mean release in a ${design_period_years}-year event
      unit: m³
      decimals: 0
  ledger: ledger
  inputs: inputs
  sections:
    - title: Debris flows
      blocks:
        - figure:
            id: figure-8
            title: Figure 8
            caption: >
              Volume against return period, at ${return_rate_per_year} events a year. The paper's return volumes
              imply a higher rate than its scenarios use.
            columns: 1
            panels:
              - x: {log: true}
                y: {label: Volume, unit: 1000 m³, scale: 0.001, min: 0}
                layers: [{mark: line, from: frequency_curve, x: period_years, y: volume_m3}]
        - figure:
            id: figure-9
            title: Figure 9
            caption: The storms of the first scenario. Those at zero set off no debris flow.
            columns: 1
            panels:
              - x: {min: 0, max: $horizon_years}
                y: {label: Volume, unit: 1000 m³, scale: 0.001}
                layers: [{mark: stems, from: events.storms, x: time_years, y: volume_m3}]
    - title: Filling of the basin
      blocks:
        - figure:
            id: figure-11
            title: Figure 11
            caption: >
              One run of the paper's two events, the second on the deposit and jams of the first. Boulders
              are random, so each run jams differently.
            height_px: 130
            panels:
              - facet: event
                x: &minutes {label: Time, unit: min, scale: 0.016666666666666666}
                y: {label: Discharge}
                layers:
                  - {mark: line, from: two_events_routed.series, x: time_s, y: inflow_m3s, name: Inflow}
                  - {mark: line, from: two_events_routed.series, x: time_s, y: outflow_m3s, name: Outflow}
              - facet: event
                x: *minutes
                y: {label: Level}
                layers: [{mark: line, from: two_events_routed.series, x: time_s, y: level_m, colour: black}]
              - facet: event
                x: *minutes
                y: {label: Stored, unit: 1000 m³, scale: 0.001}
                layers: [{mark: line, from: two_events_routed.series, x: time_s, y: stored_m3, colour: black}]
              - facet: event
                x: *minutes
                y: {label: Height jammed}
                layers: [{mark: step, from: two_events_routed.jams, x: time_s, y: height_percent, series: opening}]
              - facet: event
                x: *minutes
                y: {label: Width jammed, max: 100}
                layers: [{mark: step, from: two_events_routed.jams, x: time_s, y: width_percent, series: opening}]
        - figure:
            id: figure-12
            title: Figure 12
            caption: The deposit in the first 100 scenarios, with no cleaning, and the volume at which each state starts.
            columns: 1
            panels:
              - x: {min: 0, max: $horizon_years}
                y: {label: Stored volume, unit: 1000 m³, scale: 0.001}
                layers:
                  - {mark: step, from: trajectories, x: time_years, y: stored_m3, each: scenario, name: A scenario}
                  - {mark: rule, from: states, where: {state: [2, 3, 4]}, y: from_m3, text: state, colour: red, name: Threshold}
        - table:
            id: transitions
            title: Transition counts
            caption: How often the basin goes from one state to another, in 100 scenarios.
            from: laws.transitions
            rows: law
            columns:
              - {column: per_scenario, label: Count, scale: 100, decimals: 1, published: "claret/counts/{law}"}
        - figure:
            id: figure-13
            title: Figure 13
            caption: The Kaplan-Meier law of each transition's delay.
            columns: 1
            panels:
              - x: {label: Time in the state, log: true, min: 0.01}
                y: {label: Cumulative probability, min: 0, max: 1}
                layers: [{mark: step, from: transition_curves, x: time_years, y: probability, series: law}]
    - title: Maintenance
      blocks:
        - table:
            id: table-4
            title: Table 4
            caption: The volume that each operation removes, and its cost.
            from: cleaning
            rows: operation
            columns:
              - {column: volume_m3, label: Volume (m³), decimals: 0, published: "claret/t4/{operation}/volume", route: tables}
              - {column: cost_eur, label: Cost (k€), scale: 0.001, decimals: 1, published: "claret/t4/{operation}/cost", route: tables}
        - table:
            id: table-5
            title: Table 5
            caption: Mean time in each state, in years.
            from: sojourn
            rows: strategy
            across: state
            columns: [{column: years, decimals: 2, published: "claret/t5/s{strategy}/state{state}"}]
        - table:
            id: table-6
            title: Table 6
            caption: The number of operations in ${horizon_years} years, with its standard deviation among histories.
            from: operations
            rows: strategy
            across: operation
            columns:
              - {column: mean, label: Mean, decimals: 2, published: "claret/t6/s{strategy}/{operation}/mean"}
              - {column: sd, label: SD, decimals: 2, published: "claret/t6/s{strategy}/{operation}/sd"}
        - figure:
            id: figure-14
            title: Figure 14
            caption: The mean cost of each strategy. The bars reach one standard deviation among histories each way.
            columns: 1
            panels:
              - y: {label: Cost, unit: k€, scale: 0.001}
                layers: [{mark: bars, from: cost_spread, x: strategy, y: cost_eur, low: cost_eur_low, high: cost_eur_high}]
    - title: Protection
      blocks:
        - figure:
            id: figure-15
            title: Figure 15
            caption: >
              The mean volume released downstream, by the basin's state before the event. The gap to the inflow
              is the protection. A small event can flush more out of a full basin than it brings.
            columns: 1
            panels:
              - x: {log: true}
                y: &released {label: Volume released, unit: 1000 m³, scale: 0.001, min: 0}
                layers:
                  - {mark: line, from: efficacy, x: period_years, y: released_m3, series: state}
                  - {mark: line, from: return_volumes, x: period_years, y: volume_m3, name: Inflow, colour: black}
        - figure:
            id: figure-16
            title: Figure 16
            caption: The range of releases in each state, and the share of the time that each strategy spends in it.
            panels:
              - x: {log: true}
                y: *released
                layers:
                  - mark: band
                    from: efficacy_bands
                    where: {strategy: 1}
                    x: period_years
                    low: released_m3_low
                    high: released_m3_high
                    series: state
              - y: {label: Share of the time, max: 100}
                layers: [{mark: bars, from: shares, x: strategy, y: time_percent, series: state, stacked: true}]
        - table:
            id: table-7
            title: Table 7
            caption: The share of the time in each state, in percent.
            from: shares
            rows: strategy
            across: state
            columns: [{column: time_percent, decimals: 1, published: "claret/t7/s{strategy}/state{state}"}]
    - title: Sensitivity
      blocks:
        - table:
            id: table-8
            title: Table 8
            caption: Mean cost in k€, by the time between inspections.
            from: inspection_costs
            rows: inspection_years
            across: strategy
            columns: [{column: cost_eur, scale: 0.001, decimals: 1, published: "claret/t8/inspect{inspection_years}/s{strategy}"}]
        - table:
            id: table-9
            title: Table 9
            caption: Mean cost in k€, by the time that repairs take.
            from: repair_costs
            rows: repair_case
            across: strategy
            labels: {repair_case: {title: Repair times, values: {0: Base case, 1: Case 1 (shorter), 2: Case 2 (longer)}}}
            columns: [{column: cost_eur, scale: 0.001, decimals: 1, published: "claret/t9/case{repair_case}/s{strategy}"}]
        - table:
            id: table-10
            title: Table 10
            caption: Mean cost in k€, for the paper's other sets of prices.
            from: price_costs
            rows: configuration
            across: strategy
            labels: {configuration: {title: Prices, values: {0: Base case}}}
            columns: [{column: cost_eur, scale: 0.001, decimals: 1, published: "claret/t10/config{configuration}/s{strategy}"}]
        - text: The next two tables take no simulation. They follow from the paper's own Tables 5 and 6, and so test its arithmetic.
        - table:
            id: table-7-from-print
            title: Table 7, from the printed Table 5
            caption: The share of the time in each state, in percent.
            from: printed_shares
            rows: strategy
            across: state
            columns: [{column: time_percent, decimals: 1, published: "claret/t7/s{strategy}/state{state}", route: tables}]
        - table:
            id: table-10-from-print
            title: Table 10, from the printed Table 6
            caption: Mean cost in k€.
            from: printed_costs
            rows: configuration
            across: strategy
            labels: {configuration: {title: Prices, values: {0: Base case}}}
            columns:
              - {column: cost_eur, scale: 0.001, decimals: 1, published: "claret/t10/config{configuration}/s{strategy}", route: tables}

stages:
  answer: {uses: answer, inputs: {table: costs}}
  study_costs: {like: costs, inputs: {operations: study_maintenance.operations}, by: study}
  study_cheapest: {like: cheapest, inputs: {samples: study_costs}, with: {sample: study}}
  cost_spread:
    uses: interval
    inputs: {estimates: costs}
    with: {value: cost_eur, deviation: cost_eur_sd, reach: 1, keep: [strategy]}
