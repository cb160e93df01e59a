# An earlier and harder test: a site fitted on cases 1 and 2 alone predicts cases 3 and 4. It has one slope, and none of
# the four options that follow the paper more closely. fits/faucon-holdout.yaml is its fit.
name: faucon-holdout
seed: 1

params:
  scenarios: 1000
  histories: 4000
  studies: 40
  configurations: [3, 4]
  head_slope_ratio: 1
  lower_slope_ratio: 1
  tail_slope_ratio: 1
  drop_m: 4
  d30_m: null
  spillway_sides_m_per_m: null
  at_deepest_pit: false
  lognormal_below: 15
  lognormal_below_share: 0

params_from: ../../data/faucon/holdout.csv

include: [reach.yaml, chain.yaml]
