//! Debris flows, and their routing through a basin.

kinds! {}
