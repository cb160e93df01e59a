//! Searches along one number, in a fixed count of steps, so that they end alike on every CPU.

/// The least number from `low` to `high` at which a condition holds, by bisection. It must hold from there on.
pub fn first_where(mut low: f64, mut high: f64, halvings: usize, holds: impl Fn(f64) -> bool) -> f64 {
    for _ in 0..halvings {
        let middle = f64::midpoint(low, high);
        if holds(middle) { high = middle } else { low = middle }
    }
    high
}

/// Where a function with one peak between `low` and `high` has it. Each step drops a third of the range.
pub fn peak_between(mut low: f64, mut high: f64, steps: usize, height: impl Fn(f64) -> f64) -> f64 {
    for _ in 0..steps {
        let third = (high - low) / 3.0;
        if height(low + third) < height(high - third) { low += third } else { high -= third }
    }
    f64::midpoint(low, high)
}
