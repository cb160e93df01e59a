# One event in a basin, drawn. The file that includes this one has the stages `records` and `routing`.
stages:
  largest:
    uses: sql
    inputs: {records: records}
    with: {query: "select 1 as scenario, 0.0 as time_years, max(volume_m3) as volume_m3 from records"}
  traced: {like: routing, inputs: {events: largest}, with: {traced: 1}}

report:
  labels:
    opening: {format: "Opening {}"}
  sections:
    - title: One event
      blocks:
        - figure:
            id: event
            caption: The largest recorded volume, sent once through the empty basin. Other boulders would jam it at other times.
            height_px: 170
            panels:
              - x: {label: Time}
                y: {label: Discharge}
                layers:
                  - {mark: line, from: traced.series, x: time_s, y: inflow_m3s, name: Inflow, colour: black}
                  - {mark: line, from: traced.series, x: time_s, y: outflow_m3s, name: Outflow, colour: red}
              - x: {label: Time}
                y: {label: Level at the dam}
                layers: [{mark: line, from: traced.series, x: time_s, y: level_m, colour: black}]
              - x: {label: Time}
                y: {label: Height of the jam, min: 0}
                layers: [{mark: step, from: traced.jams, x: time_s, y: height_m, series: opening}]
              - x: {label: Time}
                y: {label: Width of the jam, min: 0}
                layers: [{mark: step, from: traced.jams, x: time_s, y: width_m, series: opening}]
