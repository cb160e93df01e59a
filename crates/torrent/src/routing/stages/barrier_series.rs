use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use talweg_core::error::{Error, Result, quoted};
use talweg_core::quantity::{Invalid, NonNegative, Positive, Probability};
use talweg_core::stage::{InputHeadings, Port, Run, Setup, Stage, Usual, declared, refused};
use talweg_core::table::{Heading, Row, Table, rows};

use super::site;
use super::slips::{self, Extent};
use crate::routing::{Basin, Opening, Settings, Storage, Structure, route_in_series};
use crate::scenarios::Hydrograph;

const EVENTS: &str = "events";
const STRUCTURES: &str = "structures";
const STORAGE: &str = "storage";
/// Every step is kept in memory, to feed the next structure.
const MOST_STEPS: f64 = 1e6;

const AS_FRACTION: &str = "give slopes as fractions: 3 % is 0.03";
/// No deposit is so steep, so a slope above it is in percent.
const STEEPEST: f64 = 0.5;
const USUAL_EVENTS: &[Usual] = &[
    Usual::new("volume_m3", 200.0..=2e7, "give it in m3, and not in thousands"),
    Usual::new("peak_m3s", 0.5..=3000.0, "give it in m3/s"),
];
const USUAL_STRUCTURES: &[Usual] = &[
    Usual::new("deposit_m", 0.0..=40.0, "give a height in metres above the lowest opening, and not a level"),
    Usual::new("jam_m", 0.0..=40.0, "give a height in metres above the lowest opening, and not a level"),
    Usual::new("mixing_m3", 50.0..=2e7, "give it in m3, and not in thousands"),
    Usual::new("channel_width_m", 0.5..=200.0, "give it in metres"),
    Usual::new("channel_slope", 0.0..=STEEPEST, AS_FRACTION),
];

/// Routes one event through barriers and bridges in series, by the rules of the program MCB3.
#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct BarrierSeries {
    /// The row of `events` to route.
    event: String,
    /// Boulders that reach an opening within one window of this length can jam together. By default it is the
    /// time step, 1 s.
    #[serde(default)]
    jam_window_s: Option<Positive>,
    /// Whether to fill `series`.
    #[serde(default)]
    traced: bool,
}

