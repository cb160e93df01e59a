# One event through structures in series. The tables in data/ come from an MCB3 input folder.
name: event
seed: 1

params:
  event: ~  # a row of data/events.csv
  runs: 100
  boulders: true
  sample: false  # true draws each run's inputs from their ranges; false takes the best estimates
  jam_window_s: ~  # boulders that arrive within this time can jam together; MCB3 takes its step, 1 s

stages:
  events: {uses: read, with: {path: data/events.csv, types: {event: text}}}
  structures: {uses: read, with: {path: data/structures.csv, types: {structure: text}}}
  openings: {uses: read, with: {path: data/openings.csv, types: {structure: text}}}
  storage: {uses: read, with: {path: data/storage.csv, types: {structure: text}}}
  classes: {uses: read, with: {path: data/boulders.csv}}
  carried:
    uses: sql
    inputs: {classes: classes}
    with: {query: select * from classes where $boulders}

  event_runs: {uses: sample_ranges, inputs: {table: events}, with: {runs: $runs, sample: $sample}}
  structure_runs: {uses: sample_ranges, inputs: {table: structures}, with: {runs: $runs, sample: $sample}}
  boulder_runs: {uses: sample_ranges, inputs: {table: carried}, with: {runs: $runs, sample: $sample}}

  routed:
    uses: barrier_series
    inputs: {events: event_runs, structures: structure_runs, storage: storage, openings: openings, boulders: boulder_runs}
    with: {event: $event, jam_window_s: $jam_window_s}

  summary:
    uses: sql
    inputs: {routed: routed}
    with:
      query: >
        select structure, run, peak_out_m3s, max_stored_m3, final_stored_m3, max_level_m, peak_in_m3s, released_m3
        from routed
  means:
    uses: sql
    inputs: {summary: summary}
    with:
      query: >
        select structure, avg(peak_in_m3s) as peak_in_m3s, avg(peak_out_m3s) as peak_out_m3s,
          avg(max_stored_m3) as max_stored_m3, avg(final_stored_m3) as final_stored_m3,
          avg(max_level_m) as max_level_m, max(max_level_m) as highest_level_m
        from summary group by structure

  first_event:
    uses: sql
    inputs: {events: event_runs}
    with: {query: select * from events where run = 1}
  first_run:
    like: routed
    inputs: {events: first_event}
    with: {traced: true}

report:
  title: The event "${event}" through the structures
  labels:
    structure: {title: Structure}
  sections:
    - title: All ${runs} runs
      blocks:
        - table:
            id: means
            caption: Means over the runs, and the highest level of any.
            from: means
            rows: structure
            columns:
              - {column: peak_in_m3s, label: Peak in (m³/s), decimals: 1}
              - {column: peak_out_m3s, label: Peak out (m³/s), decimals: 1}
              - {column: max_stored_m3, label: Most stored (m³), decimals: 0}
              - {column: final_stored_m3, label: Left behind (m³), decimals: 0}
              - {column: max_level_m, label: Top level (m), decimals: 2}
              - {column: highest_level_m, label: Highest of any run (m), decimals: 2}
        - figure:
            id: runs
            caption: Each point is a run.
            columns: 1
            panels:
              - x: {label: Most stored}
                y: {label: Peak out}
                layers: [{mark: points, from: summary, x: max_stored_m3, y: peak_out_m3s, series: structure}]
    - title: The first run
      blocks:
        - figure:
            id: first-run
            caption: What leaves each structure, and what it holds.
            panels:
              - x: &minutes {label: Time, unit: min, scale: 0.016666666666666666}
                y: {label: Outflow}
                layers: [{mark: line, from: first_run.series, x: time_s, y: outflow_m3s, series: structure}]
              - x: *minutes
                y: {label: Stored}
                layers: [{mark: line, from: first_run.series, x: time_s, y: stored_m3, series: structure}]
