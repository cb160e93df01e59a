//! A study's report as a local page, with a control for each number.

mod bench;
mod controls;
mod http;

pub use bench::Bench;
pub use http::Server;
