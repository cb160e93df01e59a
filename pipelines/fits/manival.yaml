# Fits three lost dimensions of the Manival reach on strategy 4 of Table II, and on nothing else.
#   talweg show pipelines/fits/manival.yaml fit --output data/manival/fitted.csv
name: manival-fit
include: [../manival.yaml]

stages:
  # State 4 is short, but it alone tells how often the dam fails.
  target:
    uses: sql
    inputs: {published: published}
    with:
      query: >
        select cast(substr(id, 20) as bigint) as state, cast(published as double) as years,
          case when id like '%state4' then 100 else 1 end as weight
        from published where id like 'manival/t2/s4/%'

  trial:
    like: maintenance
    with: {strategies: [[corrective]], batches: 1}

  fit:
    uses: calibrate
    inputs: {target: target}
    with:
      table: trial.sojourn
      keys: [state]
      value: years
      weight: weight
      set: {spacing_m: 12.5}
      vary:
        slope: {min: 0.05, max: 0.16, start: 0.12}
        footing_m: {min: 0.5, max: 3.5, start: 2.6}
        base_m: {min: 2, max: 5, start: 4.1}
      search: 40
      evaluations: 200
