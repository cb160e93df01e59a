//! Comparisons: of options with each other, and of results with published values.

kinds! {}
