stages:
  observed: {uses: read, with: {path: durations.csv}}
  curve: {uses: kaplan_meier, inputs: {durations: observed}}
