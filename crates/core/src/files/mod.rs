//! The files that a pipeline names: on disk, or shipped inside the binary.

mod open;
mod path;
pub mod project;
mod source;
pub mod text;
mod write;
pub mod xml;

pub use open::{File, Files};
pub use path::{relative, resolved, tidy};
pub use source::{Location, Shipped, Source};
pub use write::{is_partial, write_whole, write_whole_with};
