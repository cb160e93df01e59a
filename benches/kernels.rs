//! Times each kernel against a plain loop, on one thread: `cargo bench --bench kernels [routing|net|bed]`.

// The library's API is closed, so the models are compiled in here. Cargo sets `cfg(test)` but drops the tests.
#[path = "kernels/bed.rs"]
mod bed;
#[allow(dead_code, unused_imports)]
#[path = "../src/models/mod.rs"]
mod models;
#[path = "kernels/net.rs"]
mod net;
#[path = "kernels/routing.rs"]
mod routing;

use std::hint::black_box;
use std::time::Instant;

use models::monte_carlo::Moments;

/// Each run takes milliseconds and the best counts, so that other work on the machine matters little.
const ROUNDS: usize = 60;

type Entrant<'a, T> = (&'a str, &'a dyn Fn() -> T);

/// Runs the entrants in turn, and prints each one's time for an item and its speed against the first.
fn race<T>(title: &str, (items, item): (usize, &str), entrants: &[Entrant<'_, T>]) {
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
fn agree(a: Moments, b: Moments) {
    let reach = 4.0 * a.std_err().unwrap().hypot(b.std_err().unwrap());
    assert!((a.mean() - b.mean()).abs() <= reach, "{a:?} against {b:?}");
}

fn main() {
    let wanted: Vec<String> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let kernels: [(&str, fn()); _] = [("routing", routing::run), ("net", net::run), ("bed", bed::run)];
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build().unwrap();
    for (name, run) in kernels {
        if wanted.is_empty() || wanted.iter().any(|word| word == name) {
            pool.install(run);
        }
    }
}
