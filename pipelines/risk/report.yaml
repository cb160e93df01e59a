# The risk report. Figures keep the paper's numbers.
report:
  title: Risk and benefit of a protection system that deteriorates
  intro: |
    After Chahrour, Tacnet and Bérenguer (2023), ICASP 14, paper 437. Debris flows strike a built-up fan. A protection system slows them, less so as it deteriorates, and nobody maintains it.
    The exposure is the paper's illustration, not a survey. The sums show the method, and describe no real village.
  labels:
    state: {title: State, values: {1: "1: new", 2: "2: poor", 3: "3: failed"}, format: "State {}"}
  ledger: ledger
  inputs: inputs
  sections:
    - title: Does the system pay?
      blocks:
        - table:
            id: benefit
            caption: >
              Totals over ${horizon_years} years, with ${stays} stays and a discount rate of ${discount_rate}. The system
              pays if its net present value is above zero.
            from: benefit
            columns:
              - {column: npv_eur, label: Net present value (M€), scale: 0.000001, decimals: 1}
              - {column: ratio_to_no_structure, label: Benefit-cost ratio, decimals: 1}
              - {column: risk_eur, label: Loss that remains (M€), scale: 0.000001, decimals: 0}
        - table:
            id: risk
            caption: The mean loss a year in each state. A failed system is the same as none.
            from: risk
            rows: state
            columns:
              - {column: risk_eur_per_year, label: Risk (M€/year), scale: 0.000001, decimals: 2, published: "risk/text/R{state}"}
    - title: With no protection
      blocks:
        - figure:
            id: figure-3
            title: Figure 3
            caption: From hazard to loss. The risk is the area under the last curve.
            panels:
              - title: (a) Hazard
                x: &probability {min: 0}
                y: {min: 0}
                layers: [{mark: line, from: hazard, x: probability, y: intensity_m_per_s, colour: black}]
              - title: (b) Exposure
                x: *probability
                y: {label: Assets touched, min: 0}
                layers: [{mark: line, from: touched, x: probability, y: assets, colour: black}]
              - title: (c) Vulnerability
                y: {label: Share of the value lost, min: 0, max: 1}
                layers: [{mark: line, from: vulnerability, x: intensity_m_per_s, y: damage, colour: black}]
              - title: (d) Losses
                x: *probability
                y: &loss {label: Loss, unit: M€, scale: 0.000001, min: 0}
                layers: [{mark: line, from: unprotected.losses, x: probability, y: loss_eur, colour: black}]
    - title: With protection
      blocks:
        - figure:
            id: figure-4
            title: Figure 4
            caption: The hazard in each state. The curves join where the flow is faster than ${limit_m_per_s} m/s.
            columns: 1
            panels:
              - x: *probability
                y: {min: 0}
                layers: [{mark: line, from: state_hazard, x: probability, y: intensity_m_per_s, series: state}]
        - figure:
            id: figure-5
            title: Figure 5
            caption: The losses in each state. Rare events pass the limit, and cost the same in all.
            columns: 1
            panels:
              - x: *probability
                y: *loss
                layers: [{mark: line, from: risk.losses, x: probability, y: loss_eur, series: state}]
        - figure:
            id: figure-6
            title: Figure 6
            caption: >
              Risk and benefit in each year, not discounted. The first year bears the construction. The paper gives
              each stay its mean length; random stays smooth the steps.
            panels:
              - title: (a) Risk
                x: &time {min: 0, max: $horizon_years}
                y: {label: Risk, unit: M€/year, scale: 0.000001}
                layers:
                  - {mark: rule, from: unprotected, y: risk_eur_per_year, name: No protection, colour: black}
                  - {mark: step, from: benefit_by_law.yearly, x: time_years, y: risk_eur_per_year, series: stays, dashed: false}
              - title: (b) Benefit
                x: *time
                y: {label: Benefit, unit: M€/year, scale: 0.000001}
                layers: [{mark: step, from: benefit_by_law.yearly, x: time_years, y: benefit_eur, series: stays, dashed: false}]
            labels: {stays: {values: {fixed: Fixed stays, exponential: Exponential stays}}}

stages:
  inputs: {uses: read, with: {path: ../../data/risk/inputs.csv}}
  states_by_law: {like: states, for_each: {stays: [fixed, exponential]}}
  benefit_by_law: {like: benefit, inputs: {states: states_by_law}, by: stays}
