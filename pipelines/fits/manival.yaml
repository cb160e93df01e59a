# Fits five lost dimensions of the Manival reach on strategies 2 and 4 of Table II, and on nothing else.
#   talweg show pipelines/fits/manival.yaml fit --output data/manival/fitted.csv
#   talweg show pipelines/fits/manival.yaml fit.alternatives --output data/manival/alternatives.csv
name: manival-fit
include: [../manival.yaml]

stages:
  # Errors are relative, as the noise of each value is. State 4 is short, but it alone tells how often the dam fails.
  target:
    uses: sql
    inputs: {published: published}
    with:
      query: >
        select id, cast(published as double) as years, 1 / pow(cast(published as double), 2) as weight
        from published where id like 'manival/t2/s2/%' or id like 'manival/t2/s4/%'

  trial:
    like: maintenance
    with: {strategies: [[major, corrective], [corrective]], batches: 1}
  computed:
    uses: sql
    inputs: {sojourn: trial.sojourn}
    with:
      query: >
        select concat('manival/t2/s', 2 * strategy, '/state', state) as id, years - repair_years as years from sojourn

  fit:
    uses: calibrate
    inputs: {target: target}
    with:
      table: computed
      keys: [id]
      value: years
      weight: weight
      # The next dam holds the bed, so those below it change nothing here.
      set: {last_dam_m: 100}
      vary:
        slope: {min: 0.05, max: 0.16}
        footing_m: {min: 0.5, max: 3.5}
        base_m: {min: 2, max: 5}
        pit_depth_factor: {min: 0.4, max: 1.5}
        pit_width_factor: {min: 0.6, max: 1.6}
      evaluations: 1500
