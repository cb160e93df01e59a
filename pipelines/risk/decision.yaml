# From states and risks to a decision, with its report. The file that includes this one also includes
# assets.yaml, and has a stage `maintenance` with yearly tables, a stage `inputs`, and their parameters.
params:
  discount_rate: 0.025
  inspection_eur: 500

stages:
  unmaintained:
    like: maintenance
    with: {strategies: [[]], inspection_years: $horizon_years}

  decision:
    uses: cost_benefit
    inputs:
      states: maintenance.yearly_states
      operations: maintenance.yearly_operations
      unmaintained: unmaintained.yearly_states
      risk: risk
      unprotected: unprotected
    with:
      horizon_years: $horizon_years
      discount_rate: $discount_rate
      construction_eur: $construction_eur
      costs_eur: $costs_eur
      inspections: {every_years: $inspection_years, cost_eur: $inspection_eur}

  break_even: {uses: break_even, inputs: {decision: decision, exposure: exposure}}

  # The runner repeats the whole study for these intervals.
  pays: {uses: answer, inputs: {table: break_even}, with: {value: break_even_eur}}
  upkeep_pays: {like: pays, with: {value: maintenance_break_even_eur}}
  answer: {uses: answer, inputs: {table: decision}}
  worth: {like: answer, with: {value: npv_eur, best: highest}}
  loss: {like: answer, with: {value: risk_eur}}

  # These rankings hold only the noise of the histories.
  best_value:
    uses: rank
    inputs: {samples: decision.batches}
    with: {option: strategy, value: npv_eur, sample: batch, best: highest}
  cheapest: {like: best_value, with: {value: cost_eur, best: lowest}}
  safest: {like: best_value, with: {value: risk_eur, best: lowest}}

  # Losses are in proportion to the exposed value, so another value needs no new simulation.
  choices:
    uses: sql
    inputs: {decision: decision, baselines: decision.baselines}
    with:
      query: >
        with options as (
          select concat('Strategy ', strategy) as choice, cost_eur, risk_eur from decision
          union all
          select 'No maintenance' as choice, 0.0 as cost_eur, risk_eur from baselines where baseline = 'no_maintenance'),
        totals as (
          select exposure_percent, choice, cost_eur + risk_eur * exposure_percent / 100 as total_eur
          from options cross join (values (100.0), (10.0), (1.0), (0.1), (0.01)) as shares(exposure_percent))
        select exposure_percent, choice, total_eur - min(total_eur) over (partition by exposure_percent) as excess_eur
        from totals order by exposure_percent desc, choice

  discounted:
    like: decision
    for_each: {discount_rate: [0, 0.025, 0.05, 0.1]}

