//! Sums over many histories, in constant memory and in an order that no thread count changes.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};

/// Histories that one thread runs in a row. Changing it changes the last bits of every mean.
pub const BLOCK: usize = 256;

/// A running mean and spread, by Welford's method.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Moments {
    count: f64,
    mean: f64,
    /// The sum of squared distances from the mean.
    squares: f64,
}

impl Moments {
    #[inline]
    pub fn add(&mut self, value: f64) {
        self.count += 1.0;
        let gap = value - self.mean;
        self.mean += gap / self.count;
        self.squares += gap * (value - self.mean);
    }

    pub fn merge(&mut self, other: &Self) {
        if other.count > 0.0 {
            let gap = other.mean - self.mean;
            let share = other.count / (self.count + other.count);
            self.mean += gap * share;
            self.squares += other.squares + gap * gap * self.count * share;
            self.count += other.count;
        }
    }

    pub fn mean(&self) -> f64 {
        self.mean
    }

    /// The sample's standard deviation. One value gives none.
    pub fn std_dev(&self) -> Option<f64> {
        (self.count > 1.0).then(|| (self.squares / (self.count - 1.0)).sqrt())
    }

    /// The standard error of the mean. One value gives none.
    pub fn std_err(&self) -> Option<f64> {
        (self.count > 1.0).then(|| (self.squares / (self.count - 1.0) / self.count).sqrt())
    }
}

/// Halves `items` down to blocks, runs them in parallel, and merges the halves left to right.
/// The error is that of the first block that fails; later blocks are then skipped.
pub fn gather<T: Send, E: Send>(
    items: Range<usize>,
    block: usize,
    run: impl Fn(Range<usize>) -> Result<T, E> + Sync,
    merge: impl Fn(&mut T, T) + Sync,
) -> Result<T, E> {
    let failed_at = AtomicUsize::new(usize::MAX);
    halve(items, block, &run, &merge, &failed_at).map_err(|error| error.expect("a skipped block follows a failed one"))
}

fn halve<T: Send, E: Send>(
    items: Range<usize>,
    block: usize,
    run: &(impl Fn(Range<usize>) -> Result<T, E> + Sync),
    merge: &(impl Fn(&mut T, T) + Sync),
    failed_at: &AtomicUsize,
) -> Result<T, Option<E>> {
    let Range { start, end } = items;
    if start > failed_at.load(Ordering::Relaxed) {
        return Err(None);
    }
    if items.len() <= block {
        return run(items).map_err(|error| {
            failed_at.fetch_min(start, Ordering::Relaxed);
            Some(error)
        });
    }
    let half = |items| halve(items, block, run, merge, failed_at);
    let middle = start.midpoint(end);
    let (left, right) = rayon::join(|| half(start..middle), || half(middle..end));
    let mut total = left?;
    merge(&mut total, right?);
    Ok(total)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn merged_moments_match_the_closed_form() {
        let run = |items: Range<usize>| {
            let mut moments = Moments::default();
            for item in items {
                moments.add(1e9 + item as f64);
            }
            Ok::<_, ()>(moments)
        };
        let all = gather(0..1001, 7, run, |total, more| total.merge(&more)).unwrap();
        // 0 to n - 1 have the sample variance n (n + 1) / 12. The offset costs nine of the sixteen digits.
        assert!((all.mean() - 1e9 - 500.0).abs() < 1e-5);
        assert!((all.std_err().unwrap() - (1002.0_f64 / 12.0).sqrt()).abs() < 1e-6);
    }

    #[test]
    fn the_first_failure_is_the_one_reported() {
        let run = |items: Range<usize>| if items.start >= 300 { Err(items.start) } else { Ok(()) };
        assert_eq!(gather(0..1000, 1, run, |_, ()| ()), Err(300));
    }
}
