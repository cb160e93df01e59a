# The data of the Faucon paper's figures, and the ranking of its strategies.
stages:
  inputs: {uses: read, with: {path: ../../data/faucon/inputs.csv}}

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

  trajectories:  # Figure 12: the first ten scenarios, drawn on to the horizon
    uses: sql
    inputs: {stability: stability}
    with:
      query: >
        with first as (
          select concat('Case ', configuration, ', ', dam) as dam_case, scenario, time_years, lowest
          from stability where scenario <= 10)
        select * from first
        union all
        select dam_case, scenario, cast($horizon_years as double) as time_years, min(lowest) as lowest
        from first group by dam_case, scenario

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

  curves:  # Figure 13: the Kaplan-Meier laws, from the origin to the horizon
    uses: sql
    inputs: {laws: laws, transitions: laws.transitions}
    with:
      query: >
        with frequent as (select configuration, dam, law from transitions where observations >= 15),
        steps as (
          select concat('Case ', configuration, ', ', dam) as dam_case, law, time as time_years, probability
          from laws join frequent using (configuration, dam, law))
        select distinct dam_case, law, 0.0 as time_years, 0.0 as probability from steps
        union all
        select * from steps
        union all
        select dam_case, law, cast($horizon_years as double) as time_years, max(probability) as probability
        from steps group by dam_case, law

  cost_bars:  # Figure 14
    uses: sql
    inputs: {costs: costs}
    with:
      query: >
        select configuration, dam, strategy, cost_eur, cost_eur - 1.96 * cost_eur_se as cost_eur_low,
          cost_eur + 1.96 * cost_eur_se as cost_eur_high
        from costs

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
