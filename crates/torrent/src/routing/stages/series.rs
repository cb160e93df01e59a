//! The course of an event, step by step.

use talweg_core::table::rows;

use crate::routing::{Basin, Jam, Moment, Trace};
use crate::scenarios::Hydrograph;

rows! {
    pub struct StepRow {
        /// The scenario.
        scenario: i64,
        /// From 1 in each scenario.
        event: usize,
        /// From the start of the event.
        time_s: f64,
        /// The discharge into the basin.
        inflow_m3s: f64,
        /// The discharge through all the openings.
        outflow_m3s: f64,
        /// The level at the dam.
        level_m: f64,
        /// The volume in the basin.
        stored_m3: f64,
    }

    pub struct JamRow {
        /// The scenario.
        scenario: i64,
        /// From 1 in each scenario.
        event: usize,
        /// From the start of the event.
        time_s: f64,
        /// Its row in `openings`, from 1.
        opening: usize,
        /// The rise of the sill.
        height_m: f64,
        /// The width lost.
        width_m: f64,
        /// The share of the height that is jammed. Empty for an opening with no top.
        height_percent: Option<f64>,
        /// The share of the width.
        width_percent: f64,
    }
}

#[derive(Default)]
pub struct TracedSeries {
    pub steps: Vec<StepRow>,
    pub jams: Vec<JamRow>,
}

/// Adds one event to the series.
pub struct Recorder<'a> {
    pub series: &'a mut TracedSeries,
    pub basin: &'a Basin,
    pub inflow: &'a Hydrograph,
    pub scenario: i64,
    pub event: usize,
}

impl Recorder<'_> {
    pub fn all_jams(&mut self, time_s: f64, jams: &[Jam]) {
        for (opening, &jam) in jams.iter().enumerate() {
            self.jammed(time_s, opening, jam);
        }
    }
}

impl Trace for Recorder<'_> {
    fn moment(&mut self, time_s: f64, Moment { stored_m3, level_m, outflow_m3s }: Moment) {
        let scenario = self.scenario;
        let event = self.event;
        let inflow_m3s = match &self.basin.shape {
            Some(shape) => self.inflow.shaped_m3s(shape, time_s),
            None => self.inflow.discharge_m3s(time_s),
        };
        self.series.steps.push(StepRow { scenario, event, time_s, inflow_m3s, outflow_m3s, level_m, stored_m3 });
    }

    fn jammed(&mut self, time_s: f64, opening: usize, jam: Jam) {
        let (height_percent, width_percent) = self.basin.openings()[opening].jammed_percent(jam);
        self.series.jams.push(JamRow {
            scenario: self.scenario,
            event: self.event,
            time_s,
            opening: opening + 1,
            height_m: jam.height_m,
            width_m: jam.width_m,
            height_percent,
            width_percent,
        });
    }
}
