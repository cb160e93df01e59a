use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use talweg_core::error::{Error, Result};
use talweg_core::quantity::Positive;
use talweg_core::stage::{InputHeadings, Port, Run, Setup, Stage, declared};
use talweg_core::table::{Heading, Row, Table, rows};

use super::regime;
use crate::scenarios::Pareto;

/// Gives the volume of debris flow that is exceeded once in each period, on average.
#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct ReturnVolumes {
    /// The law of the volumes.
    volumes: Option<Pareto>,
    /// The mean number of debris flows a year.
    rate_per_year: Option<Positive>,
    /// The return periods.
    periods_years: Vec<Positive>,
}

rows! {
    struct ReturnVolume {
        /// The return period.
        period_years: f64,
        /// Zero for a period shorter than the mean time between events.
        volume_m3: f64,
    }
}

impl Stage for ReturnVolumes {
    const KIND: &'static str = "return_volumes";
    const INPUTS: &'static [Port] = &[regime::VOLUMES, regime::RATE];
    const OUTPUTS: &'static [Port] = &[Port::of::<ReturnVolume>("volumes", "One row a period.")];
    type Params = Self;

    fn prepare(params: Self, setup: &Setup<'_>) -> Result<Self> {
        setup.check_usual(regime::USUAL);
        Ok(params)
    }

    fn headings(&self, inputs: &InputHeadings) -> Result<Option<Vec<Vec<Heading>>>> {
        regime::check(inputs, self.volumes, self.rate_per_year, "rate_per_year")?;
        Ok(Some(declared::<Self>()))
    }

    fn run(&self, run: &Run<'_>) -> Result<Vec<Table>> {
        let (volumes, share) = regime::volumes(run, self.volumes)?;
        let rate_per_year = share * regime::rate_per_year(run, self.rate_per_year)?;
        if let Some(period) = self.periods_years.iter().find(|period| period.get() < 1.0_f64.min(1.0 / rate_per_year)) {
            let warning = Error::input("a return period is shorter than the time between events")
                .cause(format!("{} years gives a volume of zero", period.get()))
                .hint("give periods in years, and not probabilities: 0.01 is 100 years");
            run.warn(warning.in_key("periods_years"));
        }
        let row = |period: &Positive| ReturnVolume {
            period_years: period.get(),
            volume_m3: volumes.return_volume_m3(rate_per_year, period.get()),
        };
        Ok(vec![ReturnVolume::table(&self.periods_years.iter().map(row).collect::<Vec<_>>())])
    }
}
