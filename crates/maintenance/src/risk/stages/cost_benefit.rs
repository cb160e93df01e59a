use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use talweg_core::error::{Error, Result};
use talweg_core::quantity::{Invalid, NonNegative, Positive, Probability};
use talweg_core::stage::{InputHeadings, Port, Run, Setup, Stage, Usual, declared};
use talweg_core::table::{Heading, Table};

use super::cash_flows::{self, OPERATIONS, STATES, UNMAINTAINED, UNPROTECTED};
use super::cost_benefit_tables::{self as tables, Appraisal};
use super::limits::MAX_YEARS;
use crate::risk::Calendar;
use crate::sojourns::stages::names::{carried, carried_headings};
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

impl Stage for CostBenefit {
    const KIND: &'static str = "cost_benefit";
    const INPUTS: &'static [Port] = &[
        Port::of::<cash_flows::Chance>(STATES, "The chance of each state in each year."),
        Port::of::<StateRisk>(RISK, "One row a state."),
        Port::of::<cash_flows::Risk>(UNPROTECTED, "One row."),
        Port::of::<cash_flows::Started>(OPERATIONS, "The operations in each year.").optional(),
        Port::of::<cash_flows::Chance>(UNMAINTAINED, "`states` with no maintenance, in the same batches.").optional(),
    ];
    const OUTPUTS: &'static [Port] = tables::PORTS;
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
        carried(appraisal.tables(all, unmaintained.as_ref()), run.table(STATES)?, "strategy")
    }
}
