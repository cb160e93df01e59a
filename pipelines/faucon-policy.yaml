# The best way to inspect and repair one Faucon check dam, and what it gains over the paper's four strategies.
name: faucon-policy
seed: 1

params:
  dam: B96  # or B97, B95
  histories: 4000
  configurations: [1]  # all three dams stand
  played_policy: policy

use:
  decision: {path: faucon-decision.yaml, share: [dam, horizon_years, thresholds]}

replicates: {pool: decision/faucon/stays}

include: [faucon/site.yaml, parts/series.yaml, parts/policy.yaml]

stages:
  rates:
    uses: sql
    inputs: {rates: decision/faucon/laws.rates}
    with: {query: select * from rates where configuration = 1 and dam = $dam}
  net:
    uses: maintenance
    inputs: {laws: decision/laws, policy: policy}
    with:
      histories: $histories
      horizon_years: $horizon_years
      inspection_years: $inspection_years
      repair_years: $repair_years
      max_minor: $max_minor
      max_major: $max_major
      discount_rates: $discount_rate
  # On the physics, all three dams follow each strategy.
  direct_operations: {uses: sql, inputs: {t: cascade.batch_operations}, with: {query: select * from t where dam = $dam}}
  direct_amounts: {like: direct_operations, inputs: {t: cascade.amounts}}

report:
  title: The best policy for the Faucon check dam ${dam}
  intro: |
    How often should the dam be inspected, and which repair should follow each finding? The answer is computed, named Strategy optimal, and compared with the paper's four strategies over ${horizon_years} years.
    The whole cost adds up the repairs, the inspections and the risk that a worn dam adds downstream. That risk is an illustration, and describes no real place.
