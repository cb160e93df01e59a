# The risk paper's hazard. Its volumes are not published: these follow the Claret paper's law.
# A `read` stage can replace `volumes` (period_years, volume_m3) or `hazard` (probability, intensity_m_per_s).
params:
  debris_volumes: {shape: -0.49, scale_m3: 27172.8}
  debris_flows_per_year: 0.5
  slope_m_per_m: 0.53

stages:
  volumes:
    uses: return_volumes
    with: {volumes: $debris_volumes, rate_per_year: $debris_flows_per_year, periods_years: $periods_years}

  hazard:  # Eqs. 9 to 11
    uses: hazard
    inputs: {events: volumes}
    with: {slope_m_per_m: $slope_m_per_m}
