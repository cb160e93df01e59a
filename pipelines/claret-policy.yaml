# The best way to inspect and clean the Claret basin, and what it gains over the paper's four strategies.
name: claret-policy
seed: 1

params:
  histories: 4000
  horizon_years: 50
  thresholds_m3: [2200, 10000, 20000]
  inspection_years: 1  # of the paper's strategies
  repair_years: [0.291, 0.375, 0.458]
  costs_eur: [17000, 42000, 59000]

use:
  decision: {path: claret-decision.yaml, share: [horizon_years, thresholds_m3]}
  direct: {path: claret-direct.yaml, share: [histories, horizon_years]}

replicates: {pool: decision/claret/routing}

include: parts/policy.yaml

stages:
  rates: {uses: sql, inputs: {rates: decision/claret/laws.rates}, with: {query: select * from rates}}
  net:
    uses: maintenance
    inputs: {laws: decision/claret/laws, policy: policy}
    with:
      histories: $histories
      horizon_years: $horizon_years
      inspection_years: $inspection_years
      repair_years: $repair_years
      discount_rates: $discount_rate
  direct:
    uses: direct_basin
    inputs:
      events: direct/flows
      storage: decision/claret/storage
      openings: decision/claret/openings
      boulders: decision/claret/boulders
      policy: policy
    with:
      thresholds_m3: $thresholds_m3
      horizon_years: $horizon_years
      inspection_years: $inspection_years
      repair_years: $repair_years
      discount_rates: $discount_rate
  direct_operations: {uses: sql, inputs: {t: direct.batch_operations}, with: {query: select * from t}}
  direct_amounts: {like: direct_operations, inputs: {t: direct.amounts}}

report:
  title: The best policy for the Claret basin
  intro: |
    How often should the basin be inspected, and which cleaning should follow each finding? The answer is computed, named Strategy optimal, and compared with the paper's four strategies over ${horizon_years} years.
    The whole cost adds up the cleanings, the inspections and the risk that a filling basin adds downstream. That risk is an illustration, and describes no real place.
