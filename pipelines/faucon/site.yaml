# The Faucon's site: reach.yaml, with its fitted dimensions. faucon.yaml and faucon-cascade.yaml share it.
#
# Fitted by fits/faucon.yaml: slope, from B97 to B96; head_slope_ratio, lower_slope_ratio and tail_slope_ratio, the
# other reaches' slopes over that one; the lengths head_m, upper_gap_m, lower_gap_m and tail_m, from upstream down;
# drop_m; footing_m, below the toe; base_m; pit_depth_factor and pit_width_factor.
params_from: ../../data/faucon/fitted.csv

include: [reach.yaml]
