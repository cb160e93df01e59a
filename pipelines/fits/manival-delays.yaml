# Fits the stays in states 1 to 3 of Manival's dam 54 on strategies 2 and 4 of Table II.
#   talweg show pipelines/fits/manival-delays.yaml delays --output data/manival/delays.csv
name: manival-delays-fit
include: [manival.yaml]

stages:
  delays_trial:
    like: trial
    inputs: {laws: tables_laws}
  delays_computed:
    like: computed
    inputs: {sojourn: delays_trial.sojourn}

  delays:
    uses: calibrate
    inputs: {target: target}
    with:
      table: delays_computed
      keys: [id]
      value: years
      weight: weight
      vary:
        delays_years.0: {min: 2, max: 60}
        delays_years.1: {min: 2, max: 60}
        delays_years.2: {min: 2, max: 60}
        shares_at_zero.1: {min: 0, max: 0.9}
        shares_at_zero.2: {min: 0, max: 0.9}
      evaluations: 1500
