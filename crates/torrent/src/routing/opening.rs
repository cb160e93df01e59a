//! A dam's openings: their shape, their jams and what they let through.

use talweg_core::quantity::Invalid;

use crate::constants::GRAVITY_M_PER_S2;
use crate::number::Number;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// A rectangle closed at the top.
    Slot,
    /// A rectangle open at the top.
    Slit,
    /// A trapezium, with vertical walls above its top.
    Weir,
}

#[derive(Clone, Copy, Debug)]
pub struct Opening {
    shape: Shape,
    width_m: f64,
    base_m: f64,
    /// Infinite when none is given.
    top_m: f64,
    /// How far each side leans out for a metre of height: 1 / tan(side angle).
    flare_m_per_m: f64,
    as_in_mcb3: bool,
}

/// What boulders have taken from an opening.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Jam {
    /// The rise of the sill.
    pub height_m: f64,
    /// The width lost.
    pub width_m: f64,
}

impl Opening {
    /// `side_angle_deg` is measured from the horizontal.
    pub fn new(
        shape: Shape,
        width_m: f64,
        base_m: f64,
        top_m: Option<f64>,
        side_angle_deg: Option<f64>,
    ) -> Result<Self, Invalid> {
        if shape == Shape::Slot && top_m.is_none() {
            return Err(Invalid::new("a slot has no `top_m`", "give its top level, or call it a slit if it has none"));
        }
        let top_m = top_m.unwrap_or(f64::INFINITY);
        // An open top only bounds the jam, so one at the base makes an opening that never jams.
        if top_m < base_m || (top_m == base_m && shape == Shape::Slot) {
            let cause = format!("the top, {top_m} m, is not above the base, {base_m} m");
            return Err(Invalid::new(cause, "give both as levels, on the datum of the storage curve"));
        }
        let flare_m_per_m = match side_angle_deg {
            None | Some(90.0) => 0.0,
            Some(angle) if shape != Shape::Weir => {
                let cause = format!("the sides are at {angle} degrees, but only a weir has sloping sides");
                return Err(Invalid::new(cause, "leave `side_angle_deg` empty, or call the opening a weir"));
            }
            Some(angle) if angle > 0.0 && angle < 90.0 => 1.0 / libm::tan(angle.to_radians()),
            Some(angle) => {
                let hint = "give the angle from the horizontal: above 0, and 90 for vertical walls";
                return Err(Invalid::new(format!("the side angle is {angle} degrees"), hint));
            }
        };
        if width_m <= 0.0 && flare_m_per_m == 0.0 {
            return Err(Invalid::new("the opening has no width", "give a width above zero, or remove the row"));
        }
        Ok(Self { shape, width_m, base_m, top_m, flare_m_per_m, as_in_mcb3: false })
    }

    /// MCB3 departs from the paper twice: a boulder is tested against a slot's whole height, not what a jam
    /// has left of it, and a weir goes on widening as its sill rises above its top.
    pub fn as_in_mcb3(self) -> Self {
        Self { as_in_mcb3: true, ..self }
    }

    /// A taller boulder jams vertically.
    pub(super) fn tallest_boulder_m(&self, jam: Jam) -> f64 {
        match self.shape {
            Shape::Slot if self.as_in_mcb3 => self.height_m(),
            Shape::Slot => self.height_m() - jam.height_m,
            Shape::Slit | Shape::Weir => f64::INFINITY,
        }
    }

    pub fn shape(&self) -> Shape {
        self.shape
    }

    /// Infinite when none is given.
    pub fn top_m(&self) -> f64 {
        self.top_m
    }

    /// The clear width at the base, and at the top.
    pub fn widths_m(&self) -> [f64; 2] {
        let flare_m = if self.flare_m_per_m > 0.0 { 2.0 * self.flare_m_per_m * self.height_m() } else { 0.0 };
        [self.width_m, self.width_m + flare_m]
    }

    pub fn base_m(&self) -> f64 {
        self.base_m
    }

    pub fn width_at_m(&self, level_m: f64) -> f64 {
        self.width_m + 2.0 * self.flare_m_per_m * (level_m - self.base_m)
    }

    fn height_m(&self) -> f64 {
        self.top_m - self.base_m
    }

