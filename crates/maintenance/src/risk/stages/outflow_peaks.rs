use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use talweg_core::error::{Error, Result};
use talweg_core::quantity::{Count, NonNegative, Positive};
use talweg_core::stage::{Port, Run, Sample, Setup, Stage};
use talweg_core::table::{Row, Table, rows};

use super::routed::{self, EVENTS};
use crate::risk::{PeakRecord, RoutedEvent};

/// Gives the peak discharge of each return period below a basin, by the state in which events find it.
#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct OutflowPeaks {
    /// The deposits at which the second and later states start.
    thresholds_m3: Vec<Positive>,
    /// The return periods.
    periods_years: Vec<Positive>,
    /// How many scenarios were routed, those with no event included.
    scenarios: Count<1_000_000_000>,
    /// The length of each.
    horizon_years: Positive,
}

rows! {
    struct Routed {
        /// The volume that came in.
        volume_m3: NonNegative,
        /// The volume that left.
        released_m3: f64,
        /// The deposit afterwards.
        stored_m3: f64,
        /// The peak discharge into the basin. With zero, the row is ignored.
        peak_in_m3s: NonNegative,
        /// The peak discharge out of it.
        peak_out_m3s: NonNegative,
    }

    struct Outflow {
        /// From 1.
        state: usize,
        /// The return period.
        period_years: f64,
        /// The peak below a basin that stays in this state.
        peak_m3s: f64,
        /// How many events found the state. With none, the nearest state stands in.
        events: usize,
    }

    struct Inflow {
        /// The return period.
        period_years: f64,
        /// The peak with no basin.
        peak_m3s: f64,
    }
}

impl Stage for OutflowPeaks {
    const KIND: &'static str = "outflow_peaks";
    const INPUTS: &'static [Port] = &[Port::of::<Routed>(EVENTS, "The events of a `routing` stage.")];
    const OUTPUTS: &'static [Port] = &[
        Port::of::<Outflow>("outflow", "One row for each state and period."),
        Port::of::<Inflow>("inflow", "One row a period."),
    ];
    const SAMPLE: Option<Sample> = Some(Sample::Scenarios);
    type Params = Self;

    fn prepare(params: Self, setup: &Setup<'_>) -> Result<Self> {
        routed::check_thresholds(&params.thresholds_m3, setup).map(|()| params)
    }

    fn run(&self, run: &Run<'_>) -> Result<Vec<Table>> {
        let routed_event = |event: &Routed| RoutedEvent {
            deposit_m3: event.stored_m3 + event.released_m3 - event.volume_m3.get(),
            peak_in_m3s: event.peak_in_m3s.get(),
            peak_out_m3s: event.peak_out_m3s.get(),
        };
        let events = run.rows::<Routed>(EVENTS)?;
        let routed_events =
            events.iter().map(routed_event).filter(|routed_event| routed_event.peak_in_m3s > 0.0).collect();
        let thresholds_m3: Vec<f64> = self.thresholds_m3.iter().map(|threshold| threshold.get()).collect();
        let peaks =
            PeakRecord::new(routed_events, &thresholds_m3, self.scenarios.get() as f64 * self.horizon_years.get());
        self.check_record(run, &peaks)?;

        let periods = || self.periods_years.iter().map(|period| period.get());
        let mut outflows = Vec::new();
        for state in 0..=thresholds_m3.len() {
            outflows.extend(periods().map(|period_years| Outflow {
                state: state + 1,
                period_years,
                peak_m3s: peaks.outflow_m3s(state, period_years),
                events: peaks.events(state),
            }));
        }
        let inflow = |period_years| Inflow { period_years, peak_m3s: peaks.inflow_m3s(period_years) };
        Ok(vec![Row::table(&outflows), Row::table(&periods().map(inflow).collect::<Vec<_>>())])
    }
}

impl OutflowPeaks {
    fn check_record(&self, run: &Run<'_>, peaks: &PeakRecord) -> Result<()> {
        routed::check_length(run, self.scenarios.get(), self.horizon_years.get())?;
        let record_years = self.scenarios.get() as f64 * self.horizon_years.get();
        if let Some(period) = self.periods_years.iter().find(|period| period.get() > record_years) {
            let cause = format!("it is {} years, and the scenarios add up to {record_years}", period.get());
            let warning = Error::input("a return period is longer than the record").cause(cause);
            run.warn(warning.hint("route more scenarios").in_key("periods_years"));
        }
        if let Some(state) = (0..=self.thresholds_m3.len()).find(|&state| peaks.events(state) == 0) {
            routed::warn_of_stand_in(run, state, "no event finds the basin in it");
        }
        Ok(())
    }
}
