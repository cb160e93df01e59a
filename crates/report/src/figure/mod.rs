//! Figures: a declaration (`spec`) is bound to its tables (`data`), then laid out and drawn.

mod data;
mod layout;
mod legend;
mod marks;
mod render;
mod scale;
mod spec;
mod style;
mod values;

pub use spec::Figure;
pub use style::Colour;

#[cfg(test)]
mod tests;
