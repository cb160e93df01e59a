# The report of the inventory, and the tables that only it needs.
stages:
  by_year:
    uses: sql
    inputs: {works: works, yearly: programme.yearly}
    with:
      query: >
        with listed as (
          select year, sum(if(operation = 'inspection', 0, 1)) as works,
                 sum(if(operation = 'inspection', 1, 0)) as inspections, sum(cost_eur) as listed_eur
          from works group by year)
        select y.year, coalesce(works, 0) as works, coalesce(inspections, 0) as inspections,
               coalesce(listed_eur, 0) as listed_eur, spent_eur, most_spent_eur, backlog_eur, mean_state
        from yearly y left join listed l on y.year = l.year
        where rule = 'programme' and spent_eur is not null
  first_works:
    uses: sql
    inputs: {works: works, by_year: by_year}
    with:
      query: select * from works where operation <> 'inspection' and year = (select min(year) from by_year)
  later_works:
    uses: sql
    inputs: {works: works, by_year: by_year}
    with:
      query: select * from works where operation <> 'inspection' and year > (select min(year) from by_year)
  visits:
    uses: sql
    inputs: {works: works}
    with:
      query: >
        select year, count(*) as inspections,
               string_agg(cast(structure as text), ', ' order by structure) as structures
        from works where operation = 'inspection' group by year
  start_and_end:
    uses: sql
    inputs: {forecast: programme.forecast, yearly: programme.yearly}
    with:
      query: >
        select if(y.spent_eur is null, 'today', y.rule) as rule, mean_state, share as failed, backlog_eur
        from yearly y join forecast f on y.rule = f.rule and y.year = f.year
        where f.state = (select max(state) from forecast)
          and (y.year = (select max(year) from yearly) or y.spent_eur is null and y.rule = 'programme')
  least_budget:
    uses: sql
    inputs: {least: programme.least_budget, comparison: programme.comparison}
    with:
      query: >
        select c.rule, budget_eur_per_year,
               if(budget_eur_per_year is null, 'no budget is enough', '') as remark
        from comparison c left join least l on c.rule = l.rule where c.rule <> 'unlimited budget'
  in_short:
    uses: sql
    inputs: {by_year: by_year, comparison: programme.comparison, least: least_budget, ends: start_and_end}
    with:
      query: >
        select 'Expected spending a year' as item, avg(spent_eur) as eur from by_year
        union all select 'Least yearly budget that holds the mean grade', budget_eur_per_year from least where rule = 'programme'
        union all select if(rule = 'today', 'Backlog today', 'Backlog at the end'), backlog_eur from ends where rule in ('today', 'programme')
        union all select concat('Saved against "', rule, '", discounted'), extra_eur from comparison where rule in ('worst first', 'on failure only')
        union all select 'An unlimited budget would save a further', -extra_eur from comparison where rule = 'unlimited budget'
  sojourns:
    uses: sql
    inputs: {rates: rates}
    with: {query: 'select *, 1 / nullif(rate_per_year, 0) as mean_years from rates'}

