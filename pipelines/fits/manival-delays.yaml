# Fits the mean stay in states 1 to 3 of Manival's dam 54 on strategy 4 of Table II.
#   talweg show pipelines/fits/manival-delays.yaml delays --output data/manival/delays.csv
name: manival-delays-fit
include: [manival.yaml]

stages:
  delays_trial:
    like: trial
    inputs: {laws: tables_laws}

  delays:
    uses: calibrate
    inputs: {target: target}
    with:
      table: delays_trial.sojourn
      keys: [state]
      value: years
      weight: weight
      vary:
        delays_years.0: {min: 2, max: 100, start: 25}
        delays_years.1: {min: 2, max: 100, start: 15}
        delays_years.2: {min: 2, max: 100, start: 15}
      evaluations: 150
