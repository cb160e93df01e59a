//! The rows that the stage reads and writes.

use indexmap::IndexMap;
use talweg_core::quantity::{Invalid, NonNegative, Positive};
use talweg_core::table::rows;

use crate::bed::{Flood, Point};

pub const PROFILE: &str = "profile";
pub const FLOODS: &str = "floods";

rows! {
    pub struct SurveyRow {
        /// The chainage, rising downstream or upstream. At a dam, the sill and the toe may share it.
        x_m: f64,
        /// The bed level.
        z_m: f64,
        /// The width of the bed that moves.
        width_m: Positive,
        /// The level of the bedrock. Default: too deep to matter.
        floor_m: Option<f64>,
    }

    pub struct FloodRow {
        /// Each scenario starts from the survey. Default: 1.
        scenario: Option<i64>,
        /// The date, passed on to `flow` and `history`. Floods run in the order of their rows.
        time_years: Option<NonNegative>,
        /// The peak discharge of a triangular hydrograph.
        peak_m3s: NonNegative,
        /// The time to the peak.
        peak_s: NonNegative,
        /// The time to the end.
        end_s: Positive,
        /// The sediment that this flood brings, with its pores, in place of `supply`.
        sediment_m3: Option<NonNegative>,
    }

    pub struct DamRow {
        /// Its name. Default: the row's number.
        dam: Option<String>,
        /// Its place on the profile.
        x_m: f64,
        /// The level of its sill. Default: that of the bed behind it.
        sill_m: Option<f64>,
        /// The width of its spillway. Default: that of the bed.
        spillway_m: Option<Positive>,
        /// From the foundation to the sill. If it is given, the foundation must be under the bed.
        height_m: Option<Positive>,
        /// False for a dam that is gone, and whose step is free to erode. Default: true.
        standing: Option<bool>,
    }

    pub struct LevelRow {
        /// The series of floods.
        scenario: i64,
        /// A dam that stands has two rows: behind it, then at its toe.
        x_m: f64,
        /// The bed level.
        z_m: f64,
        /// How far that is below the survey.
        lowering_m: f64,
    }

    pub struct BudgetRow {
        /// The series of floods.
        scenario: i64,
        /// The net loss of the bed, with its pores, from its levels.
        eroded_m3: f64,
        /// What entered the reach.
        supplied_m3: f64,
        /// What left it.
        exported_m3: f64,
    }

    pub struct FlowRow {
        /// The series of floods.
        scenario: i64,
        /// From 1 in each scenario.
        flood: usize,
        /// The flood's date.
        time_years: Option<NonNegative>,
        /// The dam's name.
        dam: String,
        /// From the start of the flood.
        time_s: f64,
        /// The discharge.
        discharge_m3s: NonNegative,
        /// The depth on the sill, where the flow is critical.
        depth_m: NonNegative,
        /// The velocity there.
        velocity_m_per_s: NonNegative,
        /// The depth below the dam.
        tailwater_m: NonNegative,
        /// The level of the sill.
        sill_m: f64,
        /// The bed level at the toe, without the scour pit.
        bed_m: f64,
        /// The width of the spillway.
        spillway_m: Positive,
        /// The width of the bed at the toe.
        channel_m: Positive,
    }

    pub struct HistoryRow {
        /// The series of floods.
        scenario: i64,
        /// The last flood to have passed; 0 is the survey.
        flood: usize,
        /// Its date.
        time_years: Option<NonNegative>,
        /// As in `bed`.
        x_m: f64,
        /// The bed level.
        z_m: f64,
        /// How far that is below the survey.
        lowering_m: f64,
    }
}

impl SurveyRow {
    pub fn point(&self) -> Point {
        /// No flood digs so deep.
        const NO_BEDROCK_M: f64 = 1000.0;
        let floor_m = self.floor_m.unwrap_or(self.z_m - NO_BEDROCK_M);
        Point { x_m: self.x_m, z_m: self.z_m, width_m: self.width_m.get(), floor_m }
    }
}

pub fn late_peak(peak_s: f64, end_s: f64) -> Invalid {
    let cause = format!("the peak is at {peak_s} s, but the flood ends at {end_s} s");
    Invalid::new(cause, "count both in seconds from the start of the flood")
}

impl FloodRow {
    pub fn flood(&self) -> Flood {
        Flood {
            peak_m3s: self.peak_m3s.get(),
            peak_s: self.peak_s.get(),
            end_s: self.end_s.get(),
            sediment_m3: self.sediment_m3.map(NonNegative::get).filter(|_| self.peak_m3s.get() > 0.0),
        }
    }

    /// The rows of each scenario. With no flood at all, there is one scenario, in which nothing moves.
    pub fn by_scenario(flood_rows: &[FloodRow]) -> Result<IndexMap<i64, Vec<usize>>, Invalid> {
        let mut scenarios: IndexMap<i64, Vec<usize>> = IndexMap::new();
        for (row, flood_row) in flood_rows.iter().enumerate() {
            if flood_row.peak_s.get() > flood_row.end_s.get() {
                return Err(late_peak(flood_row.peak_s.get(), flood_row.end_s.get()).at_row(row));
            }
            if flood_row.peak_m3s.get() == 0.0 && flood_row.sediment_m3.is_some_and(|volume_m3| volume_m3.get() > 0.0) {
                return Err(
                    Invalid::new("the flood brings sediment but no water", "give a peak above zero").at_row(row)
                );
            }
            let rows = scenarios.entry(flood_row.scenario.unwrap_or(1)).or_default();
            if let Some((before, now)) =
                rows.last().and_then(|&last| flood_rows[last].time_years.zip(flood_row.time_years))
                && now < before
            {
                let cause = format!("a flood at {} years follows one at {}", now.get(), before.get());
                return Err(Invalid::new(cause, "list the floods of each scenario in order of date").at_row(row));
            }
            rows.push(row);
        }
        if scenarios.is_empty() {
            scenarios.insert(1, Vec::new());
        }
        Ok(scenarios)
    }
}
