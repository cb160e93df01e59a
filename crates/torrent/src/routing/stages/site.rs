//! The tables that describe a basin.

use talweg_core::error::{Error, Result};
use talweg_core::quantity::{Invalid, NonNegative, Positive};
use talweg_core::stage::{Port, Run, Usual, refused};
use talweg_core::table::rows;

use super::slips::{self, Extent};
use super::storage_table::{self, Surveyed};
use crate::routing::{Basin, BoulderClass, Opening, Settings, Shape};

pub const STORAGE: Port =
    Port::of::<Level>(storage_table::STORAGE, "The storage curve, as volumes or areas, in any order.");
pub const OPENINGS: Port = Port::of::<OpeningRow>("openings", "One row for each opening of the dam.");
pub const BOULDERS: Port =
    Port::of::<Class>("boulders", "One row a class of sizes. Without it, nothing jams.").optional();

pub const USUAL_WINDOW: Usual = Usual::new("jam_window_s", 0.05..=20.0, "give it in seconds, such as 2");

const SHAPES: [(&str, Shape); 3] = [("slot", Shape::Slot), ("slit", Shape::Slit), ("weir", Shape::Weir)];

rows! {
    struct Level {
        /// The level at the dam.
        level_m: f64,
        /// The volume stored below it. The lowest is zero, or under 1 % of the highest.
        volume_m3: Option<NonNegative>,
        /// The area that its contour encloses, for a table with no volumes.
        area_m2: Option<NonNegative>,
    }

    struct OpeningRow {
        /// `slot` (closed at the top), `slit` (open) or `weir` (a trapezium).
        shape: String,
        /// The width at the base.
        width_m: NonNegative,
        /// The level of the base.
        base_m: f64,
        /// The level of the top. A slot needs one. A slit or a weir jams only below it.
        top_m: Option<f64>,
        /// The angle of a weir's sides from the horizontal.
        side_angle_deg: Option<f64>,
    }

    struct Class {
        /// The smallest diameter.
        diameter_min_m: NonNegative,
        /// The largest.
        diameter_max_m: Positive,
        /// How many such boulders `reference_m3` holds.
        count: NonNegative,
        /// The volume of deposit in which they were counted.
        reference_m3: Positive,
    }
}

pub fn basin(run: &Run<'_>, settings: Settings) -> Result<Basin> {
    let surveyed = |(row, Level { level_m, volume_m3, area_m2 })| Surveyed { row, level_m, volume_m3, area_m2 };
    let levels: Vec<_> = run.rows::<Level>(STORAGE.name)?.into_iter().enumerate().map(surveyed).collect();
    let (storage, points) = storage_table::curve(run, &levels)?;
    let openings = openings(run)?;
    if openings.is_empty() {
        return Err(refused(OPENINGS.name)(Invalid::new(
            "the dam has no opening",
            "give its crest as a weir at least",
        )));
    }
    let extent = Extent::of(&points);
    for (row, opening) in openings.iter().enumerate() {
        extent.check_datum(opening).map_err(|invalid| refused(OPENINGS.name)(invalid.at_row(row)))?;
    }
    let classes = classes(run)?;
    slips::check_storage(run, STORAGE.name, &extent);
    slips::check_openings(run, OPENINGS.name);
    slips::check_dam(run, OPENINGS.name, &openings, &extent);
    slips::check_boulders(run, BOULDERS.name, &classes);
    if run.tables.contains_key(BOULDERS.name) && classes.iter().all(|class| class.volume_share() == 0.0) {
        let warning = Error::input("there are no boulders, so nothing jams")
            .cause("the table has no rows, or only counts of zero")
            .hint(format!("add the counts; for a flow with no boulders, leave `{}` out of the inputs", BOULDERS.name));
        run.warn(warning.in_input(BOULDERS.name, None));
    }
    let basin = Basin::new(storage, openings, classes, settings);
    slips::check_narrow_openings(run, OPENINGS.name, basin.openings(), basin.smallest_boulder_m);
    Ok(basin)
}

pub fn openings(run: &Run<'_>) -> Result<Vec<Opening>> {
    run.rows(OPENINGS.name)?.iter().enumerate().map(opening).collect()
}

pub fn classes(run: &Run<'_>) -> Result<Vec<BoulderClass>> {
    run.optional_rows(BOULDERS.name)?.iter().enumerate().map(class).collect()
}

fn opening((row, found): (usize, &OpeningRow)) -> Result<Opening> {
    let Some(&(_, shape)) = SHAPES.iter().find(|(name, _)| name.eq_ignore_ascii_case(&found.shape)) else {
        return Err(
            Error::unknown("shape", &found.shape, SHAPES.map(|(name, _)| name)).in_input(OPENINGS.name, Some(row))
        );
    };
    Opening::new(shape, found.width_m.get(), found.base_m, found.top_m, found.side_angle_deg)
        .map_err(|invalid| refused(OPENINGS.name)(invalid.at_row(row)))
}

fn class((row, found): (usize, &Class)) -> Result<BoulderClass> {
    BoulderClass::new(
        found.diameter_min_m.get(),
        found.diameter_max_m.get(),
        found.count.get(),
        found.reference_m3.get(),
    )
    .map_err(|invalid| refused(BOULDERS.name)(invalid.at_row(row)))
}
