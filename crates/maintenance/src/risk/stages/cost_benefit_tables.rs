//! The outputs of `cost_benefit`: present values, from the cash flows of each strategy and batch.

use std::collections::BTreeMap;
use std::iter::repeat;

use indexmap::IndexMap;
use talweg_core::error::Result;
use talweg_core::quantity::Invalid;
use talweg_core::stage::{Port, refused};
use talweg_core::table::{Row, Table, rows};

use super::cash_flows::{CashFlows, UNMAINTAINED};
use crate::risk::{Calendar, Flows, ratio};
use crate::statistics::student::Student;

pub const PORTS: &[Port] = &[
    Port::of::<Summary>("summary", "One row a strategy."),
    Port::of::<Batch>("batches", "One row for each strategy and batch, for a `rank` stage."),
    Port::of::<Yearly>("yearly", "One row for each strategy and year: the mean of the batches."),
    Port::of::<Baseline>("baselines", "What the strategies are compared with."),
];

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

/// What all strategies share.
pub struct Appraisal {
    pub calendar: Calendar,
    pub unprotected_eur_per_year: f64,
    pub construction_eur: f64,
    pub inspection_price_eur: f64,
}

/// The present value of the loss with no maintenance, by batch.
type Unmaintained = BTreeMap<i64, f64>;

impl Appraisal {
    /// In the order of `PORTS`.
    pub fn tables(&self, all: CashFlows, unmaintained: Option<&Unmaintained>) -> Vec<Table> {
        let mut strategies: IndexMap<i64, Vec<(i64, Flows)>> = IndexMap::new();
        for ((strategy, batch), flows) in all {
            strategies.entry(strategy).or_default().push((batch, flows));
        }
        let mut summaries = Vec::new();
        let mut batches = Vec::new();
        let mut yearly = Vec::new();
        for (&strategy, cash_flows) in &strategies {
            let own: Vec<Batch> = cash_flows.iter().map(|(batch, flows)| self.batch(strategy, *batch, flows)).collect();
            summaries.push(self.summary(&own, unmaintained));
            batches.extend(own);
            yearly.extend(self.yearly(strategy, cash_flows));
        }
        let baselines = self.baselines(unmaintained);
        vec![Row::table(&summaries), Row::table(&batches), Row::table(&yearly), Row::table(&baselines)]
    }

    fn unprotected_eur(&self) -> f64 {
        self.calendar.flow_eur(repeat(self.unprotected_eur_per_year))
    }

    fn inspection_eur(&self) -> f64 {
        self.calendar.spent_eur(self.calendar.0.iter().map(|year| year.inspections * self.inspection_price_eur))
    }

    fn risk_eur(&self, flows: &Flows) -> f64 {
        self.calendar.flow_eur(flows.risk_eur_per_year.iter().copied())
    }

    pub fn unmaintained(&self, own: &CashFlows, maintained: &CashFlows) -> Result<Unmaintained> {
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
        Summary {
            strategy: batches[0].strategy,
            cost_eur: cost.mean,
            risk_eur: risk.mean,
            npv_eur: npv.mean,
            ratio_to_no_structure: built.map(|estimate| estimate.mean),
            ratio_to_no_maintenance: kept.map(|estimate| estimate.mean),
            maintenance_eur: (cost.mean - self.inspection_eur()).max(0.0),
            inspection_eur: self.inspection_eur(),
            cost_eur_low: cost.low,
            cost_eur_high: cost.high,
            risk_eur_low: risk.low,
            risk_eur_high: risk.high,
            npv_eur_low: npv.low,
            npv_eur_high: npv.high,
            ratio_to_no_structure_low: built.and_then(|estimate| estimate.low),
            ratio_to_no_structure_high: built.and_then(|estimate| estimate.high),
            ratio_to_no_maintenance_low: kept.and_then(|estimate| estimate.low),
            ratio_to_no_maintenance_high: kept.and_then(|estimate| estimate.high),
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
