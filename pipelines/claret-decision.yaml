# What each strategy for cleaning the Claret basin costs, and the losses that it avoids downstream.
# data/risk/claret-inputs.csv gives the source of each input. The exposure is an illustration.
name: claret-decision
seed: 1

params:
  scenarios: 2000
  histories: 5000
  horizon_years: 50
  thresholds_m3: [2200, 10000, 20000]  # where states 2, 3 and 4 start
  inspection_years: 1
  repair_years: [0.291, 0.375, 0.458]  # minor, major, corrective
  costs_eur: [17000, 42000, 59000]
  construction_eur: 1000000
  slope_m_per_m: 0.53

use:
  claret:
    path: claret.yaml
    share: [scenarios, horizon_years, thresholds_m3]

replicates: {pool: claret/routing}

include: [risk/assets.yaml, risk/decision.yaml]

stages:
  # The Claret study's stage, with yearly tables. The same name and seed give the same histories.
  maintenance:
    uses: maintenance
    inputs: {laws: claret/laws}
    with:
      horizon_years: $horizon_years
      histories: $histories
      inspection_years: $inspection_years
      repair_years: $repair_years
      yearly: true

  peaks:
    uses: outflow_peaks
    inputs: {events: claret/routing}
    with:
      thresholds_m3: $thresholds_m3
      periods_years: $periods_years
      scenarios: $scenarios
      horizon_years: $horizon_years

  hazard:
    uses: hazard
    inputs: {events: peaks.inflow}
    with: {slope_m_per_m: $slope_m_per_m}

  state_hazard:
    like: hazard
    inputs: {events: peaks.outflow}
    by: state

  inputs: {uses: read, with: {path: ../data/risk/claret-inputs.csv}}

report:
  title: What cleaning the Claret debris basin is worth
  intro: |
    The exposure is an illustration, not a survey: it is the imaginary village of Chahrour, Tacnet and Bérenguer (2023). Losses, and so benefits, scale with its value. They describe no real place.
    The basin's routed outflows give the hazard in each filling state, and a Petri net gives the chance of each state in each year. Strategy 1 allows every cleaning, strategy 2 no minor one, strategy 3 no major one, and strategy 4 only corrective ones.
  labels:
    state: {title: State, format: "State {}"}
