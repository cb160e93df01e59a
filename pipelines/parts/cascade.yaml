# A series of check dams as one system: its costs, its multiple failures, and the dams that matter most.
# The file that includes this one gives the site, as series.yaml says.
params:
  loss_eur_per_failed_year: 20000  # ASSUMED: the risk that one failed dam adds downstream
  shown_history: 1
  shown_strategy: 4

include: series.yaml

stages:
  dam_costs: {uses: costs, inputs: {operations: cascade.operations}, by: dam, with: {costs_eur: $costs_eur, discount_rate: $discount_rate}}
  dam_batch_costs: {like: dam_costs, inputs: {operations: cascade.batch_operations}, by: [dam, batch]}
  batch_totals:
    uses: sql
    inputs: {costs: dam_batch_costs, sojourn: cascade.batch_sojourn}
    with:
      query: >
        with spent as (select strategy, batch, sum(cost_eur) as cost_eur from costs group by strategy, batch),
        down as (select strategy, batch, sum(years) as failed_years from sojourn
          where state = (select max(state) from sojourn) group by strategy, batch)
        select strategy, batch, cost_eur, failed_years from spent join down using (strategy, batch) order by strategy, batch
  costs:  # of all the dams together
    uses: sql
    inputs: {totals: batch_totals}
    with:
      query: >
        select strategy, avg(cost_eur) as cost_eur, stddev(cost_eur) / sqrt(count(*)) as cost_eur_se,
          avg(failed_years) as failed_years, stddev(failed_years) / sqrt(count(*)) as failed_years_se
        from totals group by strategy
  cheapest:
    uses: rank
    inputs: {samples: batch_totals}
    with: {option: strategy, value: cost_eur, sample: batch, best: lowest}
  soundest: {like: cheapest, with: {value: failed_years}}
  up_to_ten:
    uses: sql
    inputs: {together: cascade.together}
    with: {query: select * from together where dams <= 10}
  multiple:
    uses: interval
    inputs: {estimates: up_to_ten}
    with: {value: chance, deviation: chance_se, within: [0, 1], keep: [strategy, dams]}

  # Each dam in turn is never repaired, while the others follow strategy 1.
  neglect_floods: {like: floods, with: {scenarios: $neglect_histories}}
  neglect:
    like: cascade
    inputs: {floods: neglect_floods, scenarios: neglect_floods.scenarios}
    with: {strategies: [[minor, major, corrective]], neglect: true}
  neglect_costs: {uses: price, inputs: {counts: neglect.neglect}, with: {costs_eur: $costs_eur}}
  batch_importance:
    uses: sql
    inputs: {neglect: neglect_costs}
    with:
      query: >
        with added as (
          select dam, batch,
            sum(case when whose = 'others' then cost_eur else 0.0 end) as added_cost_eur,
            sum(case when whose = 'own' then -cost_eur else 0.0 end) as saved_eur,
            sum(failed_years) * $loss_eur_per_failed_year as added_risk_eur, sum(exported_m3) as exported_m3
          from neglect group by dam, batch)
        select *, added_cost_eur + added_risk_eur as importance_eur from added
  priorities:
    uses: rank
    inputs: {samples: batch_importance}
    with: {option: dam, value: importance_eur, sample: batch, best: highest}
  importance:  # in order of priority
    uses: sql
    inputs: {batches: batch_importance, priorities: priorities}
    with:
      query: >
        with parts as (
          select dam, avg(added_cost_eur) as added_cost_eur, avg(added_risk_eur) as added_risk_eur,
            avg(saved_eur) as saved_eur, avg(exported_m3) as exported_m3
          from batches group by dam)
        select rank, dam, mean as importance_eur, low as importance_eur_low, high as importance_eur_high,
          added_cost_eur, added_risk_eur, saved_eur, exported_m3
        from priorities join parts using (dam) order by rank
  most_important:
    uses: sql
    inputs: {importance: importance}
    with: {query: select * from importance limit 12}

  shown_floods:
    uses: sql
    inputs: {floods: floods}
    with: {query: select * from floods where scenario = $shown_history}
  shown: {like: cascade, inputs: {floods: shown_floods, scenarios: null}, with: {traced: true}}
  shown_states:  # by state, which is then the order of the legend
    uses: sql
    inputs: {timeline: shown.timeline}
    with: {query: select * from timeline where strategy = $shown_strategy order by state}
  last_profile:
    uses: sql
    inputs: {profiles: shown.profiles}
    with:
      query: >
        with latest as (select max(flood) as flood from profiles)
        select * from profiles join latest using (flood) where strategy = $shown_strategy

