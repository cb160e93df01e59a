use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::laws;
use super::net_file::NetFile;
use super::outcomes::{self, Outcomes};
use super::petri_net::Histories;
use crate::error::{Result, quoted};
use crate::models::maintenance::{Operation, Policy, Surrogate, in_batches, required_places};
use crate::models::quantity::{Count, Invalid, NonNegative, Positive};
use crate::stages::{Port, Run, Setup, Stage};
use crate::table::Table;

const MAX_INSPECTIONS: f64 = 100_000.0;
const MAX_YEARLY_ROWS: f64 = 5e6;

/// Simulates inspections and repairs under each strategy, with a net fed by transition laws.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Params {
    /// The net's file, such as the shipped `nets/maintenance.yaml`.
    net: String,
    /// The length of a history.
    horizon_years: Positive,
    /// How many histories each strategy gets. The strategies share their random numbers.
    histories: Histories,
    /// The time to the first inspection, and between inspections.
    inspection_years: Positive,
    /// How long a minor, a major and a corrective operation take.
    repair_years: [NonNegative; 3],
    /// The operations that each strategy allows. Default: all; all but minor; all but major; corrective only.
    strategies: Option<Vec<Vec<Operation>>>,
    /// The most minor operations between two corrective ones. Default: no limit.
    max_minor: Option<u32>,
    /// The most major operations between two corrective ones. Default: no limit.
    max_major: Option<u32>,
    /// Into how many batches the histories are split, for paired intervals.
    #[serde(default = "default_batches")]
    batches: Count<10_000>,
    /// Whether to fill the yearly tables.
    #[serde(default)]
    yearly: bool,
}

fn default_batches() -> Count<10_000> {
    Count::of(20)
}

#[derive(Serialize)]
pub struct Maintenance {
    /// One for each strategy.
    nets: Vec<NetFile>,
    horizon_years: Positive,
    histories: Histories,
    batches: usize,
    yearly: bool,
}

impl Params {
    fn policies(&self) -> Vec<Policy> {
        let allowed = match &self.strategies {
            Some(lists) => lists.iter().map(|list| Operation::ALL.map(|operation| list.contains(&operation))).collect(),
            None => vec![[true, true, true], [false, true, true], [true, false, true], [false, false, true]],
        };
        let policy = |allowed| Policy {
            inspection_years: self.inspection_years.get(),
            repair_years: self.repair_years.map(NonNegative::get),
            allowed,
            limits: [self.max_minor, self.max_major],
        };
        allowed.into_iter().map(policy).collect()
    }

    fn check(&self, strategies: usize, setup: &Setup<'_>) -> Result<()> {
        let refuse = |key, cause: String, hint| Err(setup.invalid(key, Invalid::new(cause, hint)));
        let inspections = self.horizon_years.get() / self.inspection_years.get();
        let yearly_rows = self.horizon_years.get() * (4 * strategies * self.batches.get()) as f64;
        if strategies == 0 {
            refuse("strategies", "the list is empty".into(), "list a strategy; `[[]]` is one with no maintenance")
        } else if inspections > MAX_INSPECTIONS {
            let cause = format!("that is {inspections:.1e} inspections a history, and the limit is {MAX_INSPECTIONS}");
            refuse("inspection_years", cause, "give the interval and the horizon in years")
        } else if self.yearly && yearly_rows > MAX_YEARLY_ROWS {
            let cause = format!("that is {yearly_rows:.1e} rows, and the limit is {MAX_YEARLY_ROWS:e}");
            refuse("yearly", cause, "use fewer batches, or a shorter horizon")
        } else {
            Ok(())
        }
    }
}

fn net_for(policy: &Policy, path: &str, setup: &Setup<'_>) -> Result<NetFile> {
    let [max_minor, max_major] = policy.limits.map(|limit| json!(limit.unwrap_or(u32::MAX)));
    let given = [
        ("inspection_years", json!(policy.inspection_years)),
        ("repair_years", json!(policy.repair_years)),
        ("barred", json!(policy.allowed.map(|allowed| u8::from(!allowed)))),
        ("max_minor", max_minor),
        ("max_major", max_major),
    ];
    let file = NetFile::load(setup, path, &given)?;
    match required_places().into_iter().find(|place| !file.net.places.contains_key(*place)) {
        Some(place) => {
            let cause = format!("the stage watches the places {}", quoted(required_places()));
            let invalid = Invalid::new(cause, "add the place, or run the net with a `petri_net` stage");
            Err(file.refuse(&format!("the net has no place `{place}`"), invalid))
        }
        None => Ok(file),
    }
}

impl Stage for Maintenance {
    const KIND: &'static str = "maintenance";
    const INPUTS: &'static [Port] = &[laws::PORT.optional()];
    const OUTPUTS: &'static [Port] = outcomes::PORTS;
    const DRAWS: bool = true;
    type Params = Params;

    fn prepare(params: Params, setup: &Setup<'_>) -> Result<Self> {
        let policies = params.policies();
        params.check(policies.len(), setup)?;
        let nets = policies.iter().map(|policy| net_for(policy, &params.net, setup)).collect::<Result<_>>()?;
        let Params { horizon_years, histories, batches, yearly, .. } = params;
        Ok(Self { nets, horizon_years, histories, batches: batches.get(), yearly })
    }

    fn run(&self, run: &Run<'_>) -> Result<Vec<Table>> {
        let laws = laws::read(run)?;
        run.progress.expect(self.histories.get() * self.nets.len());
        let mut outcomes = Outcomes::default();
        for (strategy, file) in (1..).zip(&self.nets) {
            let surrogate = Surrogate::new(&file.net, &laws).map_err(|flaw| file.explain(flaw, &laws))?;
            let batches = in_batches(self.histories.get(), self.batches, |histories| {
                let tally = surrogate.simulate(histories, self.horizon_years.get(), self.yearly, run.seed)?;
                run.progress.advance(tally.histories());
                Ok(tally)
            });
            outcomes
                .add(strategy, batches.map_err(|invalid| file.refuse("the net cannot reach the horizon", invalid))?);
        }
        Ok(outcomes.tables())
    }
}
