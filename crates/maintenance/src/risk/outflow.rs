//! The peak discharge below a basin in each of its states, from a long record of routed events.

/// One event's way through the basin.
#[derive(Clone, Copy, Debug)]
pub struct RoutedEvent {
    /// The deposit that the event found.
    pub deposit_m3: f64,
    pub peak_in_m3s: f64,
    pub peak_out_m3s: f64,
}

/// Peaks, each list sorted on its own from the highest down.
pub struct PeakRecord {
    record_years: f64,
    inflows_m3s: Vec<f64>,
    /// The inflows and outflows of the events that found each state.
    states: Vec<(Vec<f64>, Vec<f64>)>,
}

impl PeakRecord {
    /// Each of the rising thresholds starts a state.
    pub fn new(mut routed_events: Vec<RoutedEvent>, thresholds_m3: &[f64], record_years: f64) -> Self {
        routed_events.sort_unstable_by(|a, b| b.peak_in_m3s.total_cmp(&a.peak_in_m3s));
        let mut states = vec![(Vec::new(), Vec::new()); thresholds_m3.len() + 1];
        for routed_event in &routed_events {
            let (inflows, outflows) =
                &mut states[thresholds_m3.partition_point(|&start| start <= routed_event.deposit_m3)];
            inflows.push(routed_event.peak_in_m3s);
            outflows.push(routed_event.peak_out_m3s);
        }
        for (_, outflows) in states.iter_mut() {
            outflows.sort_unstable_by(|a, b| b.total_cmp(a));
        }
        Self {
            record_years,
            inflows_m3s: routed_events.iter().map(|routed_event| routed_event.peak_in_m3s).collect(),
            states,
        }
    }

    /// How many events found a state. States are counted from zero.
    pub fn events(&self, state: usize) -> usize {
        self.states[state].0.len()
    }

    /// The share of events that exceed the peak of this return period. None if events are rarer than that.
    fn exceedance(&self, period_years: f64) -> Option<f64> {
        Some(self.record_years / period_years / self.inflows_m3s.len() as f64).filter(|share| *share < 1.0)
    }

    /// The inflow exceeded once a period on average.
    pub fn inflow_m3s(&self, period_years: f64) -> f64 {
        self.exceedance(period_years).map_or(0.0, |share| exceeded(&self.inflows_m3s, share))
    }

    /// The outflow exceeded once a period on average, if the basin stayed in one state.
    ///
    /// An event's size does not depend on the state that it finds. So the state's own events give only the
    /// ratio of outflow to inflow, and all events give the inflow: that removes the luck of the draw.
    /// A state that no event found takes the ratio of the nearest that one did, the fuller of two.
    pub fn outflow_m3s(&self, state: usize, period_years: f64) -> f64 {
        let found = (0..self.states.len()).rev().filter(|&other| self.events(other) > 0);
        let nearest = found.min_by_key(|other| other.abs_diff(state));
        nearest.zip(self.exceedance(period_years)).map_or(0.0, |(nearest, share)| {
            let (inflows, outflows) = &self.states[nearest];
            exceeded(&self.inflows_m3s, share) * exceeded(outflows, share) / exceeded(inflows, share)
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