rows! {
    struct Event {
        /// Its name.
        event: String,
        /// Its volume.
        volume_m3: Positive,
        /// The peak of its triangular hydrograph.
        peak_m3s: Positive,
        /// The time to the peak, as a share of the event's length.
        time_lag: Probability,
        /// The slope of its deposit, as a fraction.
        deposition_slope: NonNegative,
    }

    struct StructureRow {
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

    struct Level {
        /// The barrier.
        structure: String,
        /// The curve's slope of deposit. The event's is interpolated, and takes the nearest curve beyond their range.
        deposition_slope: NonNegative,
        /// The level at the barrier.
        level_m: f64,
        /// The volume stored below it.
        volume_m3: NonNegative,
    }

    struct Summary {
        /// The structure.
        structure: String,
        /// The peak discharge out of it.
        peak_out_m3s: f64,
        /// The most that it held.
        max_stored_m3: f64,
        /// What it holds after three times the event's length.
        final_stored_m3: f64,
        /// The highest level.
        max_level_m: f64,
        /// The peak discharge into it.
        peak_in_m3s: f64,
        /// The volume that left.
        released_m3: f64,
    }

    struct Step {
        /// The structure.
        structure: String,
        /// From the start of the event.
        time_s: f64,
        /// The mean over the last second.
        inflow_m3s: f64,
        /// Through all openings.
        outflow_m3s: f64,
        /// The level.
        level_m: f64,
        /// The volume held.
        stored_m3: f64,
    }
}

impl Stage for BarrierSeries {
    const KIND: &'static str = "barrier_series";
    const INPUTS: &'static [Port] = &[
        Port::of::<Event>(EVENTS, "Design events."),
        Port::of::<StructureRow>(STRUCTURES, "From upstream to downstream."),
        Port::of::<Level>(STORAGE, "The barriers' stage-volume curves.").optional(),
        Port { about: "With a `structure` column besides these.", ..site::OPENINGS },
        site::BOULDERS,
    ];
    const OUTPUTS: &'static [Port] = &[
        Port::of::<Summary>("summary", "One row a structure."),
        Port::of::<Step>("series", "Each second, if traced."),
    ];
    const DRAWS: bool = true;
    const BLAMED_KEY: Option<&'static str> = Some("event");
    type Params = Self;

    fn prepare(params: Self, setup: &Setup<'_>) -> Result<Self> {
        setup.check_usual(&[site::USUAL_WINDOW]);
        Ok(params)
    }

    fn headings(&self, inputs: &InputHeadings) -> Result<Option<Vec<Vec<Heading>>>> {
        inputs.require(site::OPENINGS.name, "structure")?;
        Ok(Some(declared::<Self>()))
    }

    fn run(&self, run: &Run<'_>) -> Result<Vec<Table>> {
        let events = run.rows::<Event>(EVENTS)?;
        let row = events.iter().position(|event| event.event == self.event);
        let row = row.ok_or_else(|| Error::unknown("event", &self.event, events.iter().map(|event| &event.event)))?;
        let volume_m3 = events[row].volume_m3.get();
        let peak_m3s = events[row].peak_m3s.get();
        let event = &events[row];
        let in_event = |invalid: Invalid| refused(EVENTS)(invalid.at_row(row));
        let inflow = Hydrograph::new(volume_m3, peak_m3s, event.time_lag.get() * (2.0 * volume_m3 / peak_m3s))
            .map_err(in_event)?;

        let sites = run.rows::<StructureRow>(STRUCTURES)?;
        run.check_usual(EVENTS, USUAL_EVENTS);
        run.check_usual(STRUCTURES, USUAL_STRUCTURES);
        check_slope(run, event.deposition_slope.get(), row, &sites)?;
        check_names(run, &self.event, &events, &sites)?;
        let jam_window_s = self.jam_window_s.map(Positive::get);
        let settings = Settings { step_s: 1.0, jam_window_s, duration_factor: 3.0, discharge_coefficient: 0.65 };
        let structures = structures(run, &sites, event.deposition_slope.get(), settings)?;
        for Structure { basin, .. } in &structures {
            basin.admit(&inflow).map_err(in_event)?;
            if basin.duration_s(&inflow) > MOST_STEPS {
                return Err(in_event(Invalid::new(
                    format!("it lasts over the limit of {MOST_STEPS} s"),
                    "check its volume and peak",
                )));
            }
        }
        let mut summaries = Vec::new();
        let mut steps = Vec::new();
        for (site, result) in sites.iter().zip(route_in_series(&structures, &inflow, run.seed)) {
            summaries.push(Summary {
                structure: site.structure.clone(),
                peak_out_m3s: result.routed.peak_out_m3s,
                max_stored_m3: result.routed.max_stored_m3,
                final_stored_m3: result.final_stored_m3,
                max_level_m: result.routed.max_level_m,
                peak_in_m3s: result.peak_in_m3s,
                released_m3: result.routed.released_m3,
            });
            steps.extend(result.steps.iter().filter(|_| self.traced).map(|step| Step {
                structure: site.structure.clone(),
                time_s: step.time_s,
                inflow_m3s: step.inflow_m3s,
                outflow_m3s: step.moment.outflow_m3s,
                level_m: step.moment.level_m,
                stored_m3: step.moment.stored_m3,
            }));
        }
        Ok(vec![Summary::table(&summaries), Step::table(&steps)])
    }
}

/// The event's slope of deposit must be in the unit of the storage curves, and of the bridges.
fn check_slope(run: &Run<'_>, slope: f64, row: usize, sites: &[StructureRow]) -> Result<()> {
    let levels = run.optional_rows::<Level>(STORAGE)?;
    let of_curves = || levels.iter().map(|level| level.deposition_slope.get());
    let of_bridges = sites.iter().filter_map(|site| site.channel_slope).map(Positive::get);
    let steepest = of_curves().chain(of_bridges).fold(0.0, f64::max);
    let cause = format!("the event's slope of deposit is {slope}, and the steepest curve or channel has {steepest}");
    if slope >= STEEPEST && steepest < STEEPEST {
        return Err(refused(EVENTS)(Invalid::new(cause, AS_FRACTION).at_row(row)));
    }
    let gentlest = of_curves().fold(f64::INFINITY, f64::min);
    let has_range = of_curves().any(|own| own > gentlest);
    if has_range && !(0.25 * gentlest..=2.0 * steepest).contains(&slope) {
        let warning = Error::input("the slope of deposit is far from those of the storage curves").cause(cause);
        run.warn(warning.hint(format!("{AS_FRACTION}; or add a curve for this slope")).in_input(EVENTS, Some(row)));
    }
    Ok(())
}

