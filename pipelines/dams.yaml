# A series of check dams, from a surveyed profile to the cheapest way to maintain one of them.
# The site is made up. Put your own tables in place of the three files, in any form that a spreadsheet saves.
name: dams
seed: 1

params:
  dam: Middle                       # the one to maintain
  floods_per_year: 0.1
  peaks: {shape: 3, scale_m3s: 2}   # a gamma law of the peak discharge
  d50_m: 0.04
  d90_m: 0.1
  soil: {friction_deg: 35, limit_pressure_kpa: 2000}
  states: [good, poor, very poor, failed]
  thresholds: [0.7, 0.5, 0.2]       # the indicator S_g at which each state after the first starts
  inspection_years: 1
  repair_years: [0.02, 0.1, 0.35]   # minor, major and corrective
  max_minor: 3                      # between two rebuildings
  max_major: 2
  costs_eur: [8000, 50000, 170000]
  inspection_cost_eur: 0
  state_cost_eur_per_year: 0        # a list, such as [0, 0, 5000, 40000]. With none, neglect costs nothing
  discount_rate: 0
  lognormal_below: 15
  horizon_years: 100
  scenarios: 300                    # series of floods run over the bed
  histories: 5000                   # histories of inspection and repair

include:
  - parts/maintenance.yaml          # laws, maintenance, costs and their ranking
  - parts/dam-drawings.yaml         # the profile, the dam's section with its pit, and its margins

stages:
  profile: {uses: read, with: {path: ../data/dams/profile.csv, convert: true}}  # x_m, z_m, width_m, floor_m
  dams: {uses: read, with: {path: ../data/dams/dams.csv, convert: true}}        # places and dimensions
  abacus: {uses: read, with: {path: ../data/dams/abacus.csv, convert: true}}    # the proportions of a scour pit

  floods:
    uses: floods
    with:
      scenarios: $scenarios
      horizon_years: $horizon_years
      floods_per_year: $floods_per_year
      peak_shape: $peaks.shape
      peak_scale_m3s: $peaks.scale_m3s
      peak_s: 1800
      end_s: 3600
  bed:
    uses: bed_evolution
    inputs: {profile: profile, floods: floods, dams: dams}
    with: {law: rickenmann_1991, d50_m: $d50_m, d90_m: $d90_m, spacing_m: 5, watch: [$dam]}
  scour:
    uses: scour
    inputs: {flow: bed.flow, dams: dams, abacus: abacus}
    with: {d90_m: $d90_m}
  stability:
    uses: stability
    inputs: {scour: scour, dams: dams, scenarios: floods.scenarios}
    with: {soil: $soil}
  stays:
    uses: stays
    inputs: {trajectories: stability}
    with: {column: indicator, direction: falling, thresholds: $thresholds, states: $states, horizon_years: $horizon_years}

  # For the drawings.
  sections: {uses: sql, inputs: {dams: dams}, with: {query: select * from dams}}
  drawn_dams: {like: sections}
  drawn_dam: {uses: sql, inputs: {t: stability}, with: {query: select distinct dam from t}}

report:
  title: Maintaining the dam "${dam}"
  intro: The example's site is made up. Replace this line of the pipeline with a description of your own.
  input_sources:                    # where each input comes from. The report lists them under Inputs
    profile: Made up
    dams: Made up
    abacus: A stand-in for a design chart
  sections:
    - title: Bed and stability
      blocks:
        - figure:
            id: deterioration
            caption: The bed after each flood of the first scenario, and the dam's lowest S_g so far in ten scenarios with no repair.
            panels:
              - x: {label: Distance downstream}
                y: {label: Bed level}
                layers: [{mark: line, from: bed.history, x: x_m, y: z_m, each: flood}]
              - y: {label: Indicator S_g, min: 0, max: 1}
                layers:
                  - {mark: step, from: stability, where: {scenario: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10]}, x: time_years, y: lowest, each: scenario}
