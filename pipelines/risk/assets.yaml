# From hazard to risk. The file that includes this one has the stages `hazard` and `state_hazard`.
# The exposure is the risk paper's illustration, not a survey.
params:
  max_area_m2: 1000000
  built_share: 0.4
  asset_area_m2: 100
  asset_value_eur_per_m2: 2000
  exposure_reduction: 0.1
  damage_reduction: 0.1
  # The points of the hazard curve, about 20 to a decade. The longest was chosen on the paper's R.
  periods_years: [2, 2.01, 2.05, 2.12, 2.24, 2.5, 2.8, 3.15, 3.55, 4, 4.5, 5, 5.6, 6.3, 7.1, 8, 9, 10, 11.2, 12.5, 14,
    16, 18, 20, 22.4, 25, 28, 31.5, 35.5, 40, 45, 50, 56, 63, 71, 80, 90, 100, 112, 125, 140, 160, 180, 200]

stages:
  exposure:  # Eqs. 4 to 6. Or `read` a table of probability and exposed_eur
    uses: exposure
    inputs: {hazard: hazard}
    with:
      max_area_m2: $max_area_m2
      built_share: $built_share
      asset_area_m2: $asset_area_m2
      asset_value_eur_per_m2: $asset_value_eur_per_m2
      reduction: $exposure_reduction

  vulnerability:  # Eq. 7. Or `read` a table of intensity_m_per_s and damage
    uses: vulnerability
    with: {coefficient: 0.0094, exponent: 2.775, reduction: $damage_reduction}

  unprotected:  # Eqs. 3 and 8
    uses: expected_loss
    inputs: {hazard: hazard, exposure: exposure, vulnerability: vulnerability}

  risk:
    like: unprotected
    inputs: {hazard: state_hazard}
    by: state

report:
  labels:
    probability: {title: Yearly probability}
    intensity_m_per_s: {title: Velocity}
    time_years: {title: Time}
