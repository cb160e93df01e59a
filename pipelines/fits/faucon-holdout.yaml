# Fits the lost dimensions of the Faucon reach on Tables 3, 5 and 6, for cases 1 and 2 only.
#   talweg show pipelines/fits/faucon-holdout.yaml fit --output data/faucon/holdout.csv
name: faucon-holdout-fit
include: [../faucon/holdout.yaml]

stages:
  published:
    uses: read
    with: {path: ../../data/published.csv, types: {published: text, corrected: text}}

  # A miss of 10 scenarios in 100 weighs as much as one of 5 years, or of 1 operation. Each table counts alike.
  target:
    uses: sql
    inputs: {published: published}
    with:
      query: >
        select id, cast(coalesce(corrected, published) as double) as value,
          case substr(id, 8, 2) when 't3' then 1.0 / (10 * 30) when 't5' then 1.0 / (5 * 80) else 1.0 / 60 end as weight
        from published where id ~ '^faucon/t[356]/case[12]/'

  computed:
    uses: sql
    inputs: {transitions: laws.transitions, sojourn: maintenance.sojourn, operations: maintenance.operations}
    with:
      query: >
        select concat('faucon/t3/case', configuration, '/', dam, '/', law) as id, 100 * per_scenario as value
        from transitions
        union all
        select concat('faucon/t5/case', configuration, '/', dam, '/s', strategy, '/state', state) as id, years as value
        from sojourn
        union all
        select concat('faucon/t6/case', configuration, '/', dam, '/s', strategy, '/', operation) as id, mean as value
        from operations

  fit:
    uses: calibrate
    inputs: {target: target}
    with:
      table: computed
      keys: [id]
      value: value
      weight: weight
      loss: absolute
      set: {configurations: [1, 2], scenarios: 400, histories: 400, spacing_m: 10}
      # The loss has many hollows. The starts come from a wider search within these ranges, on the same two cases.
      vary:
        slope: {min: 0.06, max: 0.2, start: 0.105}
        head_m: {min: 10, max: 100, start: 43}
        upper_gap_m: {min: 15, max: 80, start: 25}
        lower_gap_m: {min: 15, max: 80, start: 52}
        tail_m: {min: 15, max: 80, start: 34}
        footing_m: {min: 1, max: 4, start: 1.43}
        base_m: {min: 2.5, max: 5.5, start: 4.05}
        pit_depth_factor: {min: 0.6, max: 2.5, start: 1.97}
        pit_width_factor: {min: 0.4, max: 2, start: 1.19}
      method: simplex
      evaluations: 300