report:
  labels:
    strategy: {title: Strategy, format: "Strategy {}"}
    baseline: {title: Baseline, values: {no_structure: No structure, no_maintenance: No maintenance}}
    # For the reports of sweeps.
    npv_eur: {title: Net present value (€)}
    risk_eur: {title: Expected loss (€)}
  answer:
    - {from: pays.ranking, sources: pays.sources, option: strategy, best: "needs the least value at risk to pay for the structure",
       measure: break-even exposure, unit: M€, scale: 0.000001}
    - {from: upkeep_pays.ranking, option: strategy, best: "needs the least to pay for maintaining a structure that stands",
       measure: break-even exposure, unit: M€, scale: 0.000001}
    - {from: answer.ranking, protection: loss.ranking, option: strategy, best: is the cheapest, measure: discounted cost,
       unit: k€, scale: 0.001}
    - {from: loss.ranking, option: strategy, best: protects best, measure: discounted loss, unit: M€, scale: 0.000001}
    - {from: worth.ranking, option: strategy, best: "is worth the most, for the illustration's exposure",
       measure: net present value, unit: M€, scale: 0.000001}
  inputs: inputs
  sections:
    - title: Costs and benefits
      blocks:
        - text: >
            The value at risk is that of all that the largest event reaches. A strategy's break-even exposure is the value at risk
            above which it avoids more loss than it costs. It does not depend on the illustration's values. All below does.
        - text: >
            Totals are present values over ${horizon_years} years, at a discount rate of ${discount_rate}. These are the
            base run's values: the answer above tells how far they may be off.
        - table:
            id: decision
            caption: The net present value is the loss avoided against no structure, less construction, maintenance and inspections.
            from: decision
            rows: strategy
            columns:
              - {column: maintenance_eur, label: Maintenance (k€), scale: 0.001, decimals: 0}
              - {column: inspection_eur, label: Inspections (k€), scale: 0.001, decimals: 0}
              - {column: risk_eur, label: Expected loss (M€), scale: 0.000001, decimals: 0}
              - {column: npv_eur, label: Net present value (M€), scale: 0.000001, decimals: 0}
        - table:
            id: baselines
            caption: What the strategies are compared with.
            from: decision.baselines
            rows: baseline
            columns:
              - {column: risk_eur, label: Expected loss (M€), scale: 0.000001, decimals: 0}
              - {column: npv_eur, label: Net present value (M€), scale: 0.000001, decimals: 0}
        - table:
            id: ratios
            caption: >
              Euros of loss avoided for each euro spent, with a 95 % interval that holds only the noise of the histories. Only the ratio against no
              structure counts the construction.
            from: decision
            rows: strategy
            columns:
              - {column: ratio_to_no_structure, label: Against no structure, decimals: 0}
              - {column: ratio_to_no_structure_low, label: Low, decimals: 0}
              - {column: ratio_to_no_structure_high, label: High, decimals: 0}
              - {column: ratio_to_no_maintenance, label: Against no maintenance, decimals: 0}
              - {column: ratio_to_no_maintenance_low, label: Low, decimals: 0}
              - {column: ratio_to_no_maintenance_high, label: High, decimals: 0}
        - figure:
            id: cost-and-loss
            caption: Expected loss against cost, with the noise of the histories in the loss, and the net present value as it builds up.
            panels:
              - x: {label: Maintenance and inspections, unit: k€, scale: 0.001}
                y: {label: Expected loss, unit: M€, scale: 0.000001}
                layers: [{mark: points, from: decision, x: cost_eur, y: risk_eur, low: risk_eur_low, high: risk_eur_high, series: strategy}]
              - x: {label: Year, min: 0, max: $horizon_years}
                y: {label: Net present value, unit: M€, scale: 0.000001}
                layers: [{mark: line, from: decision.yearly, x: year, y: npv_eur, series: strategy}]
    - title: How much the assumptions matter
      blocks:
        - table:
            id: exposure
            caption: >
              If less is exposed: by how much cost and loss together exceed those of the best choice, in k€. A zero
              marks the best.
            from: choices
            rows: exposure_percent
            across: choice
            labels: {exposure_percent: {title: Exposed value (% of the illustration)}}
            columns: [{column: excess_eur, scale: 0.001, decimals: 0}]
        - table:
            id: discount-rates
            caption: Net present value in M€, by discount rate.
            from: discounted
            rows: discount_rate
            across: strategy
            labels: {discount_rate: {title: Discount rate}}
            columns: [{column: npv_eur, scale: 0.000001, decimals: 1}]
    - title: From states to risk
      blocks:
        - figure:
            id: hazard
            caption: The hazard downstream in each state, and the losses that it brings.
            panels:
              - x: {log: true}
                y: {min: 0}
                layers:
                  - {mark: line, from: state_hazard, x: probability, y: intensity_m_per_s, series: state}
                  - {mark: line, from: hazard, x: probability, y: intensity_m_per_s, name: No structure, colour: black}
              - x: {log: true}
                y: {label: Loss, unit: M€, scale: 0.000001, min: 0}
                layers:
                  - {mark: line, from: risk.losses, x: probability, y: loss_eur, series: state}
                  - {mark: line, from: unprotected.losses, x: probability, y: loss_eur, name: No structure, colour: black}
        - table:
            id: risk
            caption: The mean loss a year in each state.
            from: risk
            rows: state
            columns: [{column: risk_eur_per_year, label: Risk (M€/year), scale: 0.000001, decimals: 2}]
        - figure:
            id: yearly-risk
            caption: The risk in each year, not discounted.
            columns: 1
            panels:
              - x: {label: Year, min: 0, max: $horizon_years}
                y: {label: Risk, unit: M€/year, scale: 0.000001}
                layers:
                  - {mark: line, from: decision.yearly, x: year, y: risk_eur_per_year, series: strategy}
                  - {mark: rule, from: unprotected, y: risk_eur_per_year, name: No structure, colour: black}
