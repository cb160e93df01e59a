mod checks;
pub mod map_losses;
