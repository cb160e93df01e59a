use serde::Serialize;
use serde_json::json;
use talweg_core::error::{Result, quoted};
use talweg_core::quantity::Invalid;
use talweg_core::stage::{Port, Run, Setup, Stage, Usual};
use talweg_core::table::Table;

use super::maintenance_tables::{self, MaintenanceTables};
use super::policy_keys::{Schedule, params_with_policy};
use super::slips::costs_nothing;
use crate::petri::FastPaths;
use crate::petri::stages::laws;
use crate::petri::stages::net_file::NetFile;
use crate::petri::stages::petri_net::Histories;
use crate::strategies::{Policy, Surrogate, Tally, in_batches, required_places};

const LAWS_IN_YEARS: &[Usual] = &[
    Usual::new("mu", -15.0..=15.0, "give the mean of ln(years): a median of 20 years is 3"),
    Usual::new("rate", 0.0..=12.0, "give one over the mean sojourn in years: 20 years are 0.05"),
];

params_with_policy! {
    /// Simulates inspections and repairs under each strategy, with a net fed by transition laws.
    pub struct Params {
        /// The net's file, such as the shipped `nets/maintenance.yaml`.
        net: String,
        /// How many histories each strategy gets. The strategies share their random numbers.
        histories: Histories,
    }
}

#[derive(Serialize)]
pub struct Maintenance {
    /// One for each strategy.
    nets: Vec<NetFile>,
    horizon_years: f64,
    histories: Histories,
    batches: usize,
    yearly: bool,
    /// For each strategy, whether it allows any operation.
    is_active: Vec<bool>,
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
    const OUTPUTS: &'static [Port] = maintenance_tables::PORTS;
    const DRAWS: bool = true;
    type Params = Params;

    fn prepare(params: Params, setup: &Setup<'_>) -> Result<Self> {
        let Schedule { policies, horizon_years, batches, yearly } = params.schedule(setup)?;
        let is_active = policies.iter().map(|policy| policy.allowed.contains(&true)).collect();
        let nets = policies.iter().map(|policy| net_for(policy, &params.net, setup)).collect::<Result<_>>()?;
        Ok(Self { nets, horizon_years, histories: params.histories, batches, yearly, is_active })
    }

    fn run(&self, run: &Run<'_>) -> Result<Vec<Table>> {
        let laws = laws::read(run)?;
        run.check_usual(laws::LAWS, LAWS_IN_YEARS);
        let mut surrogates = Vec::new();
        for file in &self.nets {
            surrogates
                .push(Surrogate::new(&file.net, &laws, FastPaths::All).map_err(|flaw| file.explain(flaw, &laws))?);
        }
        if let Some(unused) = laws::unused(run, &laws, self.nets.iter().map(|file| &file.net)) {
            return Err(unused);
        }
        laws::check_weights(run, &laws, &self.nets[0].net);

        run.progress.expect(self.histories.get() * self.nets.len());
        let mut tables = MaintenanceTables::default();
        let mut idle = Vec::new();
        for (strategy, (file, surrogate)) in (1..).zip(self.nets.iter().zip(surrogates)) {
            let simulate = |histories| {
                let tally = surrogate.simulate(histories, self.horizon_years, self.yearly, run.seed)?;
                run.progress.advance(tally.histories());
                Ok(tally)
            };
            let batches = in_batches(self.histories.get(), self.batches, simulate, Tally::merge);
            let batches = batches.map_err(|invalid| file.refuse("the net cannot reach the horizon", invalid))?;
            if self.is_active[strategy - 1] && !batches.iter().any(Tally::has_operation) {
                idle.push(strategy);
            }
            tables.add(strategy, batches);
        }
        let hint = "check that the laws are in years, and that they reach every state";
        match idle[..] {
            [] => {}
            _ if idle.len() == self.is_active.iter().filter(|&&is_active| is_active).count() => {
                run.warn(costs_nothing(None).hint(hint));
            }
            // A run of one batch is a replicate, whose resampled laws may miss a rare state by chance.
            [first, ..] if self.batches > 1 => run.warn(costs_nothing(Some(first)).hint(hint)),
            _ => {}
        }
        Ok(tables.tables())
    }
}
