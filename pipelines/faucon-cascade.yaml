# The three Faucon dams as one system, in which a failure lowers the bed under the next dam upstream.
name: faucon-cascade
seed: 1

params:
  histories: 2000
  neglect_histories: 2000
  configurations: [1]

include: [faucon/site.yaml, parts/cascade.yaml]

stages:
  inputs: {uses: read, with: {path: ../data/faucon/inputs.csv}}

report:
  inputs: inputs
  title: The three Faucon dams as one system
  intro: >
    ${histories} histories of ${horizon_years} years, with inspections and repairs on the physical state. The reach is
    the reconstruction of the Faucon study, so the results say nothing of the real dams' safety.
