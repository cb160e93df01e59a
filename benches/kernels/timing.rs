//! Times some ways of doing one job against each other.

use std::hint::black_box;
use std::time::Instant;

use talweg_maintenance::statistics::Moments;

/// Each run takes milliseconds and the best counts, so that other work on the machine matters little.
const ROUNDS: usize = 60;

type Entrant<'a, T> = (&'a str, &'a dyn Fn() -> T);

/// Runs the entrants in turn, and prints each one's time for an item and its speed against the first.
pub fn race<T>(title: &str, (items, item): (usize, &str), entrants: &[Entrant<'_, T>]) {
    let mut best_s = vec![f64::INFINITY; entrants.len()];
    for _ in 0..ROUNDS {
        for ((_, run), best_s) in entrants.iter().zip(&mut best_s) {
            let start = Instant::now();
            black_box(run());
            *best_s = best_s.min(start.elapsed().as_secs_f64());
        }
    }
    println!("{title}");
    for ((name, _), time_s) in entrants.iter().zip(&best_s) {
        println!("  {name:<16}{:>9.2} µs/{item:<8}{:>6.2} x", 1e6 * time_s / items as f64, best_s[0] / time_s);
    }
}

/// Stops unless two samples have one mean, within four standard errors: a baseline must do the same work.
pub fn agree(a: Moments, b: Moments) {
    let reach = 4.0 * a.std_err().unwrap().hypot(b.std_err().unwrap());
    assert!((a.mean() - b.mean()).abs() <= reach, "{a:?} against {b:?}");
}
