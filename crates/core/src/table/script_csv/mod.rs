//! CSV to and from a program. Nothing in it is a title, a remark or a total: the first line names the columns, and
//! every other is a row. Quotes matter, since they are how R tells text from a number or a missing value.

mod fields;
mod kinds;
#[cfg(test)]
mod tests;
mod text;

pub use text::{decode, encode};
