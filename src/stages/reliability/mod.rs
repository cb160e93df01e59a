//! From trajectories to laws of durations, nets, maintenance and costs.

kinds! {}
