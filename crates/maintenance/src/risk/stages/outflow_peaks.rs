use talweg_core::error::{Error, Result};
use talweg_core::quantity::{NonNegative, Positive};
use talweg_core::stage::{Port, Run, Sample, Setup, Stage};
use talweg_core::table::{Row, Table, rows};

use super::routed::{self, EVENTS, Volumes, params_with_record};
use crate::risk::{PeakRecord, RoutedPeak};

params_with_record! {
    /// Gives the peak discharge of each return period below a basin, by the state in which events find it.
    pub struct OutflowPeaks {
        /// The return periods.
        periods_years: Vec<Positive>,
    }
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
        params.routed().check_thresholds(setup)?;
        Ok(params)
    }

    fn run(&self, run: &Run<'_>) -> Result<Vec<Table>> {
        let peaks = self.peaks(run)?;
        let record_years = self.routed().years();
        let periods = || self.periods_years.iter().map(|period| period.get());
        if let Some(period_years) = periods().find(|&period_years| period_years > record_years) {
            let cause = format!("it is {period_years} years, and the scenarios add up to {record_years}");
            let warning = Error::input("a return period is longer than the record").cause(cause);
            run.warn(warning.hint("route more scenarios").in_key("periods_years"));
        }
        let is_found: Vec<bool> = (0..self.routed().states()).map(|state| peaks.events(state) > 0).collect();
        let stand_ins = routed::stand_ins(run, &is_found, "no event finds the basin in it");

        let mut outflows = Vec::new();
        for state in 0..is_found.len() {
            outflows.extend(periods().map(|period_years| Outflow {
                state: state + 1,
                period_years,
                peak_m3s: stand_ins.get(state).map_or(0.0, |&found| peaks.outflow_m3s(found, period_years)),
                events: peaks.events(state),
            }));
        }
        let inflow = |period_years| Inflow { period_years, peak_m3s: peaks.inflow_m3s(period_years) };
        Ok(vec![Row::table(&outflows), Row::table(&periods().map(inflow).collect::<Vec<_>>())])
    }
}

impl OutflowPeaks {
    fn peaks(&self, run: &Run<'_>) -> Result<PeakRecord> {
        let routed = self.routed();
        let events = run.rows::<Routed>(EVENTS)?;
        let volumes =
            |&Routed { volume_m3, released_m3, stored_m3, .. }: &Routed| Volumes { volume_m3, released_m3, stored_m3 };
        let states = routed.states_found(run, &events.iter().map(volumes).collect::<Vec<_>>())?;
        let peak = |(event, state): (&Routed, usize)| RoutedPeak {
            state,
            peak_in_m3s: event.peak_in_m3s.get(),
            peak_out_m3s: event.peak_out_m3s.get(),
        };
        let peaks = events.iter().zip(states).map(peak).filter(|peak| peak.peak_in_m3s > 0.0).collect();
        Ok(PeakRecord::new(peaks, routed.states(), routed.years()))
    }
}
