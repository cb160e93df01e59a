use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use talweg_core::error::{Error, Result};
use talweg_core::quantity::{Invalid, NonNegative, Positive, Probability};
use talweg_core::stage::{Port, Run, Setup, Stage, Usual, refused};
use talweg_core::table::{Row, Table, rows};

use crate::risk::{Curve, PowerLaw, VelocityLaw};

const EVENTS: &str = "events";
pub const HAZARD: &str = "hazard";
pub const PORT: Port = Port::of::<Point>(HAZARD, "The hazard curve, in any order.");

const LEAST_RARE_PEAK_M3S: f64 = 3.0;
const USUAL: &[Usual] = &[
    Usual::new("slope_m_per_m", 0.005..=1.0, "give a fraction, not percent or degrees: 12 % is 0.12"),
    Usual::new("peak.exponent", 0.3..=1.2, "give the law for a volume in m3 and a peak in m3/s"),
];
const USUAL_EVENTS: &[Usual] = &[Usual::new("peak_m3s", 0.0..=20_000.0, "give the peak in m3/s")];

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

    fn prepare(params: Self, setup: &Setup<'_>) -> Result<Self> {
        setup.check_usual(USUAL);
        Ok(params)
    }

    fn run(&self, run: &Run<'_>) -> Result<Vec<Table>> {
        let point = |(row, event)| self.point(event).map_err(|invalid| refused(EVENTS)(invalid.at_row(row)));
        let events = run.rows::<Event>(EVENTS)?;
        let points = events.iter().enumerate().map(point).collect::<Result<Vec<_>>>()?;
        run.check_usual(EVENTS, USUAL_EVENTS);
        let rarest = points.iter().max_by(|a, b| a.period_years.total_cmp(&b.period_years));
        let commonest = points.iter().min_by(|a, b| a.period_years.total_cmp(&b.period_years));
        if let Some((rarest, commonest)) = rarest.zip(commonest) {
            let warn = |problem: &str, cause: String, hint: &str| {
                run.warn(Error::input(problem).cause(cause).hint(hint).in_input(EVENTS, None));
            };
            let cause = format!("that of {} years has a peak of {:.2} m3/s", rarest.period_years, rarest.peak_m3s);
            if rarest.peak_m3s < commonest.peak_m3s {
                warn("the rarest event is smaller than the commonest", cause, "pair each size with its own period");
            } else if rarest.peak_m3s < LEAST_RARE_PEAK_M3S {
                warn("even the rarest event is unusually small", cause, "give volumes in m3, and peaks in m3/s");
            }
        }
        Ok(vec![Row::table(&points)])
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
