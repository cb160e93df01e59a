# Floods over a series of check dams, which are inspected and repaired between them. The file that includes this one
# gives the site: the stages `profile`, `dams`, `sections` and `abacus`, and their parameters.
params:
  coupled: true
  budget_eur_per_year: null  # shared by all the dams; null for no limit
  priority: worst      # or cheapest, upstream, downstream
  played_policy: null  # a table from `optimal_policy`, to play beside the other strategies
  discount_rate: 0

include: practice.yaml

stages:
  floods:
    uses: floods
    with:
      scenarios: $histories
      horizon_years: $horizon_years
      floods_per_year: $floods_per_year
      peak_shape: $peaks.shape
      peak_scale_m3s: $peaks.scale_m3s
      max_peak_m3s: $peaks.max_m3s
      peak_s: 1800
      end_s: 3600
      trend: {frequency_per_year: $frequency_trend, size_per_year: $size_trend}

  cascade:
    uses: dam_cascade
    inputs:
      {profile: profile, dams: dams, sections: sections, abacus: abacus, floods: floods, scenarios: floods.scenarios,
       policy: $played_policy}
    with:
      bed: {law: $transport_law, d30_m: $d30_m, d50_m: $d50_m, d90_m: $d90_m, spacing_m: $spacing_m, records: 2}
      scour:
        law: $scour_law
        d90_m: $d90_m
        spillway_sides_m_per_m: $spillway_sides_m_per_m
        at_deepest_pit: $at_deepest_pit
      stability: {soil: $soil, factors: {impact: $impact}, weights: $weights, square_root: $square_root}
      thresholds: $thresholds
      horizon_years: $horizon_years
      inspection_years: $inspection_years
      repair_years: $repair_years
      max_minor: $max_minor
      max_major: $max_major
      discount_rates: $discount_rate
      coupled: $coupled
      budget_eur_per_year: $budget_eur_per_year
      costs_eur: $costs_eur
      priority: $priority
      practice:
        inspection_month: $inspection_month
        inspect_after_events: $inspect_after_events
        repair_after_events: $repair_after_events
        repair_share: $repair_share
        misread_chance: $misread_chance
        as_in_papers: $as_in_papers
