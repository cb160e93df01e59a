use std::collections::BTreeMap;
use std::iter::repeat;

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use talweg_core::error::{Error, Result};
use talweg_core::quantity::{Invalid, NonNegative, Positive, Probability};
use talweg_core::stage::{InputHeadings, Port, Run, Setup, Stage, Usual, declared, refused};
use talweg_core::table::{Heading, Row, Table, rows};

use super::cash_flows::{self, CashFlows, OPERATIONS, STATES, UNMAINTAINED, UNPROTECTED};
use super::limits::MAX_YEARS;
use crate::risk::{Calendar, Flows, ratio};
use crate::sojourns::stages::names::{carried, carried_headings};
use crate::statistics::student::{Estimate, Student};
use crate::strategies::stages::prices::Prices;
use crate::strategies::stages::state_costs::{RISK, StateRisk};

const MAX_INSPECTIONS: f64 = 100_000.0;

const USUAL: &[Usual] = &[
    Usual::new("discount_rate", 0.0..=0.2, "give a fraction: 1 % is 0.01"),
    Usual::new("construction_eur", 5000.0..=1e10, "give it in euros: 1.2 M€ is 1200000"),
    Usual::new("inspections.cost_eur", 10.0..=1e6, "give it in euros: 0.5 k€ is 500"),
    Usual::new("inspections.every_years", 0.0..=10.0, "give it in years: six months are 0.5"),
];

/// Weighs what each strategy spends against the losses that it avoids. Totals are present values over the horizon.
#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct CostBenefit {
    /// The years that count.
    horizon_years: Positive,
    /// A euro in t years is worth (1 + rate)^−t. For 3 %, give 0.03.
    discount_rate: Probability,
    /// Paid once, at time 0.
    construction_eur: NonNegative,
    /// The price of each operation by name, or a list for a minor, a major and a corrective one. Needed with `operations`.
    costs_eur: Option<Prices>,
    /// Default: none.
    inspections: Option<Inspections>,
}

#[derive(Clone, Copy, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Inspections {
    /// The time to the first, and between them.
    every_years: Positive,
    /// The price of each.
    cost_eur: NonNegative,
}

rows! {
    struct Summary {
        /// The strategy's number.
        strategy: i64,
        /// Maintenance and inspections.
        cost_eur: f64,
        /// The expected loss.
        risk_eur: f64,
        /// The net present value: the loss avoided against no structure, less `cost_eur` and construction.
        npv_eur: f64,
        /// That avoided loss, over `cost_eur` and construction. Empty if they are zero.
        ratio_to_no_structure: Option<f64>,
        /// The loss avoided against no maintenance, over `cost_eur`. Empty if that is zero, or without `unmaintained`.
        ratio_to_no_maintenance: Option<f64>,
        /// The part of `cost_eur` spent on operations.
        maintenance_eur: f64,
        /// On inspections.
        inspection_eur: f64,
        /// The lower end of the 95 % interval over the batches. Empty with one batch.
        cost_eur_low: Option<f64>,
        /// Its upper end.
        cost_eur_high: Option<f64>,
        /// Likewise.
        risk_eur_low: Option<f64>,
        /// Likewise.
        risk_eur_high: Option<f64>,
        /// Likewise.
        npv_eur_low: Option<f64>,
        /// Likewise.
        npv_eur_high: Option<f64>,
        /// Likewise, with benefit and cost paired by batch.
        ratio_to_no_structure_low: Option<f64>,
        /// Likewise.
        ratio_to_no_structure_high: Option<f64>,
        /// Likewise.
        ratio_to_no_maintenance_low: Option<f64>,
        /// Likewise.
        ratio_to_no_maintenance_high: Option<f64>,
    }

    struct Batch {
        /// The strategy's number.
        strategy: i64,
        /// The batch's number.
        batch: i64,
        /// Maintenance and inspections.
        cost_eur: f64,
        /// The expected loss.
        risk_eur: f64,
        /// The net present value.
        npv_eur: f64,
    }

    struct Yearly {
        /// The strategy's number.
        strategy: i64,
        /// From 1.
        year: usize,
        /// When the year starts.
        time_years: f64,
        /// The expected loss, not discounted.
        risk_eur_per_year: f64,
        /// The year's maintenance and inspections, not discounted.
        cost_eur: f64,
        /// The year's avoided loss less that cost, not discounted. Year 1 also bears the construction.
        benefit_eur: f64,
        /// The net present value up to the year's end.
        npv_eur: f64,
    }

    struct Baseline {
        /// `no_structure` or `no_maintenance`.
        baseline: String,
        /// The expected loss.
        risk_eur: f64,
        /// The net present value.
        npv_eur: f64,
    }
}

