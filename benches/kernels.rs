//! Times each kernel against a plain loop, on one thread: `cargo bench --bench kernels [routing|net|bed]`.

#[path = "kernels/bed.rs"]
mod bed;
#[path = "kernels/net.rs"]
mod net;
#[path = "kernels/routing.rs"]
mod routing;
#[path = "kernels/timing.rs"]
mod timing;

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
