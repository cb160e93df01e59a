//! A study's report as a local page, with a control for each parameter.

mod central;
mod controls;
mod explorer;
mod http;

pub use explorer::Explorer;
pub use http::Server;