/// A row under a misspelt name would be left out, and a name that is listed twice is taken twice or once.
fn check_names(run: &Run<'_>, event: &str, events: &[Event], sites: &[StructureRow]) -> Result<()> {
    let names: Vec<&String> = sites.iter().map(|site| &site.structure).collect();
    if names.is_empty() {
        return Err(refused(STRUCTURES)(Invalid::new("there is no structure", "list at least one")));
    }
    let twice = |input: &str, name: &str, row: usize| {
        let warning = Error::input(format!("`{name}` is listed twice")).cause("two rows have this name");
        run.warn(warning.hint("keep one, or give each its own name").in_input(input, Some(row)));
    };
    if let Some(row) = (0..names.len()).find(|&row| names[..row].contains(&names[row])) {
        twice(STRUCTURES, names[row], row);
    }
    if let Some(row) = (0..events.len()).filter(|&row| events[row].event == event).nth(1) {
        twice(EVENTS, event, row);
    }
    for input in [site::OPENINGS.name, STORAGE] {
        let Some(table) = run.tables.get(input) else { continue };
        let owners: Vec<String> = table.values("structure", input)?;
        if let Some(row) = owners.iter().position(|owner| !names.contains(&owner)) {
            let warning = Error::input(format!("a row of `{input}` is left out")).cause(format!(
                "its structure, `{}`, is not among {}",
                owners[row],
                quoted(&names)
            ));
            run.warn(warning.hint("correct the name, or remove the row").in_input(input, Some(row)));
        }
    }
    Ok(())
}

fn structures(
    run: &Run<'_>,
    sites: &[StructureRow],
    deposition_slope: f64,
    settings: Settings,
) -> Result<Vec<Structure>> {
    let owners: Vec<String> = run.table(site::OPENINGS.name)?.values("structure", site::OPENINGS.name)?;
    let openings = site::openings(run)?;
    let levels = run.optional_rows::<Level>(STORAGE)?;
    let mut classes = site::classes(run)?;
    slips::check_openings(run, site::OPENINGS.name);
    slips::check_boulders(run, site::BOULDERS.name, &classes);
    classes.sort_by(|a, b| b.packet_m3().total_cmp(&a.packet_m3()));
    let structure = |(row, site): (usize, &StructureRow)| {
        let lacks = |what: &str| {
            refused(STRUCTURES)(
                Invalid::new(format!("`{}` has no {what}", site.structure), "add it, under the same name").at_row(row),
            )
        };
        let own = owners.iter().zip(&openings).filter(|(owner, _)| **owner == site.structure);
        let own: Vec<Opening> = own.map(|(_, opening)| opening.as_in_mcb3()).collect();
        let floor_m = own.iter().map(Opening::base_m).reduce(f64::min).ok_or_else(|| lacks("opening"))?;
        let storage = match site.channel_width_m.zip(site.channel_slope) {
            Some((width_m, slope)) => Storage::wedge(floor_m, width_m.get(), slope.get(), deposition_slope),
            None => Storage::between(&curves(&levels, &site.structure)?, deposition_slope)
                .ok_or_else(|| lacks("storage curve"))?,
        };
        let surveyed = levels.iter().filter(|level| level.structure == site.structure);
        let points: Vec<_> = surveyed.map(|level| (level.level_m, level.volume_m3.get())).collect();
        if !points.is_empty() {
            let extent = Extent::of(&points);
            slips::check_storage(run, STORAGE, &extent);
            for row in (0..owners.len()).filter(|&row| owners[row] == site.structure) {
                extent
                    .check_datum(&openings[row])
                    .map_err(|invalid| refused(site::OPENINGS.name)(invalid.at_row(row)))?;
            }
        }
        let basin = Basin::new(storage, own, classes.clone(), settings);
        let [deposit_m, jam_m] =
            [site.deposit_m, site.jam_m].map(|height_m| floor_m + height_m.map_or(0.0, NonNegative::get));
        Ok(Structure { state: basin.filled_to(deposit_m, jam_m), basin, mixing_m3: site.mixing_m3.map(Positive::get) })
    };
    sites.iter().enumerate().map(structure).collect()
}

/// A barrier's storage curves, each with its slope of deposit.
fn curves(levels: &[Level], structure: &str) -> Result<Vec<(f64, Storage)>> {
    let mut rows: IndexMap<u64, Vec<usize>> = IndexMap::new();
    for (row, level) in levels.iter().enumerate().filter(|(_, level)| level.structure == structure) {
        rows.entry(level.deposition_slope.get().to_bits()).or_default().push(row);
    }
    let curve = |(slope, rows): (u64, Vec<usize>)| {
        let points: Vec<_> = rows.iter().map(|&row| (levels[row].level_m, levels[row].volume_m3.get())).collect();
        let in_table =
            |invalid: Invalid| refused(STORAGE)(Invalid { row: Some(rows[invalid.row.unwrap_or(0)]), ..invalid });
        Ok((f64::from_bits(slope), Storage::new(&points).map_err(in_table)?))
    };
    rows.into_iter().map(curve).collect()
}
