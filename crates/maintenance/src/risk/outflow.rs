//! The peak discharge below a basin in each of its states, from a long record of routed events.

/// One event's peaks.
#[derive(Clone, Copy, Debug)]
pub struct RoutedPeak {
    /// The state in which it found the basin, from zero.
    pub state: usize,
    pub peak_in_m3s: f64,
    pub peak_out_m3s: f64,
}

/// Peaks, each list sorted on its own from the highest down.
pub struct PeakRecord {
    record_years: f64,
    inflows_m3s: Vec<f64>,
    states: Vec<StatePeaks>,
}

/// Those of the events that found one state.
#[derive(Clone, Default)]
struct StatePeaks {
    inflows_m3s: Vec<f64>,
    outflows_m3s: Vec<f64>,
}

impl PeakRecord {
    pub fn new(mut events: Vec<RoutedPeak>, states: usize, record_years: f64) -> Self {
        events.sort_unstable_by(|a, b| b.peak_in_m3s.total_cmp(&a.peak_in_m3s));
        let mut states = vec![StatePeaks::default(); states];
        for event in &events {
            states[event.state].inflows_m3s.push(event.peak_in_m3s);
            states[event.state].outflows_m3s.push(event.peak_out_m3s);
        }
        for state in &mut states {
            state.outflows_m3s.sort_unstable_by(|a, b| b.total_cmp(a));
        }
        Self { record_years, inflows_m3s: events.iter().map(|event| event.peak_in_m3s).collect(), states }
    }

    /// How many events found a state.
    pub fn events(&self, state: usize) -> usize {
        self.states[state].inflows_m3s.len()
    }

    /// The share of events that exceed the peak of this return period. None if events are rarer than that.
    fn exceedance(&self, period_years: f64) -> Option<f64> {
        Some(self.record_years / period_years / self.inflows_m3s.len() as f64).filter(|share| *share < 1.0)
    }

    /// The inflow exceeded once a period on average.
    pub fn inflow_m3s(&self, period_years: f64) -> f64 {
        self.exceedance(period_years).map_or(0.0, |share| exceeded(&self.inflows_m3s, share))
    }

    /// The outflow exceeded once a period on average, if the basin stayed in one state, which some event found.
    ///
    /// An event's size does not depend on the state that it finds. So the state's own events give only the
    /// ratio of outflow to inflow, and all events give the inflow: that removes the luck of the draw.
    pub fn outflow_m3s(&self, state: usize, period_years: f64) -> f64 {
        let StatePeaks { inflows_m3s, outflows_m3s } = &self.states[state];
        self.exceedance(period_years).map_or(0.0, |share| {
            exceeded(&self.inflows_m3s, share) * exceeded(outflows_m3s, share) / exceeded(inflows_m3s, share)
        })
    }
}

/// The value that a share of a falling list exceeds. Item i of n stands at (i + ½) / n.
fn exceeded(falling: &[f64], share: f64) -> f64 {
    let last = falling.len() - 1;
    let place = (share * falling.len() as f64 - 0.5).clamp(0.0, last as f64);
    let before = place as usize;
    falling[before] + place.fract() * (falling[(before + 1).min(last)] - falling[before])
}
