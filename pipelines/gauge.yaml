# The law of a torrent's floods, from a gauge's record. The record is made up: 25 years of daily means, with gaps.
name: gauge
seed: 1

params:
  law: gev                    # or gumbel, or pareto
  method: maximum_likelihood  # or l_moments
  threshold_m3s: 1.5          # for pareto
  peak_factor: 2              # a flood's peak over its daily mean

stages:
  record: {uses: read, with: {path: ../data/gauge/discharge.csv, convert: true}}  # date, discharge_m3s, flag
  fit:
    uses: fit_floods
    inputs: {gauge: record}
    with:
      law: $law
      method: $method
      threshold_m3s: $threshold_m3s
      peak_factor: $peak_factor
      min_coverage: 0.9
      drop_flags: [ice]
      keep_flags: [estimated]

report:
  title: Floods at the gauge
  intro: The example's record is made up. Replace this line of the pipeline with a description of your own.
  input_sources: {record: Made up}  # where each input comes from. The report lists them under Inputs
  labels:
    period_years: {title: Return period (years)}
    peak_m3s: {title: Peak discharge}
  sections:
    - title: Return levels
      blocks:
        - figure:
            id: return-levels
            caption: The fitted law with its 95 % interval, and the recorded peaks as points.
            panels:
              - x: {label: Return period, log: true}
                y: {label: Peak discharge, min: 0}
                layers:
                  - {mark: line, from: fit.levels, x: period_years, y: peak_m3s, low: peak_m3s_low, high: peak_m3s_high}
                  - {mark: points, from: fit.observed, x: period_years, y: peak_m3s}
        - table:
            id: levels
            caption: The peak discharge of each return period, with its 95 % interval.
            from: fit.levels
            where: {period_years: [2, 10, 30, 100]}
            rows: period_years
            columns:
              - {column: peak_m3s, label: Peak (m³/s), decimals: 1}
              - {column: peak_m3s_low, label: From, decimals: 1}
              - {column: peak_m3s_high, label: To, decimals: 1}
    - title: The record
      blocks:
        - figure:
            id: coverage
            caption: The share of each water year that has readings.
            panels:
              - x: {label: Water year, discrete: true}
                y: {label: Coverage, unit: "%", scale: 100, min: 0}
                layers: [{mark: bars, from: fit.years, x: water_year, y: coverage}]
