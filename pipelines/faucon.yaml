# Three check dams of the Faucon torrent, from floods to maintenance costs, with each dam gone in turn.
# Chahrour, Bérenguer and Tacnet (2024), Reliability Engineering & System Safety 243, 109875.
# data/faucon/inputs.csv gives the source of each input.
name: faucon
seed: 1

params:
  scenarios: 1000  # the paper has 100
  histories: 4000  # the paper has 1,000
  configurations: [1, 2, 3, 4]  # all three dams; without B96; without B95; without B97

# The site's parameters are in faucon/reach.yaml.
include:
  [faucon/site.yaml, faucon/chain.yaml, faucon/figures.yaml, faucon/tables-route.yaml,
   faucon/ledger.yaml, faucon/report.yaml, parts/dam-drawings.yaml]

stages:
  sojourn:  # Table 5
    uses: sql
    inputs: {sojourn: maintenance.sojourn}
    with: {query: select * from sojourn}

  operations:  # Table 6
    uses: sql
    inputs: {operations: maintenance.operations}
    with: {query: "select configuration, dam, strategy, operation, mean, sd, mean_se from operations"}

  costs:  # Figure 14
    uses: costs
    inputs: {operations: maintenance.operations}
    by: [configuration, dam]
    with: {costs_eur: $costs_eur}