impl Stage for CostBenefit {
    const KIND: &'static str = "cost_benefit";
    const INPUTS: &'static [Port] = &[
        Port::of::<cash_flows::Chance>(STATES, "The chance of each state in each year."),
        Port::of::<StateRisk>(RISK, "One row a state."),
        Port::of::<cash_flows::Risk>(UNPROTECTED, "One row."),
        Port::of::<cash_flows::Started>(OPERATIONS, "The operations in each year.").optional(),
        Port::of::<cash_flows::Chance>(UNMAINTAINED, "`states` with no maintenance, in the same batches.").optional(),
    ];
    const OUTPUTS: &'static [Port] = &[
        Port::of::<Summary>("summary", "One row a strategy."),
        Port::of::<Batch>("batches", "One row for each strategy and batch, for a `rank` stage."),
        Port::of::<Yearly>("yearly", "One row for each strategy and year: the mean of the batches."),
        Port::of::<Baseline>("baselines", "What the strategies are compared with."),
    ];
    type Params = Self;

    fn prepare(params: Self, setup: &Setup<'_>) -> Result<Self> {
        let horizon_years = params.horizon_years.get();
        if horizon_years > MAX_YEARS as f64 {
            let cause = format!("found {horizon_years}, and the limit is {MAX_YEARS}");
            return Err(setup.invalid("horizon_years", Invalid::new(cause, "give the horizon in years")));
        }
        if params.inspections.is_some_and(|plan| horizon_years / plan.every_years.get() > MAX_INSPECTIONS) {
            let cause = format!("that is over {MAX_INSPECTIONS} inspections");
            return Err(setup.invalid("inspections.every_years", Invalid::new(cause, "give the interval in years")));
        }
        setup.check_usual(USUAL);
        if let Some(prices) = &params.costs_eur {
            prices.check(setup, "costs_eur");
        }
        Ok(params)
    }

    fn headings(&self, inputs: &InputHeadings) -> Result<Option<Vec<Vec<Heading>>>> {
        if inputs.0.contains_key(OPERATIONS) != self.costs_eur.is_some() {
            return Err(Error::input("the operations cannot be priced")
                .cause(format!("the input `{OPERATIONS}` and the parameter `costs_eur` go together"))
                .hint("give both, or neither"));
        }
        Ok(Some(carried_headings(declared::<Self>(), inputs, STATES, "strategy")))
    }

    fn run(&self, run: &Run<'_>) -> Result<Vec<Table>> {
        let interval = self.inspections.map(|plan| plan.every_years.get());
        let appraisal = Appraisal {
            calendar: Calendar::new(self.horizon_years.get(), self.discount_rate.get(), interval),
            unprotected_eur_per_year: cash_flows::unprotected_eur_per_year(run)?,
            construction_eur: self.construction_eur.get(),
            inspection_price_eur: self.inspections.map_or(0.0, |plan| plan.cost_eur.get()),
        };
        let risks = cash_flows::state_risks(run)?;
        cash_flows::check_risks(run, &risks, appraisal.unprotected_eur_per_year);
        let years = appraisal.calendar.0.len();
        let mut all = cash_flows::read(run, STATES, &risks, years)?;
        if let Some(prices) = &self.costs_eur {
            cash_flows::spend(run, &mut all, prices)?;
        }
        let unmaintained = (run.tables.contains_key(UNMAINTAINED))
            .then(|| appraisal.unmaintained(&cash_flows::read(run, UNMAINTAINED, &risks, years)?, &all))
            .transpose()?;

        let mut strategies: IndexMap<i64, Vec<(i64, Flows)>> = IndexMap::new();
        for ((strategy, batch), flows) in all {
            strategies.entry(strategy).or_default().push((batch, flows));
        }
        let mut summaries = Vec::new();
        let mut batches = Vec::new();
        let mut yearly = Vec::new();
        for (&strategy, cash_flows) in &strategies {
            let own: Vec<Batch> =
                cash_flows.iter().map(|(batch, flows)| appraisal.batch(strategy, *batch, flows)).collect();
            summaries.push(appraisal.summary(&own, unmaintained.as_ref()));
            batches.extend(own);
            yearly.extend(appraisal.yearly(strategy, cash_flows));
        }
        let baselines = appraisal.baselines(unmaintained.as_ref());
        let tables = vec![Row::table(&summaries), Row::table(&batches), Row::table(&yearly), Row::table(&baselines)];
        carried(tables, run.table(STATES)?, "strategy")
    }
}

/// What all strategies share.
struct Appraisal {
    calendar: Calendar,
    unprotected_eur_per_year: f64,
    construction_eur: f64,
    inspection_price_eur: f64,
}

/// The present value of the loss with no maintenance, by batch.
type Unmaintained = BTreeMap<i64, f64>;

impl Appraisal {
    fn unprotected_eur(&self) -> f64 {
        self.calendar.flow_eur(repeat(self.unprotected_eur_per_year))
    }

    fn inspection_eur(&self) -> f64 {
        self.calendar.spent_eur(self.calendar.0.iter().map(|year| year.inspections * self.inspection_price_eur))
    }

    fn risk_eur(&self, flows: &Flows) -> f64 {
        self.calendar.flow_eur(flows.risk_eur_per_year.iter().copied())
    }

