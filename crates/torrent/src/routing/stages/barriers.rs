//! The tables that describe barriers and bridges in series.

use indexmap::IndexMap;
use talweg_core::error::{Error, Result, quoted};
use talweg_core::quantity::{Invalid, NonNegative, Positive};
use talweg_core::stage::{Run, Usual, refused};
use talweg_core::table::rows;

use super::runs::RowsByRun;
use super::site;
use super::slips::{self, Extent};
use super::storage_table::{self, STORAGE, Surveyed};
use crate::routing::{Basin, BoulderClass, Opening, Settings, Storage, Structure};

pub const STRUCTURES: &str = "structures";
const OPENINGS: &str = site::OPENINGS.name;
const BOULDERS: &str = site::BOULDERS.name;

const AS_FRACTION: &str = "give slopes as fractions: 3 % is 0.03";
/// No deposit is so steep, so a slope above it is in percent.
const STEEPEST: f64 = 0.5;
const USUAL_STRUCTURES: &[Usual] = &[
    Usual::new("deposit_m", 0.0..=40.0, "give a height in metres above the lowest opening, and not a level"),
    Usual::new("jam_m", 0.0..=40.0, "give a height in metres above the lowest opening, and not a level"),
    Usual::new("mixing_m3", 50.0..=2e7, "give it in m3, and not in thousands"),
    Usual::new("channel_width_m", 0.5..=200.0, "give it in metres"),
    Usual::new("channel_slope", 0.0..=STEEPEST, AS_FRACTION),
];

rows! {
    pub struct StructureRow {
        /// Its name.
        structure: String,
        /// The height of the deposit before the event, above the lowest opening's base.
        deposit_m: Option<NonNegative>,
        /// The height up to which the openings are jammed before it.
        jam_m: Option<NonNegative>,
        /// The boulders that get past are spread through this volume. If empty, they reach the next structure at once.
        mixing_m3: Option<Positive>,
        /// For a bridge, which has no storage curve: the channel's width.
        channel_width_m: Option<Positive>,
        /// For a bridge: the channel's slope, as a fraction.
        channel_slope: Option<Positive>,
    }

    pub struct Level {
        /// The barrier.
        structure: String,
        /// The curve's slope of deposit. The event's is interpolated, and takes the nearest curve beyond their range.
        deposition_slope: NonNegative,
        /// The level at the barrier.
        level_m: f64,
        /// The volume stored below it.
        volume_m3: Option<NonNegative>,
        /// The area that its contour encloses, for a curve with no volumes.
        area_m2: Option<NonNegative>,
    }
}

/// What is the same for a structure in every run.
#[derive(Default)]
struct Geometry {
    openings: Vec<Opening>,
    /// Each with its slope of deposit.
    curves: Vec<(f64, Storage)>,
}

/// The checked tables, from which each run's structures are built.
pub struct Barriers {
    sites: Vec<StructureRow>,
    pub site_rows: RowsByRun,
    classes: Vec<BoulderClass>,
    pub class_rows: RowsByRun,
    geometries: IndexMap<String, Geometry>,
    /// The slopes of the storage curves.
    gentlest: f64,
    steepest: f64,
}

impl Barriers {
    pub fn read(run: &Run<'_>) -> Result<Self> {
        let sites = run.rows::<StructureRow>(STRUCTURES)?;
        run.check_usual(STRUCTURES, USUAL_STRUCTURES);
        let mut geometries = IndexMap::new();
        for site in &sites {
            if !geometries.contains_key(&site.structure) {
                geometries.insert(site.structure.clone(), Geometry::default());
            }
        }
        check_owners(run, &Vec::from_iter(geometries.keys()))?;
        let owners: Vec<String> = run.table(OPENINGS)?.values("structure", OPENINGS)?;
        let openings = site::openings(run)?;
        let levels = run.optional_rows::<Level>(STORAGE)?;
        let classes = site::classes(run)?;
        slips::check_openings(run, OPENINGS);
        slips::check_boulder_sizes(run, BOULDERS);
        for (name, geometry) in &mut geometries {
            let rows = || (0..owners.len()).filter(|&row| owners[row] == *name);
            geometry.openings = rows().map(|row| openings[row].as_in_mcb3()).collect();
            let is_bridge = |site: &StructureRow| site.channel_width_m.is_some() && site.channel_slope.is_some();
            let mut points = Vec::new();
            if sites.iter().any(|site| site.structure == *name && !is_bridge(site)) {
                for (slope, own) in by_slope(&levels, name) {
                    let (curve, own_points) = storage_table::curve(run, &own)?;
                    geometry.curves.push((f64::from_bits(slope), curve));
                    points.extend(own_points);
                }
            }
            if !points.is_empty() {
                let extent = Extent::of(&points);
                slips::check_storage(run, STORAGE, &extent);
                for row in rows() {
                    extent.check_datum(&openings[row]).map_err(|invalid| refused(OPENINGS)(invalid.at_row(row)))?;
                }
            }
        }
        let slopes = || levels.iter().map(|level| level.deposition_slope.get());
        Ok(Self {
            sites,
            site_rows: RowsByRun::of(run, STRUCTURES)?,
            classes,
            class_rows: RowsByRun::of(run, BOULDERS)?,
            geometries,
            gentlest: slopes().fold(f64::INFINITY, f64::min),
            steepest: slopes().fold(0.0, f64::max),
        })
    }

    /// One run's structures, from upstream down.
    pub fn names(&self, number: Option<i64>) -> impl Iterator<Item = &String> {
        self.site_rows.rows(number).iter().map(|&row| &self.sites[row].structure)
    }

