# A reach and one of its dams, drawn. The file that includes this one has the stages `profile`, `sections`, `bed`,
# `scour` and `stability`. Its stage `drawn_dams` has the dams to name, and `drawn_dam` one row that picks the dam to cut.
stages:
  drawn_stability:
    uses: sql
    inputs: {stability: stability, drawn_dam: drawn_dam}
    with: {query: select * from stability natural join drawn_dam}
  shown:  # of the scenarios in which the dam fares worst, the one that takes the most floods to get there
    uses: sql
    inputs: {stability: drawn_stability}
    with:
      query: >
        select scenario, min(flood) as last_flood from stability where lowest = (select min(lowest) from stability)
        group by scenario order by last_flood desc, scenario limit 1
  margins:
    uses: sql
    inputs: {stability: drawn_stability, shown: shown}
    with:
      query: >
        select time_years, bearing, overturning, sliding, least(bearing, overturning, sliding) as governing
        from stability join shown using (scenario) where flood between 1 and last_flood order by flood
  pit:
    uses: sql
    inputs: {t: scour, shown: shown, drawn_dam: drawn_dam}
    with: {query: select * from t natural join shown natural join drawn_dam where flood <= last_flood}
  pit_flow: {like: pit, inputs: {t: bed.flow}}
  section: {uses: dam_section, inputs: {dams: sections, flow: pit_flow, scour: pit}}

report:
  labels:
    part: {format: "{}", values: {ground: Ground, scour: Scour, dam: Dam}}
  sections:
    - title: The dams, to scale
      blocks:
        - figure:
            id: profile
            caption: The profile before the first flood, to scale, with its dams.
            columns: 1
            panels:
              - to_scale: true
                x: {label: Distance}
                y: {label: Bed level}
                layers:
                  - {mark: line, from: profile, x: x_m, y: z_m, colour: black}
                  - {mark: rule, from: drawn_dams, x: x_m, text: dam, colour: grey}
        - figure:
            id: section
            labels: {dam: {format: "Dam {}"}}
            caption: >
              The dam with no repair, in one of the scenarios in which it fares worst. Such a scenario may be rare.
              The dam is to scale, and the pit's downstream side is a sketch.
              The second plot gives the three margins of stability at each flood. When one reaches zero, the dam fails.
            panels:
              - to_scale: true
                facet: dam
                x: {label: Distance downstream}
                y: {label: Level}
                layers:
                  - {mark: shape, from: section, x: along_m, y: level_m, series: part, colours: {ground: yellow, scour: white, dam: grey}}
              - x: {label: Time, min: 0}
                y: {label: Margin, min: 0, max: 1}
                layers:
                  - {mark: step, from: margins, x: time_years, y: bearing, name: Bearing}
                  - {mark: step, from: margins, x: time_years, y: overturning, name: Overturning}
                  - {mark: step, from: margins, x: time_years, y: sliding, name: Sliding}
                  - {mark: points, from: margins, x: time_years, y: governing, name: The one that governs, colour: black}
