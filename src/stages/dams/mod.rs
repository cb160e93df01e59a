//! Floods, the bed that they move, and the check dams that they undermine.

mod bed_evolution;
mod floods;
mod named;
mod scour;
mod stability;

kinds! {
    floods::Floods,
    bed_evolution::BedEvolution,
    scour::Scour,
    stability::Stability,
}
