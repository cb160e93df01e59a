# Each value that the risk paper prints, beside the value computed here.
stages:
  published:
    uses: read
    with: {path: ../../data/published.csv, types: {published: text, corrected: text}}

  touched:  # Figure 3b, from any table of exposure
    uses: sql
    inputs: {losses: unprotected.losses}
    with:
      query: >
        select probability,
          round(exposed_eur / nullif((1.0 - $exposure_reduction) * $asset_area_m2 * $asset_value_eur_per_m2, 0), 6) as assets
        from losses

  ledger:
    uses: ledger
    inputs:
      published: published
      unprotected: unprotected
      losses: unprotected.losses
      touched: touched
      risk: risk
      stays: states.stays
    with:
      prefix: risk/
      holds_for:
        debris_volumes: {shape: -0.49, scale_m3: 27172.8}
        debris_flows_per_year: 0.5
        slope_m_per_m: 0.53
        max_area_m2: 1000000
        built_share: 0.4
        asset_area_m2: 100
        asset_value_eur_per_m2: 2000
        exposure_reduction: 0.1
        damage_reduction: 0.1
        reductions: [0.8, 0.5, 0]
        limit_m_per_s: 13
        rates_per_year: [0.05, 0.02]
      values:
        - id: risk/text/R
          from: unprotected
          column: risk_eur_per_year
          scale: 0.000001
          route: physics
          role: fitted
          cause: &unpublished The paper's volumes and return periods are not published
        # A failed system is no system, so R3 is R again.
        - id: "risk/text/R{state}"
          from: risk
          column: risk_eur_per_year
          where: {state: 3}
          scale: 0.000001
          route: physics
          role: fitted
          cause: *unpublished
        - id: "risk/text/R{state}"
          from: risk
          column: risk_eur_per_year
          where: {state: [1, 2]}
          baseline: {R1: R, R2: R}
          scale: 0.000001
          route: physics
          role: predicted
          cause: The benefit depends on how often the velocity passes 13 m/s, and the return periods that set this are not published
        - id: "risk/text/touched_assets_P{probability}"
          from: touched
          column: assets
          route: physics
          role: exact
          missing: &no_point The hazard curve has no point at this probability
        # Any velocity above 10 m/s gives this loss, so the rebuilt hazard plays no part.
        - id: "risk/text/loss_P{probability}"
          from: losses
          column: loss_eur
          scale: 0.000001
          route: physics
          role: exact
          missing: *no_point
        - {id: "risk/text/T{state}-{next}", from: stays, column: years, route: physics, role: exact}