report:
  labels:
    year: {title: Year}
    rule: {title: Rule}
    structure: {title: Dam}
    material: {title: Material}
    operation: {title: Work}
    state: {title: Grade}
    last_grade: {title: Last grade}
    last_inspected: {title: Given in}
    expected_grade: {title: Expected grade}
  sections:
    - title: The programme
      blocks:
        - table:
            id: summary
            caption: The programme in short. Savings count works, inspections and losses, in these years and all later ones.
            from: in_short
            rows: [item]
            labels: {item: {title: Amount}}
            columns: [{column: eur, label: k€, scale: 0.001, decimals: 0}]
        - text: |
            Each year the inspections that are due come first. The works that they call for follow, in order of the loss that a year's delay brings for each euro, as far as the budget goes.
            The first year's list is firm: it rests on the recorded grades, and only an inspection that finds a worse one changes it. Later years follow each dam's median forecast, so they leave out the dams that wear faster than most. Plan money on the expected spending, which counts them, and run the study again after each year's inspections.
        - table:
            id: programme
            caption: >
              The programme by year. The backlog is the price of the works that are worth doing and not yet done at the
              year's end, seen or not. The mean grade counts from 1, the best.
            from: by_year
            rows: [year]
            columns:
              - {column: works, label: Works listed}
              - {column: inspections, label: Inspections listed}
              - {column: listed_eur, label: Listed (k€), scale: 0.001, decimals: 0}
              - {column: spent_eur, label: Expected spending (k€), scale: 0.001, decimals: 0}
              - {column: most_spent_eur, label: Most in any history (k€), scale: 0.001, decimals: 0}
              - {column: backlog_eur, label: Backlog (k€), scale: 0.001, decimals: 0}
              - {column: mean_state, label: Mean grade, decimals: 2}
        - table:
            id: first-year
            caption: The first year's works, the most urgent first. Each dam is inspected before its work starts.
            from: first_works
            rows: [year, structure]
            columns:
              - {column: material}
              - {column: last_grade}
              - {column: last_inspected}
              - {column: operation}
              - {column: cost_eur, label: Price (k€), scale: 0.001, decimals: 1}
    - title: Condition and backlog
      blocks:
        - text: >
            The forecast follows ${histories} histories. Each is one possible future of all the dams, in which the owner
            learns a dam's grade only by inspecting it. "Worst first" inspects every ${inspection_years} years and mends
            the worst grades first. "On failure only" inspects as often, and waits for the last grade. Both have the
            programme's budget.
        - figure:
            id: backlog
            caption: At the end of each year. Nine histories in ten lie within each band.
            panels:
              - x: {discrete: true}
                y: {label: Mean grade (1 is the best)}
                layers: [{mark: line, from: programme.yearly, x: year, y: mean_state, low: mean_state_low, high: mean_state_high, series: rule}]
              - x: {discrete: true}
                y: {label: Backlog, unit: M€, scale: 0.000001, min: 0}
                layers: [{mark: line, from: programme.yearly, x: year, y: backlog_eur, low: backlog_eur_low, high: backlog_eur_high, series: rule}]
        - figure:
            id: condition
            caption: The share of the dams in each grade at the end of each year. The first bar is today.
            panels:
              - facet: rule
                y: {label: Dams, unit: '%', scale: 100, max: 100}
                layers: [{mark: bars, from: programme.forecast, x: year, y: share, series: state, stacked: true, ordered: true}]
    - title: The least budget
      blocks:
        - table:
            id: least-budget
            caption: >
              The least yearly budget under which the mean grade after ${years} years is no worse than today. The mean
              grade counts all dams alike, whatever they protect: many cheap works can hold it while more dams fail.
            from: least_budget
            rows: [rule]
            columns:
              - {column: budget_eur_per_year, label: Budget (k€ a year), scale: 0.001, decimals: 0}
              - {column: remark, label: Remark}
    - title: Against simpler rules
      blocks:
        - table:
            id: comparison
            caption: >
              Discounted costs in k€, on the same random numbers. Losses are those that worn and failed dams let through.
              "Later" prices the condition that is left: it is the cost of all later years, if the best policy then
              takes over with no limit on the budget. The unlimited budget is the bound that no rule can beat.
            from: programme.comparison
            rows: [rule]
            columns:
              - {column: maintenance_eur, label: Works, scale: 0.001, decimals: 0}
              - {column: inspection_eur, label: Inspections, scale: 0.001, decimals: 0}
              - {column: state_eur, label: Losses, scale: 0.001, decimals: 0}
              - {column: later_eur, label: Later, scale: 0.001, decimals: 0}
              - {column: cost_eur, label: Total, scale: 0.001, decimals: 0}
              - {column: extra_eur, label: Minus the programme, scale: 0.001, decimals: 0, signed: true}
              - {column: extra_eur_low, label: 95 % from, scale: 0.001, decimals: 0, signed: true}
              - {column: extra_eur_high, label: to, scale: 0.001, decimals: 0, signed: true}
        - text: >
            These intervals and the forecast's bands hold only the luck of the histories. They take the fitted rates as
            exact, and so leave out the doubt on the rates (see their intervals below), and any doubt on prices and
            losses. Dams wear independently here: a flood that damages many at once would widen the bands.
        - table:
            id: end
            caption: The condition today, and the one that each rule leaves after ${years} years.
            from: start_and_end
            rows: [rule]
            columns:
              - {column: mean_state, label: Mean grade, decimals: 2}
              - {column: failed, label: In the last grade (%), scale: 100, decimals: 1}
              - {column: backlog_eur, label: Backlog (k€), scale: 0.001, decimals: 0}
    - title: The best policy
      blocks:
        - table:
            id: policy
            caption: >
              What to do after an inspection, for a dam of size 1 with the study's own cost of failure. The programme
              solves this again for each dam, with its own prices. The cost is that of all its future, discounted.
            from: policy
            rows: [material, state]
            columns:
              - {column: operation}
              - {column: next_inspection_years, label: Next inspection (years), decimals: 0}
              - {column: cost_eur, label: Cost (k€), scale: 0.001, decimals: 1}
    - title: Rates from the inspections
      blocks:
        - table:
            id: rates
            caption: The rate at which a dam passes to the next grade, with its 95 % interval. A better grade than the one before is taken as a repair.
            from: sojourns
            rows: [material]
            columns:
              - {column: from_state_name, label: From}
              - {column: to_state_name, label: To}
              - {column: rate_per_year, label: Rate (per year), decimals: 3}
              - {column: low, label: 95 % from, decimals: 3}
              - {column: high, label: to, decimals: 3}
              - {column: mean_years, label: Mean time in the grade (years), decimals: 0}
        - figure:
            id: shares
            caption: >
              Observed shares of each grade (points) against fitted ones (lines). Points that drift away from their line
              suggest that the rates are not constant. But a repair starts a new record, so the longest records hold
              fewer worn dams than the fit expects.
            columns: 3
            panels:
              - facet: state
                x: {label: Time since the first visit or a repair, unit: years}
                y: {label: Visits, unit: '%', scale: 100, min: 0}
                layers:
                  - {mark: line, from: rates.shares, x: age_years, y: fitted, series: material}
                  - {mark: points, from: rates.shares, x: age_years, y: observed, series: material}
    - title: The later years' works, and the inspections
      blocks:
        - table:
            id: later-years
            caption: >
              The works of the later years, the most urgent of each year first. The chance is that of the dam needing
              this work, or a heavier one, by that year.
            from: later_works
            limit: 500
            rows: [year, structure]
            columns:
              - {column: last_grade}
              - {column: expected_grade}
              - {column: operation}
              - {column: cost_eur, label: Price (k€), scale: 0.001, decimals: 1}
              - {column: chance, label: Chance (%), scale: 100, decimals: 0}
        - table:
            id: inspections
            caption: The inspections of each year, with those that come before a work.
            from: visits
            rows: [year]
            columns: [{column: inspections, label: Number}, {column: structures, label: Dams}]
