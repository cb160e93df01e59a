# The data of the Faucon paper's figures, and the ranking of its strategies.
stages:
  inputs: {uses: read, with: {path: ../../data/faucon/inputs.csv}}

  drawn_dam:  # B96 with all three standing, if that case is run
    uses: sql
    inputs: {stability: stability}
    with: {query: "select configuration, dam from stability where flood = 0 order by configuration, dam <> 'B96', dam limit 1"}
  drawn_dams:
    uses: sql
    inputs: {dams: dams, drawn_dam: drawn_dam}
    with: {query: select * from dams where standing and configuration in (select configuration from drawn_dam)}

  flood_peaks:  # Figure 10: the floods of the first scenario, end to end
    uses: sql
    inputs: {floods: floods}
    with:
      query: >
        select (flood - 1) * end_s + peak_s as time_s, peak_m3s as discharge_m3s, peak_s, end_s,
          cast(ceil(time_years) as bigint) as year
        from floods where scenario = 1
  hydrographs:
    uses: sql
    inputs: {peaks: flood_peaks}
    with:
      query: >
        select time_s - peak_s as time_s, 0.0 as discharge_m3s from peaks
        union all select time_s, discharge_m3s from peaks
        union all select time_s - peak_s + end_s as time_s, 0.0 as discharge_m3s from peaks

  bed_history:  # Figure 11
    uses: sql
    inputs: {history: bed.history}
    with:
      query: >
        select configuration, flood, x_m, z_m, lowering_m,
          case when flood = 0 then 'survey' when flood = max(flood) over (partition by configuration) then 'last'
            else 'between' end as moment
        from history

  first_scenarios:
    uses: sql
    inputs: {stability: stability}
    with:
      query: >
        select concat('Case ', configuration, ', ', dam) as dam_case, scenario, time_years, lowest
        from stability where scenario <= 10
  trajectories:  # Figure 12
    uses: extend_steps
    inputs: {steps: first_scenarios}
    with: {x: time_years, y: lowest, each: [dam_case, scenario], horizon: $horizon_years}

  thresholds:
    uses: sql
    with:
      query: >
        select cast($thresholds.0 as double) as threshold
        union all select cast($thresholds.1 as double) as threshold
        union all select cast($thresholds.2 as double) as threshold

  rare_laws:  # Table 4 has the transitions that were rare in the paper's scenarios
    uses: sql
    inputs: {transitions: laws.transitions, published: published}
    with:
      query: >
        with named as (
          select *, concat('faucon/t4/case', configuration, '/', dam, '/', law, '/mu') as id from transitions)
        select configuration, dam, law, observations, mu, sigma from named join published using (id)

  frequent_laws:
    uses: sql
    inputs: {laws: laws, transitions: laws.transitions}
    with:
      query: >
        with frequent as (select configuration, dam, law from transitions where per_scenario >= 0.15)
        select concat('Case ', configuration, ', ', dam) as dam_case, law, time as time_years, probability
        from laws join frequent using (configuration, dam, law)
  curves:  # Figure 13
    uses: extend_steps
    inputs: {steps: frequent_laws}
    with: {x: time_years, y: probability, each: [dam_case, law], horizon: $horizon_years, from_origin: true}

  cost_bars:  # Figure 14
    uses: interval
    inputs: {estimates: costs}
    with: {value: cost_eur, deviation: cost_eur_se, keep: [configuration, dam, strategy]}

  # What a missing neighbour does to a dam.
  first_failures:
    uses: sql
    inputs: {stays: stays, costs: costs}
    with:
      query: >
        with lives as (
          select configuration, dam, sum(length_years) / $scenarios as life_years,
            100.0 * sum(case when next_state = 4 then 1 else 0 end) / $scenarios as failed_percent
          from stays group by configuration, dam),
        spending as (
          select configuration, dam, min(cost_eur) as least_eur, max(cost_eur) as most_eur
          from costs group by configuration, dam)
        select configuration, dam, life_years, failed_percent, least_eur, most_eur
        from lives join spending using (configuration, dam) order by dam desc, configuration

  # The three dams together, where all of them stand.
  batch_costs:
    like: costs
    inputs: {operations: maintenance.batch_operations}
    by: [configuration, dam, batch]
  system_costs:
    uses: sql
    inputs: {costs: batch_costs}
    with:
      query: >
        select batch, strategy, sum(cost_eur) as cost_eur from costs where configuration = 1 group by batch, strategy
  cheapest:
    uses: rank
    inputs: {samples: system_costs}
    with: {option: strategy, value: cost_eur, sample: batch, best: lowest}
  system_failures:
    uses: sql
    inputs: {operations: maintenance.batch_operations}
    with:
      query: >
        select batch, strategy, sum(mean) as failures from operations
        where configuration = 1 and operation = 'corrective' group by batch, strategy
  safest:
    like: cheapest
    inputs: {samples: system_failures}
    with: {value: failures}

  # The three dams together, with intervals.
  system:
    uses: sql
    inputs: {costs: costs, operations: maintenance.operations}
    with:
      query: >
        select strategy, sum(cost_eur) as cost_eur, sum(mean) as failures
        from costs join operations using (configuration, dam, strategy)
        where configuration = 1 and operation = 'corrective' group by strategy
  answer: {uses: answer, inputs: {table: system}}
  protection: {like: answer, with: {value: failures}}