    /// The free width at the sill. A raised sill widens a weir.
    fn free_width_m(&self, jam: Jam) -> f64 {
        let rise_m = if self.as_in_mcb3 { jam.height_m } else { jam.height_m.min(self.height_m()) };
        self.width_m - jam.width_m + 2.0 * self.flare_m_per_m * rise_m
    }

    /// The jammed shares of the height and the width. An opening with no top, or no height, has no share of height.
    pub fn jammed_percent(&self, jam: Jam) -> (Option<f64>, f64) {
        let height = (self.top_m.is_finite() && self.height_m() > 0.0)
            .then(|| 100.0 * (jam.height_m / self.height_m()).min(1.0));
        (height, if jam.width_m > 0.0 { 100.0 * jam.width_m / self.width_m } else { 0.0 })
    }

    /// The jam after some boulders arrive together. Both tests see the opening as it was before them.
    ///
    /// Source: Chahrour et al. (2024), Engineering Structures 300, Eqs. 5 and 6.
    pub(super) fn jam(&self, before: Jam, diameters_m: impl Iterator<Item = f64>, smallest_m: f64) -> Jam {
        let free_height_m = self.height_m() - before.height_m;
        let mut largest_m = 0.0_f64;
        let mut second_m = 0.0_f64;
        let mut too_tall_m = 0.0;
        for diameter_m in diameters_m {
            second_m = second_m.max(diameter_m.min(largest_m));
            largest_m = largest_m.max(diameter_m);
            if diameter_m > self.tallest_boulder_m(before) {
                too_tall_m += diameter_m;
            }
        }
        let mut jam = before;
        if free_height_m > 0.0 && largest_m + second_m > self.free_width_m(before) {
            jam.height_m += largest_m;
        }
        if self.shape == Shape::Slot {
            jam.width_m += too_tall_m;
            // Stones too small to be counted close the last gap.
            if self.width_m - jam.width_m < smallest_m {
                jam.width_m = self.width_m;
            }
            if self.height_m() - jam.height_m < smallest_m {
                jam.height_m = self.height_m();
            }
        }
        jam
    }

    pub(super) fn rating(&self, jam: Jam, discharge_coefficient: f64) -> Rating {
        let factor = 2.0 / 3.0 * discharge_coefficient * (2.0 * GRAVITY_M_PER_S2).sqrt();
        let rectangle = factor * self.free_width_m(jam);
        let buried = jam.height_m >= self.height_m();
        let is_slot = self.shape == Shape::Slot;
        let closed = is_slot && (buried || jam.width_m >= self.width_m);
        let wings = if buried { 0.0 } else { factor * 0.8 * self.flare_m_per_m };
        Rating {
            sill_m: if closed { f64::INFINITY } else { self.base_m + jam.height_m },
            top_m: if is_slot || wings > 0.0 { self.top_m } else { f64::INFINITY },
            rectangle,
            lintel: if is_slot { rectangle } else { 0.0 },
            wings,
        }
    }
}

/// The discharge law of an opening with a given jam. One form serves every shape:
/// the flow over the sill, less the part that the lintel or the vertical walls cut off above the top.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Rating<N = f64> {
    /// Infinite when the opening is closed.
    pub sill_m: N,
    pub top_m: N,
    /// Factors of head^1.5, in m^1.5/s.
    pub rectangle: N,
    pub lintel: N,
    /// Factor of head^2.5, in m^0.5/s.
    pub wings: N,
}

impl<N: Number> Rating<N> {
    /// Holds for free outflow with a slow approach. Source: the laws of the authors' program MCB3.
    #[inline(always)]
    pub fn discharge_m3s(&self, level_m: N) -> N {
        let zero = level_m.constant(0.0);
        // Square roots are the dearest part of a step, and most openings are dry or closed.
        if !N::any(level_m.above(self.sill_m)) {
            return zero;
        }
        let head_m = (level_m - self.sill_m).max(zero);
        let above_top_m = (level_m - self.top_m).max(zero);
        let open_m3s = weir_m3s(self.rectangle, self.wings, head_m);
        let cut_off_m3s = weir_m3s(self.lintel, self.wings, above_top_m);
        (open_m3s - cut_off_m3s).max(zero)
    }
}

/// Q = rectangle h^1.5 + wings h^2.5.
#[inline(always)]
fn weir_m3s<N: Number>(rectangle: N, wings: N, head_m: N) -> N {
    head_m.sqrt() * (head_m * (rectangle + wings * head_m))
}