    fn unmaintained(&self, own: &CashFlows, maintained: &CashFlows) -> Result<Unmaintained> {
        let losses: Unmaintained = own.iter().map(|(&(_, batch), flows)| (batch, self.risk_eur(flows))).collect();
        let invalid = match maintained.keys().find(|(_, batch)| !losses.contains_key(batch)) {
            _ if losses.len() < own.len() => Invalid::new("it has several strategies", "simulate `strategies: [[]]`"),
            Some((_, batch)) => Invalid::new(format!("it has no batch {batch}"), "give it the batches of `states`"),
            None => return Ok(losses),
        };
        Err(refused(UNMAINTAINED)(invalid))
    }

    fn batch(&self, strategy: i64, batch: i64, flows: &Flows) -> Batch {
        let cost_eur = self.calendar.spent_eur(flows.maintenance_eur.iter().copied()) + self.inspection_eur();
        let risk_eur = self.risk_eur(flows);
        let npv_eur = self.unprotected_eur() - risk_eur - cost_eur - self.construction_eur;
        Batch { strategy, batch, cost_eur, risk_eur, npv_eur }
    }

    fn summary(&self, batches: &[Batch], unmaintained: Option<&Unmaintained>) -> Summary {
        let student = Student::for_size(batches.len());
        let each = |value: &dyn Fn(&Batch) -> f64| batches.iter().map(value).collect::<Vec<f64>>();
        let costs = each(&|batch| batch.cost_eur);
        let unprotected_eur = self.unprotected_eur();
        let cost = student.estimate(&costs);
        let risk = student.estimate(&each(&|batch| batch.risk_eur));
        let npv = student.estimate(&each(&|batch| batch.npv_eur));
        let outlays = each(&|batch| batch.cost_eur + self.construction_eur);
        let built = ratio(&each(&|batch| unprotected_eur - batch.risk_eur), &outlays, &student);
        let kept = unmaintained
            .and_then(|losses| ratio(&each(&|batch| losses[&batch.batch] - batch.risk_eur), &costs, &student));
        let low = |estimate: Estimate| estimate.1.map(|ends| ends.0);
        let high = |estimate: Estimate| estimate.1.map(|ends| ends.1);
        Summary {
            strategy: batches[0].strategy,
            cost_eur: cost.0,
            risk_eur: risk.0,
            npv_eur: npv.0,
            ratio_to_no_structure: built.map(|estimate| estimate.0),
            ratio_to_no_maintenance: kept.map(|estimate| estimate.0),
            maintenance_eur: (cost.0 - self.inspection_eur()).max(0.0),
            inspection_eur: self.inspection_eur(),
            cost_eur_low: low(cost),
            cost_eur_high: high(cost),
            risk_eur_low: low(risk),
            risk_eur_high: high(risk),
            npv_eur_low: low(npv),
            npv_eur_high: high(npv),
            ratio_to_no_structure_low: built.and_then(low),
            ratio_to_no_structure_high: built.and_then(high),
            ratio_to_no_maintenance_low: kept.and_then(low),
            ratio_to_no_maintenance_high: kept.and_then(high),
        }
    }

    /// Section 3.3 of the risk paper, with maintenance and discounting.
    fn yearly(&self, strategy: i64, cash_flows: &[(i64, Flows)]) -> Vec<Yearly> {
        let mean = |value: &dyn Fn(&Flows) -> f64| {
            cash_flows.iter().map(|(_, flows)| value(flows)).sum::<f64>() / cash_flows.len() as f64
        };
        let mut rows = Vec::new();
        let mut npv_eur = -self.construction_eur;
        for (index, year) in self.calendar.0.iter().enumerate() {
            let risk_eur_per_year = mean(&|flows| flows.risk_eur_per_year[index]);
            let cost_eur = mean(&|flows| flows.maintenance_eur[index]) + year.inspections * self.inspection_price_eur;
            let avoided_eur = (self.unprotected_eur_per_year - risk_eur_per_year) * year.length_years;
            let benefit_eur = avoided_eur - cost_eur - if index == 0 { self.construction_eur } else { 0.0 };
            npv_eur += avoided_eur * year.flow_factor - cost_eur * year.inspection_factor;
            let year = index + 1;
            let time_years = index as f64;
            rows.push(Yearly { strategy, year, time_years, risk_eur_per_year, cost_eur, benefit_eur, npv_eur });
        }
        rows
    }

    fn baselines(&self, unmaintained: Option<&Unmaintained>) -> Vec<Baseline> {
        let bare = Baseline { baseline: "no_structure".into(), risk_eur: self.unprotected_eur(), npv_eur: 0.0 };
        let left = unmaintained.map(|losses| {
            let risk_eur = losses.values().sum::<f64>() / losses.len() as f64;
            let npv_eur = bare.risk_eur - risk_eur - self.construction_eur;
            Baseline { baseline: "no_maintenance".into(), risk_eur, npv_eur }
        });
        [bare].into_iter().chain(left).collect()
    }
}
