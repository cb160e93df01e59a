# What each strategy for repairing a Faucon check dam costs, and the losses that it avoids downstream.
# data/risk/faucon-inputs.csv gives the source of each input. Hazard and exposure are an illustration.
name: faucon-decision
seed: 1

params:
  dam: B96  # or B97, B95; it must stand in the configuration
  configuration: 1  # all three dams; 2, 3 and 4 lack B96, B95 and B97
  scenarios: 1000
  histories: 4000
  horizon_years: 100
  thresholds: [0.7, 0.5, 0.2]  # where states 2, 3 and 4 start
  inspection_years: 1
  repair_years: [0.0138, 0.083, 0.333]  # minor, major, corrective
  max_minor: 3
  max_major: 2
  costs_eur: [7000, 50000, 174000]
  construction_eur: 174000
  reductions: [0.8, 0.5, 0.5, 0]  # the risk paper's new, poor (twice) and failed system
  limit_m_per_s: 13  # a faster flow is not reduced

use:
  faucon:
    path: faucon.yaml
    share: [scenarios, horizon_years, thresholds]

replicates: {pool: faucon/stays}

include: [risk/hazard.yaml, risk/assets.yaml, risk/decision.yaml]

stages:
  laws:
    uses: sql
    inputs: {laws: faucon/laws}
    with: {query: select * from laws where configuration = $configuration and dam = $dam}

  # The Faucon study's stage, for one dam and with yearly tables. The same name and seed give the same histories.
  maintenance:
    uses: maintenance
    inputs: {laws: laws}
    with:
      horizon_years: $horizon_years
      histories: $histories
      inspection_years: $inspection_years
      repair_years: $repair_years
      max_minor: $max_minor
      max_major: $max_major
      yearly: true

  state_hazard:
    uses: protection
    inputs: {hazard: hazard}
    with: {reductions: $reductions, limit_m_per_s: $limit_m_per_s}

  inputs: {uses: read, with: {path: ../data/risk/faucon-inputs.csv}}

report:
  title: What repairing the Faucon check dam ${dam} is worth
  intro: |
    The exposure is an illustration, not a survey. So are the hazard and the protection: the debris flows, the village and the reduction factors are those of Chahrour, Tacnet and Bérenguer (2023), and this one dam stands for their whole system. The sums describe no real place.
    Floods scour the dam, and a Petri net gives the chance of each state in each year. Strategy 1 allows every repair, strategy 2 no minor one, strategy 3 no major one, and strategy 4 only rebuilding.
  labels:
    state: {title: State, format: "State {}"}