report:
  labels:
    strategy: {title: Strategy, format: "Strategy {}"}
    state: {values: {1: Good, 2: Poor, 3: Very poor, 4: Failed}}
    dam: {title: Dam, format: "Dam {}"}
    x_m: {title: Distance downstream}
  answer:
    - {from: cheapest, option: strategy, best: is the cheapest, protection: soundest, measure: mean cost for all the dams, unit: k€, scale: 0.001, decimals: 0,
       noise: "the noise of the histories, each of which has its own events"}
    - {from: soundest, option: strategy, best: protects best, measure: mean time failed, unit: dam-years, decimals: 2,
       noise: "the noise of the histories, each of which has its own events"}
    - {from: priorities, option: dam, best: matters most, measure: added cost and risk if neglected, unit: k€, scale: 0.001, decimals: 0,
       noise: "the noise of the histories, each of which has its own events"}
  sections:
    - title: Multiple failures
      blocks:
        - text: >
            A failed dam stops holding the bed until it is rebuilt. A repair fills the pit and builds the ground at
            the toe back up, and moves no sediment in the reach. Strategy 1 allows every operation, strategy 2 no
            minor one, strategy 3 no major one, and strategy 4 only rebuilding.
        - figure:
            id: together
            caption: The chance that at least so many dams are down together within ${horizon_years} years, with the 95 % interval.
            columns: 1
            panels:
              - x: {label: Dams down together}
                y: {label: Chance, unit: "%", scale: 100}
                layers: [{mark: bars, from: multiple, x: dams, y: chance, low: chance_low, high: chance_high, series: strategy}]
        - table:
            id: system
            caption: A knock-on failure is that of a dam whose neighbour downstream was already down.
            from: cascade.system
            rows: strategy
            columns:
              - {column: failures, label: Failures, decimals: 2}
              - {column: knock_on_chance, label: Chance of a knock-on failure (%), scale: 100, decimals: 1}
              - {column: exported_m3, label: Sediment exported (m³), decimals: 0}
    - title: Order of priority
      blocks:
        - text: >
            Each dam in turn is never repaired, while the others follow strategy 1. The added cost is the further work on
            the other dams. The added risk is the further time that any dam spends failed, at an assumed
            ${loss_eur_per_failed_year} € a year: an illustration, not a survey.
        - figure:
            id: importance
            caption: The added cost and risk of neglecting each of the dams that matter most, with the 95 % interval.
            columns: 1
            panels:
              - x: {label: Importance, unit: k€, scale: 0.001}
                layers: [{mark: bars, from: most_important, y: dam, x: importance_eur, low: importance_eur_low, high: importance_eur_high}]
        - table:
            id: importance
            caption: What neglect adds over ${horizon_years} years, and the dam's own upkeep that it saves.
            from: importance
            rows: [rank, dam]
            limit: 12
            labels: {rank: {title: Rank}}
            columns:
              - {column: added_cost_eur, label: Added cost (k€), scale: 0.001, decimals: 0}
              - {column: added_risk_eur, label: Added risk (k€), scale: 0.001, decimals: 0}
              - {column: saved_eur, label: Upkeep saved (k€), scale: 0.001, decimals: 0}
              - {column: exported_m3, label: Added sediment (m³), decimals: 0}
    - title: One history
      blocks:
        - figure:
            id: states
            caption: The worst state of each dam in each year, in history ${shown_history} under strategy ${shown_strategy}.
            columns: 1
            panels:
              - x: {label: Year}
                layers:
                  - {mark: tiles, from: shown_states, x: year, y: dam, series: state, colours: {1: sky, 2: yellow, 3: orange, 4: black}}
        - figure:
            id: profile
            caption: The bed in that history, as surveyed and at the end; and its lowering after each flood.
            columns: 1
            height_px: 220
            panels:
              - y: {label: Bed level}
                layers:
                  - {mark: line, from: profile, x: x_m, y: z_m, name: Surveyed, colour: grey}
                  - {mark: line, from: last_profile, x: x_m, y: z_m, name: After the last flood, colour: red, dashed: false}
              - y: {label: Lowering}
                layers:
                  - {mark: line, from: shown.profiles, where: {strategy: $shown_strategy}, x: x_m, y: lowering_m, each: flood, name: After each flood, colour: blue, dashed: false}
