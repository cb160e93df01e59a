//! What floods have done to one check dam, and what a repair undoes.

use crate::stability::LocalPit;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Condition {
    pub pit: LocalPit,
    /// The lowest S_g since the last repair.
    pub lowest: f64,
    /// The blocks that repairs have laid on the bed at the toe.
    pub fill_m: f64,
    /// On the sill, in the last flood.
    pub depth_m: f64,
}

impl Condition {
    pub const NEW: Self = Self { pit: LocalPit::NONE, lowest: 1.0, fill_m: 0.0, depth_m: 0.0 };

    /// Goes a share of the way back to the survey, which lies `lowering_m` above the bed at the toe and
    /// `cover_m` above the foundation. `indicator` gives S_g.
    pub fn repair(&mut self, share: f64, lowering_m: f64, cover_m: f64, indicator: impl Fn(&Self) -> f64) {
        self.fill_m += share * (lowering_m.max(0.0) - self.fill_m);
        if share == 1.0 || self.pit == LocalPit::NONE {
            self.pit = LocalPit::NONE;
            self.lowest = 1.0;
        } else {
            self.pit.cover_m += share * (cover_m - self.pit.cover_m);
            self.pit.width_m *= 1.0 - share;
            self.lowest = self.lowest.max(indicator(self));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_partial_repair_is_as_worked_by_hand() {
        // The pit reaches 1 m under a foundation that was 3 m deep, and the bed is 2 m down, with 1 m of blocks.
        let pit = LocalPit { cover_m: -1.0, width_m: 8.0 };
        let scoured = Condition { pit, lowest: 0.25, fill_m: 1.0, depth_m: 0.0 };
        let repaired = |share| {
            let mut dam = scoured;
            dam.repair(share, 2.0, 3.0, |dam| 1.0 - dam.pit.width_m / 10.0);
            dam
        };
        let most = repaired(0.75);
        assert_eq!((most.pit.cover_m, most.pit.width_m, most.fill_m, most.lowest), (2.0, 2.0, 1.75, 0.8));
        assert_eq!(repaired(0.0), scoured);
        assert_eq!(repaired(1.0), Condition { fill_m: 2.0, ..Condition::NEW });
    }
}
