# From floods to maintenance, on the reach of reach.yaml. faucon.yaml and holdout.yaml share it.
params:
  # A rare transition gets a lognormal law. The paper's rule is 15 observations in 100 scenarios.
  lognormal_below: 0
  lognormal_below_share: 0.15

# Studies of the paper's size, drawn from this study's scenarios.
replicates: {count: $studies, scenarios: 100, histories: 1000, pool: stays, column: study}

stages:
  floods:
    uses: floods
    with:
      scenarios: $scenarios
      horizon_years: $horizon_years
      floods_per_year: $floods_per_year
      peak_shape: $peaks.shape
      peak_scale_m3s: $peaks.scale_m3s
      max_peak_m3s: $peaks.max_m3s
      peak_s: 1800
      end_s: 3600

  bed:
    uses: bed_evolution
    inputs: {profile: profile, floods: floods, dams: dams}
    by: configuration
    with: {law: $transport_law, d30_m: $d30_m, d50_m: $d50_m, d90_m: $d90_m, spacing_m: $spacing_m, records: 2}

  scour:
    uses: scour
    inputs: {flow: bed.flow, dams: sections, abacus: abacus}
    by: configuration
    with:
      law: $scour_law
      d90_m: $d90_m
      spillway_sides_m_per_m: $spillway_sides_m_per_m
      at_deepest_pit: $at_deepest_pit

  stability:
    uses: stability
    inputs: {scour: scour, dams: sections, scenarios: floods.scenarios}
    by: configuration
    with: {soil: $soil, factors: {impact: $impact}, weights: $weights, square_root: $square_root}

  stays:
    uses: stays
    inputs: {trajectories: stability}
    by: [configuration, dam]
    with: {column: indicator, direction: falling, thresholds: $thresholds, horizon_years: $horizon_years}

  laws:  # Tables 3 and 4, and Figure 13
    uses: transition_laws
    inputs: {stays: stays}
    by: [configuration, dam]
    with: {lognormal_below: $lognormal_below, lognormal_below_share: $lognormal_below_share}

  maintenance:
    uses: maintenance
    inputs: {laws: laws}
    by: [configuration, dam]
    with:
      horizon_years: $horizon_years
      histories: $histories
      inspection_years: $inspection_years
      repair_years: $repair_years
      max_minor: $max_minor
      max_major: $max_major

  # The paper's Table 5 leaves out the time under major repair, which is that of state 3.
  counted_sojourn:
    uses: sql
    inputs: {sojourn: maintenance.sojourn}
    with: {query: "select *, years - case when state = 3 then repair_years else 0 end as counted_years from sojourn"}

  study_stays: {replicates_of: stays}
  study_laws: {replicates_of: laws}
  study_maintenance: {replicates_of: maintenance}
  study_counted_sojourn:
    like: counted_sojourn
    inputs: {sojourn: study_maintenance.sojourn}
