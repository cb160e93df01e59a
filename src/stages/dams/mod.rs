//! Floods, the bed that they move, and the check dams that they undermine.

mod bed_evolution;
mod floods;
mod named;
mod scour;
mod stability;

pub use bed_evolution::{BedEvolution, Dam as DamRow, Event};
pub use named::{DAMS, Names};
pub use scour::Scour;
pub use stability::{Section, Stability};

kinds! {
    floods::Floods,
    bed_evolution::BedEvolution,
    scour::Scour,
    stability::Stability,
}
