use rayon::prelude::*;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use talweg_core::error::{Error, Result};
use talweg_core::quantity::{Count, Invalid, NonNegative, Positive, Probability};
use talweg_core::stage::{InputHeadings, Port, Run, Sample, Setup, Stage, declared, refused};
use talweg_core::table::{Heading, Row, Table, rows};

use super::limits::check_rows;
use super::regime;
use crate::scenarios::{Catchment, Pareto, Season, Trend};

const SEASON: &str = "season";
const LEAST_SHARE_SIMULATED: f64 = 0.5;
const MOST_USUAL_PER_YEAR: f64 = 15.0;

/// Draws scenarios: series of storms, some of which set off a debris flow.
#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct DebrisFlows {
    /// How many to draw. More scenarios leave the first ones as they are.
    scenarios: Count<10_000_000>,
    /// The length of a scenario, from 1 January.
    horizon_years: Positive,
    /// Every scenario has this many storms for each year, at independent dates. With the input `rate` in its place,
    /// their number is a Poisson draw.
    storms_per_year: Option<Positive>,
    /// The chance that a storm sets off a debris flow. Default: 1.
    flow_chance: Option<Probability>,
    /// The law of the volumes.
    volumes: Option<Pareto>,
    #[serde(default)]
    trend: Trend,
}

rows! {
    pub struct Month {
        /// From 1 to 12. A month left out has no storm.
        month: usize,
        /// Its share of the storms, on any scale.
        share: NonNegative,
    }

    struct Event {
        /// From 1.
        scenario: usize,
        /// From 1 January of the first year.
        time_years: f64,
        /// From 1 to 12.
        month: usize,
        /// Zero where there is no debris flow.
        volume_m3: f64,
    }
}

impl DebrisFlows {
    fn check_size(&self, storms_per_year: f64) -> std::result::Result<(), Invalid> {
        let storms = storms_per_year * self.trend.steady_years(self.horizon_years.get().ceil());
        check_rows(storms * self.scenarios.get() as f64, "draw fewer scenarios, or fewer storms")
    }
}

impl Stage for DebrisFlows {
    const KIND: &'static str = "debris_flows";
    const INPUTS: &'static [Port] = &[Port::of::<Month>(SEASON, "When storms come."), regime::VOLUMES, regime::RATE];
    const OUTPUTS: &'static [Port] = &[
        Port::of::<Event>("events", "The debris flows, by date. A scenario with none has one row of no volume."),
        Port::of::<Event>("storms", "Every storm of the first scenario."),
    ];
    const DRAWS: bool = true;
    const SAMPLE: Option<Sample> = Some(Sample::Scenarios);
    type Params = Self;

    fn prepare(params: Self, setup: &Setup<'_>) -> Result<Self> {
        params.trend.check(params.horizon_years.get()).map_err(|invalid| setup.invalid("trend", invalid))?;
        params
            .check_size(params.storms_per_year.map_or(0.0, Positive::get))
            .map_err(|invalid| setup.invalid("scenarios", invalid))?;
        setup.check_usual(regime::USUAL);
        Ok(params)
    }

    fn headings(&self, inputs: &InputHeadings) -> Result<Option<Vec<Vec<Heading>>>> {
        regime::check(inputs, self.volumes, self.storms_per_year, "storms_per_year")?;
        Ok(Some(declared::<Self>()))
    }

    fn run(&self, run: &Run<'_>) -> Result<Vec<Table>> {
        let shares: Vec<_> = run.rows::<Month>(SEASON)?.iter().map(|row| (row.month, row.share.get())).collect();
        let (volumes, share) = regime::volumes(run, self.volumes)?;
        let storms_per_year = regime::rate_per_year(run, self.storms_per_year)?;
        self.check_size(storms_per_year).map_err(refused(regime::RATE.name))?;
        let catchment = Catchment {
            storms_per_year,
            trend: self.trend,
            is_poisson: self.storms_per_year.is_none(),
            flow_chance: share * self.flow_chance.map_or(1.0, Probability::get),
            season: Season::new(&shares).map_err(refused(SEASON))?,
            volumes,
        };
        if share < LEAST_SHARE_SIMULATED {
            let warning = Error::input("most of the recorded events are not simulated")
                .cause(format!("{:.0} % are below the law's threshold, and bring no deposit", 100.0 * (1.0 - share)))
                .hint("lower the threshold of the fit");
            run.warn(warning.in_input(regime::VOLUMES.name, None));
        }
        let flows_per_year = storms_per_year * catchment.flow_chance;
        if self.storms_per_year.is_some() && flows_per_year > MOST_USUAL_PER_YEAR {
            let warning =
                Error::input("debris flows are unusually frequent").cause(format!("there are {flows_per_year} a year"));
            run.warn(warning.hint("give the storms of one year, and set `flow_chance`").in_key("storms_per_year"));
        }
        let storms = |scenario: usize| {
            let storms = catchment.storms(self.horizon_years.get(), &mut run.seed.item(scenario as u64).stream());
            storms.into_iter().map(move |storm| Event {
                scenario,
                time_years: storm.time_years,
                month: storm.month,
                volume_m3: storm.volume_m3.unwrap_or(0.0),
            })
        };
        let flows = |scenario: usize| {
            let flows: Vec<Event> = storms(scenario).filter(|storm| storm.volume_m3 > 0.0).collect();
            if flows.is_empty() { vec![Event { scenario, time_years: 0.0, month: 1, volume_m3: 0.0 }] } else { flows }
        };
        let events: Vec<Event> = (1..=self.scenarios.get()).into_par_iter().flat_map_iter(flows).collect();
        if events.iter().all(|event| event.volume_m3 == 0.0) {
            let warning =
                Error::input("no scenario has a debris flow").cause(format!("the rate is {flows_per_year} a year"));
            run.warn(warning.hint("check the rate, `flow_chance` and `horizon_years`"));
        }
        Ok(vec![Event::table(&events), Event::table(&storms(1).collect::<Vec<_>>())])
    }
}
