//! How often debris flows come and how large they are: given as parameters, or wired from a catalogue's fits.

use talweg_core::error::{Error, Result};
use talweg_core::quantity::{Finite, Invalid, NonNegative, Positive, Probability};
use talweg_core::stage::{InputHeadings, Port, Run, Usual, refused};
use talweg_core::table::{Row, rows};

use crate::scenarios::Pareto;

pub const VOLUMES: Port = Port::of::<Law>("volumes", "From `fit_gpd`, in m³, in place of the parameter.").optional();
pub const RATE: Port = Port::of::<Rate>("rate", "From `event_rate`, in place of the parameter.").optional();

const IN_M3: &str = "give the volumes in m3, and not in thousands or in litres";
const HEAVY_TAIL: &str = "from 1 up, the mean volume is infinite: check the largest volumes, or fit above a threshold";
const EACH_YEAR: &str = "give the mean number of events in a year, and not the years between them";
/// For the parameters. `storms_per_year` may be large, as few storms need set off a debris flow.
pub const USUAL: &[Usual] = &[
    Usual::new("volumes.scale_m3", 100.0..=2e6, IN_M3),
    Usual::new("volumes.shape", -2.0..=1.0, HEAVY_TAIL),
    Usual::new("rate_per_year", 0.0..=15.0, EACH_YEAR),
];
const USUAL_LAW: &[Usual] = &[Usual::new("scale", 100.0..=2e6, IN_M3), Usual::new("shape", -2.0..=1.0, HEAVY_TAIL)];

rows! {
    struct Law {
        /// The generalised Pareto law's shape.
        shape: Finite,
        /// Its scale.
        scale: Positive,
        /// Its threshold. Default: 0.
        threshold: Option<NonNegative>,
        /// The share of events above the threshold. Smaller ones are not simulated. Default: 1.
        exceedance_share: Option<Probability>,
    }

    struct Rate {
        /// Events a year, of every size.
        rate_per_year: Positive,
    }
}

/// Each of the two must be wired or given, and not both. `rate_key` is the stage's name for the rate.
pub fn check(inputs: &InputHeadings, volumes: Option<Pareto>, rate: Option<Positive>, rate_key: &str) -> Result<()> {
    for (input, key, is_given) in [(VOLUMES.name, "volumes", volumes.is_some()), (RATE.name, rate_key, rate.is_some())]
    {
        if inputs.0.contains_key(input) == is_given {
            return Err(Error::input(format!("`{key}` is {}", if is_given { "given twice" } else { "missing" }))
                .cause(format!("exactly one of the parameter `{key}` and the input `{input}` is needed"))
                .hint("give one of them"));
        }
    }
    Ok(())
}

pub fn only_row<R: Row>(run: &Run<'_>, input: &str) -> Result<R> {
    let rows = <[R; 1]>::try_from(run.rows::<R>(input)?);
    let refusal =
        |rows: Vec<R>| Invalid::new(format!("it has {} rows, but one is needed", rows.len()), "keep one, or use `by`");
    rows.map(|[row]| row).map_err(refusal).map_err(refused(input))
}

/// The law, and the share of events that follow it.
pub fn volumes(run: &Run<'_>, given: Option<Pareto>) -> Result<(Pareto, f64)> {
    if let Some(law) = given {
        return Ok((law, 1.0));
    }
    let Law { shape, scale, threshold, exceedance_share } = only_row(run, VOLUMES.name)?;
    run.check_usual(VOLUMES.name, USUAL_LAW);
    let law = Pareto { shape, scale_m3: scale, threshold_m3: threshold.unwrap_or(NonNegative::of(0.0)) };
    Ok((law, exceedance_share.map_or(1.0, Probability::get)))
}

pub fn rate_per_year(run: &Run<'_>, given: Option<Positive>) -> Result<f64> {
    run.check_usual(RATE.name, USUAL);
    given.map_or_else(|| only_row(run, RATE.name).map(|row: Rate| row.rate_per_year), Ok).map(Positive::get)
}
