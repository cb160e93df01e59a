use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use talweg_core::error::{Error, Result};
use talweg_core::quantity::{Count, Invalid, NonNegative, Positive};
use talweg_core::stage::{Port, Run, Sample, Setup, Stage};
use talweg_core::table::{Row, Table, rows};

use super::limits::check_states;
use crate::risk::{PeakRecord, RoutedEvent};

const EVENTS: &str = "events";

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
        check_states(params.thresholds_m3.len() + 1, "thresholds_m3", setup)?;
        if let Some(pair) = params.thresholds_m3.windows(2).find(|pair| pair[0] >= pair[1]) {
            let cause = format!("{} follows {}", pair[1].get(), pair[0].get());
            return Err(setup.invalid("thresholds_m3", Invalid::new(cause, "give thresholds that rise")));
        }
        Ok(params)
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
        let warn = |key: &str, problem: &str, cause: String, hint: &str| {
            run.warn(Error::input(problem).cause(cause).hint(hint).in_key(key));
        };
        let table = run.table(EVENTS)?;
        let scenarios = self.scenarios.get();
        let horizon_years = self.horizon_years.get();
        // Where a scenario has few events, some may have none, and no row.
        let routed = table.groups(&["scenario"]).map_or(scenarios, |groups| groups.len());
        if routed > scenarios || (routed < scenarios && table.len() > 10 * routed) {
            let cause = format!("`scenarios` is {scenarios}, and the events come from {routed}");
            warn("scenarios", "the record has another length", cause, "give the number of scenarios that were routed");
        }
        let latest = table.values::<f64>("time_years", EVENTS).unwrap_or_default().into_iter().reduce(f64::max);
        let is_odd = |&years: &f64| years > horizon_years || (table.len() > 100 && years < 0.75 * horizon_years);
        if let Some(years) = latest.filter(is_odd) {
            let cause = format!("`horizon_years` is {horizon_years}, and the last event is at {years:.1} years");
            warn("horizon_years", "the scenarios have another length", cause, "give the horizon that was routed");
        }
        let record_years = scenarios as f64 * horizon_years;
        if let Some(period) = self.periods_years.iter().find(|period| period.get() > record_years) {
            let cause = format!("it is {} years, and the scenarios add up to {record_years}", period.get());
            warn("periods_years", "a return period is longer than the record", cause, "route more scenarios");
        }
        if let Some(index) = (0..=self.thresholds_m3.len()).find(|&state| peaks.events(state) == 0) {
            let cause = "no event finds the basin in it, so the nearest state stands in".to_owned();
            let problem = format!("state {} is never reached", index + 1);
            warn("thresholds_m3", &problem, cause, "give the thresholds in m3, or route more scenarios");
        }
        Ok(())
    }
}
