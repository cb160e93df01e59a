# The 39 Manival dams as one system, in which a failure lowers the bed under the next dam upstream.
name: manival-cascade
seed: 1

params:
  histories: 1000
  neglect_histories: 200  # each is simulated once for every dam

include: [manival/site.yaml, parts/cascade.yaml]

stages:
  inputs: {uses: read, with: {path: ../data/manival/inputs.csv}}

report:
  inputs: inputs
  title: The 39 Manival dams as one system
  intro: >
    ${histories} histories of ${horizon_years} years, with inspections and repairs on the physical state. The reach is
    the reconstruction of the Manival study, so the results say nothing of the real dams' safety.
