//! Warnings about the tables that describe a basin.

use talweg_core::error::Error;
use talweg_core::quantity::Invalid;
use talweg_core::stage::{Run, Usual};

use crate::routing::{BoulderClass, Opening, Shape};

const IN_METRES: &str = "give it in metres: 350 cm is 3.5";
const USUAL_OPENING: &[Usual] = &[
    Usual::new("width_m", 0.1..=200.0, IN_METRES),
    Usual::new("side_angle_deg", 2.0..=90.0, "give degrees from the horizontal: 45 for a slope of 1 in 1"),
];
const USUAL_BOULDERS: &[Usual] = &[
    Usual::new("diameter_max_m", 0.2..=15.0, IN_METRES),
    Usual::new("reference_m3", 100.0..=1e6, "give the volume of the deposit in which they were counted, in m3"),
];
const USUAL_DEPTH_M: std::ops::RangeInclusive<f64> = 0.5..=80.0;
const USUAL_AREA_M2: std::ops::RangeInclusive<f64> = 20.0..=5e5;
/// An opening so far outside the storage's levels is not measured as they are.
const OTHER_DATUM_M: f64 = 20.0;
/// An outlet can be sunk so far below the basin's floor.
const DEEPEST_OUTLET_M: f64 = 3.0;
/// Where only larger boulders were counted, a real opening may be narrower than all.
const SMALL_BOULDER_M: f64 = 1.0;
const MOST_BOULDER_SHARE: f64 = 0.15;

/// What a storage curve spans.
pub struct Extent {
    lowest_m: f64,
    highest_m: f64,
    volume_m3: f64,
}

impl Extent {
    /// From `(level_m, volume_m3)` points.
    pub fn of(points: &[(f64, f64)]) -> Self {
        let levels_m = || points.iter().map(|point| point.0);
        Self {
            lowest_m: levels_m().fold(f64::INFINITY, f64::min),
            highest_m: levels_m().fold(f64::NEG_INFINITY, f64::max),
            volume_m3: points.iter().map(|point| point.1).fold(0.0, f64::max),
        }
    }

    pub fn check_datum(&self, opening: &Opening) -> Result<(), Invalid> {
        let reach_m = (self.highest_m - self.lowest_m).max(OTHER_DATUM_M);
        if (self.lowest_m - reach_m..=self.highest_m + reach_m).contains(&opening.base_m()) {
            return Ok(());
        }
        Err(Invalid::new(self.beside(opening), "give both tables their levels above one datum, in metres"))
    }

    fn beside(&self, opening: &Opening) -> String {
        format!(
            "its base is at {} m, and the storage runs from {} to {} m",
            opening.base_m(),
            self.lowest_m,
            self.highest_m
        )
    }
}

pub fn check_storage(run: &Run<'_>, input: &str, extent: &Extent) {
    let depth_m = extent.highest_m - extent.lowest_m;
    if !USUAL_DEPTH_M.contains(&depth_m) || !USUAL_AREA_M2.contains(&(extent.volume_m3 / depth_m)) {
        let warning = Error::input("the basin has an unusual size")
            .cause(format!("it holds {} m3 over a depth of {depth_m:.1} m", extent.volume_m3))
            .hint("give levels in metres, and volumes in m3");
        run.warn(warning.in_input(input, None));
    }
}

/// Each opening on its own.
pub fn check_openings(run: &Run<'_>, input: &str) {
    run.check_usual(input, USUAL_OPENING);
    run.check_repeated_rows(input, |_| false);
}

/// The openings of one dam, against each other and its basin.
pub fn check_dam(run: &Run<'_>, input: &str, openings: &[Opening], extent: &Extent) {
    let warn = |row: Option<usize>, problem: &str, cause: String, hint: &str| {
        run.warn(Error::input(problem).cause(cause).hint(hint).in_input(input, row));
    };
    let open_tops = openings.iter().filter(|opening| opening.shape() != Shape::Slot);
    let Some(crest) = open_tops.max_by(|a, b| a.base_m().total_cmp(&b.base_m())) else {
        let cause = "every opening is a slot, so once they jam the basin fills without end".to_owned();
        return warn(None, "the dam has no crest", cause, "add the spillway or the crest as a weir");
    };
    for (row, opening) in openings.iter().enumerate() {
        let row = Some(row);
        let [width_m, _] = opening.widths_m();
        if opening.base_m() > extent.highest_m {
            let hint = "check the level, or extend the storage curve above the crest";
            warn(row, "an opening is above the storage curve", extent.beside(opening), hint);
        } else if opening.base_m() < extent.lowest_m - DEEPEST_OUTLET_M {
            let hint = "give both tables their levels above one datum";
            warn(row, "an opening is far below the basin's floor", extent.beside(opening), hint);
        } else if opening.shape() == Shape::Slot
            && opening.top_m() > extent.highest_m.max(crest.base_m() + OTHER_DATUM_M / 4.0)
        {
            let cause = format!("its top is at {} m, and the crest at {} m", opening.top_m(), crest.base_m());
            warn(row, "a slot is taller than the dam", cause, "check `top_m`; an opening with no lintel is a slit");
        }
        let [_, crest_m] = crest.widths_m();
        if crest.shape() == Shape::Weir
            && opening.base_m() < crest.base_m()
            && width_m > 2.0 * crest_m.min(25.0)
            && width_m > crest_m
        {
            let cause = format!("it is {width_m} m wide, so that it may never jam and the basin never fill");
            warn(row, "an opening is much wider than the spillway above it", cause, IN_METRES);
        }
    }
}

/// The first boulder would close it.
pub fn check_narrow_openings(run: &Run<'_>, input: &str, openings: &[Opening], smallest_boulder_m: f64) {
    let is_narrow = |opening: &Opening| opening.shape() != Shape::Weir && opening.widths_m()[0] < smallest_boulder_m;
    if let Some(row) = openings.iter().position(is_narrow).filter(|_| smallest_boulder_m <= SMALL_BOULDER_M) {
        let warning = Error::input("an opening is narrower than any boulder")
            .cause(format!("it is {} m wide, and they start at {smallest_boulder_m} m", openings[row].widths_m()[0]));
        run.warn(warning.hint("give widths and diameters in metres").in_input(input, Some(row)));
    }
}

pub fn check_boulders(run: &Run<'_>, input: &str, classes: &[BoulderClass]) {
    check_boulder_sizes(run, input);
    check_classes(run, input, classes, |class| class);
}

/// Each class on its own.
pub fn check_boulder_sizes(run: &Run<'_>, input: &str) {
    run.check_usual(input, USUAL_BOULDERS);
}

/// The classes of one flow, together. `row_of` finds one of them in the input.
pub fn check_classes(run: &Run<'_>, input: &str, classes: &[BoulderClass], row_of: impl Fn(usize) -> usize) {
    let repeats = |row: usize| classes[..row].iter().any(|earlier| earlier.overlaps(&classes[row]));
    if let Some(row) = (0..classes.len()).find(|&row| repeats(row)) {
        let warning = Error::input("two classes of boulders overlap")
            .cause("this one shares diameters with an earlier one, and the counts add up")
            .hint("give each range of diameters one row");
        run.warn(warning.in_input(input, Some(row_of(row))));
    }
    let share: f64 = classes.iter().map(BoulderClass::volume_share).sum();
    if share > MOST_BOULDER_SHARE {
        let warning = Error::input("there are unusually many boulders")
            .cause(format!("they take {:.0} % of the volume", 100.0 * share))
            .hint("give diameters in metres, and the volume in which they were counted in m3");
        run.warn(warning.in_input(input, None));
    }
}
