//! An axis or a colour bar, bound to its data.

use super::scale::Scale;

#[derive(Clone)]
pub struct Dimension {
    pub label: String,
    pub scale: Scale,
}
