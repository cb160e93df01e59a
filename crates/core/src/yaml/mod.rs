//! YAML as a tree that remembers where each value was written, even after `$name` has been
//! replaced, so that an error points at the line to change.

mod de;
mod documents;
mod list_or_map;
mod node;
mod parse;
mod scope;

pub use documents::Documents;
pub use list_or_map::ListOrMap;
pub use node::{Content, Entry, Node, Scalar};
pub use parse::parse;
pub use scope::Scope;

pub use crate::files::Location;
