# The risk below a protection system in each of three states, and its benefit over time.
# Chahrour, Tacnet and Bérenguer (2023), ICASP 14, paper 437.
# data/risk/inputs.csv gives the source of each input. The exposure is the paper's illustration.
name: risk

params:
  reductions: [0.8, 0.5, 0]  # of the intensity, by a new, a poor and a failed system
  limit_m_per_s: 13  # a faster flow is not reduced
  rates_per_year: [0.05, 0.02]  # of leaving states 1 and 2
  stays: fixed  # or exponential
  horizon_years: 100
  construction_eur: 1000000
  discount_rate: 0

include: [risk/hazard.yaml, risk/assets.yaml, risk/ledger.yaml, risk/report.yaml]

stages:
  state_hazard:  # Figure 4
    uses: protection
    inputs: {hazard: hazard}
    with: {reductions: $reductions, limit_m_per_s: $limit_m_per_s}

  states:  # Eqs. 1 and 2
    uses: deterioration
    with: {rates_per_year: $rates_per_year, stays: $stays, horizon_years: $horizon_years}

  benefit:  # Figure 6 is its `yearly`
    uses: cost_benefit
    inputs: {states: states, risk: risk, unprotected: unprotected}
    with: {horizon_years: $horizon_years, discount_rate: $discount_rate, construction_eur: $construction_eur}
