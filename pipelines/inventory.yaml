# An owner's check dams, from their inspection records to a programme of works under a yearly budget.
# The owner is made up. Put your own spreadsheet in place of the example's.
name: inventory
seed: 1

params:
  budget_eur_per_year: 400000             # for inspections and works; null is no limit
  years: 10
  states: [new, good, fair, poor, failed] # the spreadsheet's grades, from the best
  operations:                             # prices for a dam whose `size` is 1
    patch: {cost_eur: 8000, from: [fair], to: good}
    repair: {cost_eur: 40000, from: [poor], to: good}
    rebuild: {cost_eur: 150000, from: [poor, failed], to: new}
  # The mean loss in a year. A dam's own `failure_eur_per_year` replaces the last, and scales the others.
  state_cost_eur_per_year: [0, 0, 300, 2500, 15000]
  inspection_cost_eur: 400
  discount_rate: 0.03
  intervals_years: [1, 2, 3, 4, 6, 10]    # the times between inspections among which the best policy chooses
  inspection_years: 3                     # under "worst first" and "on failure only"
  histories: 1000

stages:
  # One row a dam: structure, material, size, failure_eur_per_year, and its grades in one column a year.
  inventory: {uses: read, with: {path: ../data/inventory/inventory.xlsx}}

  rates:
    uses: fit_markov
    inputs: {inspections: inventory}
    by: [material]
    with: {states: $states, improved: repair}
  policy:
    uses: optimal_policy
    inputs: {rates: rates}
    by: [material]
    with:
      states: $states
      operations: $operations
      state_cost_eur_per_year: $state_cost_eur_per_year
      inspection_cost_eur: $inspection_cost_eur
      discount_rate: $discount_rate
      intervals_years: $intervals_years
  programme:
    uses: programme
    inputs: {structures: rates.latest, rates: rates}
    with:
      group: material
      states: $states
      operations: $operations
      state_cost_eur_per_year: $state_cost_eur_per_year
      inspection_cost_eur: $inspection_cost_eur
      discount_rate: $discount_rate
      intervals_years: $intervals_years
      budget_eur_per_year: $budget_eur_per_year
      years: $years
      inspection_years: $inspection_years
      histories: $histories

  works:                                  # the list to hand over: talweg show PIPELINE works --output works.xlsx
    uses: sql
    inputs: {listed: programme.works, latest: rates.latest}
    with:
      query: >
        select w.year, w.structure, l.material, w.operation, w.cost_eur, w.chance, w.state_name as expected_grade,
               l.state_name as last_grade, cast(floor(l.time) as integer) as last_inspected
        from listed w join latest l on w.structure = l.structure

include: inventory/report.yaml

report:
  title: A programme of works for ${years} years
  intro: The example's owner, dams and prices are made up. Replace this line with a description of your own.
  input_sources:                          # where each input comes from. The report lists them under Inputs
    inventory: Made up
    operations: Made up
