# Fits the lost dimensions of the Faucon reach on Table 3, and on nothing else.
#   talweg show pipelines/fits/faucon.yaml fit --output data/faucon/fitted.csv
#   talweg show pipelines/fits/faucon.yaml fit.alternatives --output data/faucon/alternatives.csv
name: faucon-fit
include: [../faucon.yaml]

stages:
  # A scenario may also end in state 2 or 3. Those counts follow from the printed ones, and they alone tell how fast the
  # dams fail, so they are cells of the fit too.
  printed_cells:
    uses: sql
    inputs: {counts: printed_counts}
    with:
      query: >
        select configuration, dam, law as cell, 1.0 * weight as value from counts
        union all
        select configuration, dam, concat('left in ', state) as cell,
          sum(case when law like concat('%-', state) then weight when law like concat('T', state, '%') then -weight
            else 0 end) as value
        from counts, (values (2), (3)) as states(state) group by configuration, dam, state
  counts:
    uses: sql
    inputs: {transitions: laws.transitions}
    with: {query: "select configuration, dam, law, 100 * per_scenario as weight from transitions"}
  computed:
    like: printed_cells
    inputs: {counts: counts}

  # Each count is of 100 scenarios, so its error is weighted by its binomial variance. The 1 keeps that above zero.
  target:
    uses: sql
    inputs: {cells: printed_cells}
    with: {query: "select *, 1 / (1 + abs(value) * (1 - value / 100)) as weight from cells"}

  fit:
    uses: calibrate
    inputs: {target: target}
    with:
      table: computed
      keys: [configuration, dam, cell]
      value: value
      weight: weight
      set: {scenarios: 400, spacing_m: 7.5}
      # The starts come from earlier fits on the same table.
      vary:
        slope: {min: 0.04, max: 0.11, start: 0.0604}
        head_slope_ratio: {min: 0.1, max: 1.3, start: 0.35}
        lower_slope_ratio: {min: 0.9, max: 1.7, start: 1.36}
        tail_slope_ratio: {min: 1, max: 2.2, start: 1.79}
        head_m: {min: 5, max: 50, start: 26.5}
        upper_gap_m: {min: 20, max: 55, start: 41.1}
        lower_gap_m: {min: 20, max: 55, start: 41.2}
        tail_m: {min: 10, max: 40, start: 19.7}
        footing_m: {min: 1.5, max: 3.5, start: 2.42}
        base_m: {min: 4, max: 5.4, start: 4.64}
        pit_depth_factor: {min: 1.2, max: 2.4, start: 1.67}
        pit_width_factor: {min: 0.9, max: 1.7, start: 1.45}
        drop_m: {min: 2.5, max: 5.5, start: 4.06}
      step: 0.05
      evaluations: 1300