    /// The slope of deposit in a row of the input `events` must be in the unit of the storage curves, and of the bridges.
    pub fn check_slope(&self, run: &Run<'_>, number: Option<i64>, slope: f64, events: &str, row: usize) -> Result<()> {
        let of_bridges = self.site_rows.rows(number).iter().filter_map(|&row| self.sites[row].channel_slope);
        let steepest = of_bridges.map(Positive::get).fold(self.steepest, f64::max);
        let cause =
            || format!("the event's slope of deposit is {slope}, and the steepest curve or channel has {steepest}");
        if slope >= STEEPEST && steepest < STEEPEST {
            return Err(refused(events)(Invalid::new(cause(), AS_FRACTION).at_row(row)));
        }
        if self.steepest > self.gentlest && !(0.25 * self.gentlest..=2.0 * steepest).contains(&slope) {
            let warning = Error::input("the slope of deposit is far from those of the storage curves").cause(cause());
            run.warn(warning.hint(format!("{AS_FRACTION}; or add a curve for this slope")).in_input(events, Some(row)));
        }
        Ok(())
    }

    /// As one run finds them.
    pub fn structures(
        &self,
        run: &Run<'_>,
        number: Option<i64>,
        deposition_slope: f64,
        settings: Settings,
    ) -> Result<Vec<Structure>> {
        let rows = self.site_rows.rows(number);
        if rows.is_empty() {
            return Err(no_structure());
        }
        let name = |index: usize| &self.sites[rows[index]].structure;
        if let Some(index) = (0..rows.len()).find(|&index| (0..index).any(|earlier| name(earlier) == name(index))) {
            run.warn(listed_twice(name(index)).in_input(STRUCTURES, Some(rows[index])));
        }
        let class_rows = self.class_rows.rows(number);
        if class_rows.is_empty() && !self.classes.is_empty() {
            let warning = Error::input("a run has no boulders, so nothing jams in it")
                .cause(format!("`{BOULDERS}` has no row for run {}", number.unwrap_or_default()))
                .hint("give each run its rows, with counts of zero if it has no boulders");
            run.warn(warning.in_input(BOULDERS, None));
        }
        let mut classes: Vec<BoulderClass> = class_rows.iter().map(|&row| self.classes[row]).collect();
        slips::check_classes(run, BOULDERS, &classes, |class| class_rows[class]);
        classes.sort_by(|a, b| b.packet_m3().total_cmp(&a.packet_m3()));

        let structure = |&row: &usize| {
            let site = &self.sites[row];
            let lacks = |what: &str| {
                let cause = format!("`{}` has no {what}", site.structure);
                refused(STRUCTURES)(Invalid::new(cause, "add it, under the same name").at_row(row))
            };
            let Geometry { openings, curves } = &self.geometries[&site.structure];
            let floor_m = openings.iter().map(Opening::base_m).reduce(f64::min).ok_or_else(|| lacks("opening"))?;
            let storage = match site.channel_width_m.zip(site.channel_slope) {
                Some((width_m, slope)) => Storage::wedge(floor_m, width_m.get(), slope.get(), deposition_slope),
                None => Storage::between(curves, deposition_slope).ok_or_else(|| lacks("storage curve"))?,
            };
            let basin = Basin::new(storage, openings.clone(), classes.clone(), settings);
            let [deposit_m, jam_m] =
                [site.deposit_m, site.jam_m].map(|height_m| floor_m + height_m.map_or(0.0, NonNegative::get));
            Ok(Structure {
                state: basin.filled_to(deposit_m, jam_m),
                basin,
                mixing_m3: site.mixing_m3.map(Positive::get),
            })
        };
        rows.iter().map(structure).collect()
    }
}

fn no_structure() -> Error {
    refused(STRUCTURES)(Invalid::new("there is no structure", "list at least one"))
}

/// Such a row is taken twice or once.
pub fn listed_twice(name: &str) -> Error {
    let warning = Error::input(format!("`{name}` is listed twice")).cause("two rows have this name");
    warning.hint("keep one, or give each its own name")
}

/// A row under a misspelt name would be left out.
fn check_owners(run: &Run<'_>, names: &[&String]) -> Result<()> {
    if names.is_empty() {
        return Err(no_structure());
    }
    for input in [OPENINGS, STORAGE] {
        let Some(table) = run.tables.get(input) else { continue };
        let owners: Vec<String> = table.values("structure", input)?;
        if let Some(row) = owners.iter().position(|owner| !names.contains(&owner)) {
            let warning = Error::input(format!("a row of `{input}` is left out")).cause(format!(
                "its structure, `{}`, is not among {}",
                owners[row],
                quoted(names)
            ));
            run.warn(warning.hint("correct the name, or remove the row").in_input(input, Some(row)));
        }
    }
    Ok(())
}

/// The rows of a barrier's storage curves, by the bits of their slope of deposit.
fn by_slope(levels: &[Level], structure: &str) -> IndexMap<u64, Vec<Surveyed>> {
    let mut curves: IndexMap<u64, Vec<Surveyed>> = IndexMap::new();
    for (row, level) in levels.iter().enumerate().filter(|(_, level)| level.structure == structure) {
        let surveyed = Surveyed { row, level_m: level.level_m, volume_m3: level.volume_m3, area_m2: level.area_m2 };
        curves.entry(level.deposition_slope.get().to_bits()).or_default().push(surveyed);
    }
    curves
}
