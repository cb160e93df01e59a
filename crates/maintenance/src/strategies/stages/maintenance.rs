use serde::Serialize;
use serde_json::json;
use talweg_core::error::{Error, Result, quoted};
use talweg_core::quantity::Invalid;
use talweg_core::stage::{InputHeadings, Port, Run, Sample, Setup, Stage, Usual, declared};
use talweg_core::table::{Heading, Row, Table, rows};

use super::maintenance_tables::{self, MaintenanceTables};
use super::policy_keys::{Schedule, params_with_policy};
use super::policy_table::{self, POLICY};
use super::slips::{check_reached, costs_nothing};
use crate::petri::stages::laws::{self, LAWS};
use crate::petri::stages::net_file::NetFile;
use crate::petri::stages::net_text;
use crate::petri::stages::petri_net::Histories;
use crate::petri::{FastPaths, Laws, Net};
use crate::sojourns::States;
use crate::strategies::{Policy, Strategy, Surrogate, Tally, in_batches, net_of, watched_places};

const LAWS_IN_YEARS: &[Usual] = &[
    Usual::new("mu", -15.0..=15.0, "give the mean of ln(years): a median of 20 years is 3"),
    Usual::new("rate", 0.0..=12.0, "give one over the mean sojourn in years: 20 years are 0.05"),
];

params_with_policy! {
    /// Simulates inspections and repairs under each strategy, with a Petri net fed by transition laws.
    pub struct Params {
        /// How many histories each strategy gets. The strategies share their random numbers.
        histories: Histories,
        /// A file with a net of your own, for the papers' states and operations. Default: the stage builds the net.
        net: Option<String>,
        /// Whether to fill `nets`. `talweg net` sets it.
        #[serde(default)]
        export: bool,
    }
}

#[derive(Serialize)]
pub struct Maintenance {
    schedule: Schedule,
    /// One for each strategy, or none.
    files: Vec<NetFile>,
    histories: Histories,
    has_stated_states: bool,
    export: bool,
}

rows! {
    struct Exported {
        /// From 1.
        strategy: usize,
        /// Its net, as the text of a YAML file.
        net: String,
    }
}

fn own_net(policy: &Policy, strategy: &Strategy, path: &str, setup: &Setup<'_>) -> Result<NetFile> {
    let is_usual = |(state, order): (usize, &Option<usize>)| order.is_none_or(|operation| operation + 1 == state);
    let is_long = |key: &&str| setup.with.get(key).is_some_and(|value| !value.is_null());
    if ["operations", "initial_state"].iter().any(is_long)
        || policy.inspected_at_start
        || strategy.intervals_years().len() > 1
        || !strategy.orders.iter().enumerate().all(is_usual)
    {
        let cause = "a net from a file is told only of the papers' states, operations and periodic inspections";
        return Err(setup.invalid("net", Invalid::new(cause, "remove `net`: the stage builds the net of any policy")));
    }
    let limit = |operation: usize| json!(policy.operations[operation].limit.unwrap_or(u32::MAX));
    let given = [
        ("inspection_years", json!(strategy.next_inspection_years[0])),
        ("repair_years", policy.operations.iter().map(|operation| operation.years).collect()),
        ("barred", strategy.orders[1..].iter().map(|order| u8::from(order.is_none())).collect()),
        ("max_minor", limit(0)),
        ("max_major", limit(1)),
    ];
    let file = NetFile::load(setup, path, &given)?;
    match watched_places(policy).into_iter().find(|place| !file.net.places.contains_key(place)) {
        Some(place) => {
            let cause = format!("the stage watches the places {}", quoted(watched_places(policy)));
            let invalid = Invalid::new(cause, "add the place, or run the net with a `petri_net` stage");
            Err(file.refuse(&format!("the net has no place `{place}`"), invalid))
        }
        None => Ok(file),
    }
}

