use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use talweg_core::error::Result;
use talweg_core::quantity::{Invalid, NonNegative, Positive, Probability};
use talweg_core::stage::{Port, Run, Setup, Stage, refused};
use talweg_core::table::{Row, Table, rows};

use crate::risk::{Curve, PowerLaw, VelocityLaw};

const EVENTS: &str = "events";
pub const HAZARD: &str = "hazard";
pub const PORT: Port = Port::of::<Point>(HAZARD, "The hazard curve, in any order.");

/// Gives the hazard curve: the velocity of debris flows against their yearly probability.
#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Hazard {
    /// The mean slope of the channel.
    slope_m_per_m: Positive,
    /// Gives the peak of an event that has none.
    #[serde(default)]
    peak: PowerLaw,
    /// Gives the velocity from the peak and the slope.
    #[serde(default)]
    velocity: VelocityLaw,
}

rows! {
    struct Event {
        /// The return period, of a year or more.
        period_years: Positive,
        /// The volume, if the peak is not known.
        volume_m3: Option<NonNegative>,
        /// The peak discharge.
        peak_m3s: Option<NonNegative>,
    }

    struct Intensity {
        /// The return period.
        period_years: f64,
        /// One over the return period.
        probability: f64,
        /// The peak discharge.
        peak_m3s: f64,
        /// The velocity.
        intensity_m_per_s: f64,
    }

    struct Point {
        /// The yearly probability of exceeding the intensity.
        probability: Probability,
        /// The velocity.
        intensity_m_per_s: NonNegative,
    }
}

/// Intensity against probability, from the input `hazard`.
pub fn read(run: &Run<'_>) -> Result<Curve> {
    let points = run.rows::<Point>(HAZARD)?;
    if points.len() < 2 {
        let invalid = Invalid::new("it has fewer than two rows", "give a row for each point of the hazard curve");
        return Err(refused(HAZARD)(invalid));
    }
    let points = points.iter().map(|point| (point.probability.get(), point.intensity_m_per_s.get()));
    Curve::new(points, "probability").map_err(refused(HAZARD))
}

impl Stage for Hazard {
    const KIND: &'static str = "hazard";
    const INPUTS: &'static [Port] = &[Port::of::<Event>(EVENTS, "The volume or the peak of each return period.")];
    const OUTPUTS: &'static [Port] = &[Port::of::<Intensity>(HAZARD, "One row for each of those.")];
    type Params = Self;

    fn prepare(params: Self, _: &Setup<'_>) -> Result<Self> {
        Ok(params)
    }

    fn run(&self, run: &Run<'_>) -> Result<Vec<Table>> {
        let point = |(row, event)| self.point(event).map_err(|invalid| refused(EVENTS)(invalid.at_row(row)));
        let events = run.rows::<Event>(EVENTS)?;
        Ok(vec![Row::table(&events.iter().enumerate().map(point).collect::<Result<Vec<_>>>()?)])
    }
}

impl Hazard {
    fn point(&self, event: &Event) -> std::result::Result<Intensity, Invalid> {
        let period_years = event.period_years.get();
        if period_years < 1.0 {
            let cause = format!("a period of {period_years} years gives a probability above 1");
            return Err(Invalid::new(cause, "give return periods of a year or more"));
        }
        let from_volume = event.volume_m3.map(|volume| self.peak.peak_m3s(volume.get()));
        let peak_m3s = (event.peak_m3s.map(NonNegative::get).or(from_volume))
            .ok_or_else(|| Invalid::new("the event has no size", "give its `volume_m3` or its `peak_m3s`"))?;
        let intensity_m_per_s = self.velocity.velocity_m_per_s(peak_m3s, self.slope_m_per_m.get());
        Ok(Intensity { period_years, probability: 1.0 / period_years, peak_m3s, intensity_m_per_s })
    }
}
