# The design chart of the scour pit: the stage `given_abacus`, scaled by two fitted factors. With a real chart, set both to 1.
stages:
  abacus:
    uses: sql
    inputs: {abacus: given_abacus}
    with:
      query: >
        select contraction, depth_ratio * $pit_depth_factor as depth_ratio,
          width_ratio * $pit_width_factor as width_ratio, length_ratio
        from abacus