impl Stage for Maintenance {
    const KIND: &'static str = "maintenance";
    const INPUTS: &'static [Port] = &[laws::PORT.optional(), policy_table::PORT];
    const OUTPUTS: &'static [Port] = &maintenance_tables::ports_and::<8>(&[Port::of::<Exported>(
        "nets",
        "With `export`: the net of each strategy.",
    )]);
    const DRAWS: bool = true;
    const SAMPLE: Option<Sample> = Some(Sample::Histories);
    type Params = Params;

    fn prepare(params: Params, setup: &Setup<'_>) -> Result<Self> {
        let schedule = params.policy_keys().schedule(States::OF_THE_PAPERS, setup)?;
        let policy = &schedule.policy;
        let mut files = Vec::new();
        if let Some(path) = &params.net {
            files = policy
                .strategies
                .iter()
                .map(|strategy| own_net(policy, strategy, path, setup))
                .collect::<Result<_>>()?;
        }
        let has_stated_states = params.states.is_some();
        Ok(Self { schedule, files, histories: params.histories, has_stated_states, export: params.export })
    }

    fn headings(&self, inputs: &InputHeadings) -> Result<Option<Vec<Vec<Heading>>>> {
        if self.files.is_empty() && !inputs.0.contains_key(LAWS) {
            let error =
                Error::input(format!("the input `{LAWS}` is missing")).cause("without laws, nothing deteriorates");
            return Err(error.hint(format!("add `{LAWS}: STAGE` under `inputs`")));
        }
        if !self.files.is_empty() && inputs.0.contains_key(POLICY) {
            let error =
                Error::input("invalid `net`").cause(format!("a net from a file cannot play the input `{POLICY}`"));
            return Err(error.hint("remove `net`: the stage builds the net of any policy").in_key("net"));
        }
        Ok(Some(self.schedule.headings(declared::<Self>(), inputs)))
    }

    fn run(&self, run: &Run<'_>) -> Result<Vec<Table>> {
        let schedule = self.schedule.completed(run)?;
        let Schedule { policy, horizon, batches, .. } = &schedule;
        let laws = laws::read(run)?;
        run.check_usual(LAWS, LAWS_IN_YEARS);
        let nets: Vec<Net> = match &self.files[..] {
            [] => policy.strategies.iter().map(|strategy| net_of(policy, strategy, &laws)).collect(),
            files => files.iter().map(|file| file.net.clone()).collect(),
        };
        let mut surrogates = Vec::new();
        for (index, (strategy, net)) in policy.strategies.iter().zip(&nets).enumerate() {
            let explain = |flaw| match self.files.get(index) {
                Some(file) => file.explain(flaw, &laws),
                None => Error::internal(format!("{flaw:?}")),
            };
            surrogates.push(Surrogate::new(policy, strategy, net, &laws, FastPaths::All).map_err(explain)?);
        }
        self.check_laws(run, &laws, &nets)?;

        run.progress.expect(self.histories.get() * nets.len());
        let mut tables = MaintenanceTables::new(policy);
        let mut idle = Vec::new();
        for (index, (strategy, surrogate)) in policy.strategies.iter().zip(surrogates).enumerate() {
            let simulate = |histories| {
                let tally = surrogate.simulate(histories, horizon, run.seed)?;
                run.progress.advance(tally.histories());
                Ok(tally)
            };
            let batches = in_batches(self.histories.get(), *batches, simulate, Tally::merge);
            let batches = batches.map_err(|invalid| self.endless(index, invalid))?;
            if strategy.is_active() && !batches.iter().any(Tally::has_operation) {
                idle.push(strategy.name.as_str());
            }
            tables.add(index + 1, batches);
        }
        let hint = "check that the laws are in years, and that they reach every state";
        match idle[..] {
            [] => {}
            _ if idle.len() == policy.strategies.iter().filter(|strategy| strategy.is_active()).count() => {
                run.warn(costs_nothing(None).hint(hint));
            }
            // A run of one batch is a replicate, whose resampled laws may miss a rare state by chance.
            [first, ..] if *batches > 1 => run.warn(costs_nothing(Some(first)).hint(hint)),
            _ => {}
        }
        let exported = (1..).zip(&nets).filter(|_| self.export);
        let exported: Vec<_> = exported.map(|(strategy, net)| Exported { strategy, net: net_text::of(net) }).collect();
        schedule.named([tables.tables()?, vec![Row::table(&exported)]].concat())
    }
}

impl Maintenance {
    fn check_laws(&self, run: &Run<'_>, laws: &Laws, nets: &[Net]) -> Result<()> {
        if let Some(unused) = laws::unused(run, laws, nets.iter()) {
            return Err(unused);
        }
        if !self.files.is_empty() {
            laws::check_weights(run, laws, &nets[0]);
            return Ok(());
        }
        let policy = &self.schedule.policy;
        let worst =
            laws.keys().filter_map(|name| laws::states_of(name)).map(|(from, to)| from.max(to)).max().unwrap_or(0);
        if !self.has_stated_states && worst < policy.states.count() {
            return Err(Error::input("the laws have fewer states than the policy")
                .cause(format!("they name {worst}, and without `states` the policy has {}", policy.states.count()))
                .hint("check the thresholds, or give this stage your own `states`, `operations` and `strategies`")
                .in_input(LAWS, None));
        }
        if self.schedule.batches > 1 && self.has_stated_states {
            check_reached(run, policy, laws);
        }
        Ok(())
    }

    fn endless(&self, strategy: usize, invalid: Invalid) -> Error {
        const PROBLEM: &str = "the net cannot reach the horizon";
        match self.files.get(strategy) {
            Some(file) => file.refuse(PROBLEM, invalid),
            None => {
                Error::input(PROBLEM).cause(invalid.cause).hint("check that the laws are in years").in_input(LAWS, None)
            }
        }
    }
}
