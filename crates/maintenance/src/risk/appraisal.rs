//! Present values of losses and spending, and ratios of their means.

use crate::statistics::student::{Estimate, Student};
use crate::strategies::Discount;

/// One year of the horizon. A factor is the present value of one euro.
#[derive(Clone, Copy, Debug)]
pub struct Year {
    /// One, unless the horizon cuts it short.
    pub length_years: f64,
    pub inspections: f64,
    /// For a euro spread evenly over the year.
    pub flow_factor: f64,
    /// For a euro spent at the year's inspections, where operations start. With none, `flow_factor`.
    pub inspection_factor: f64,
}

pub struct Calendar(pub Vec<Year>);

/// What one batch of histories brings in each year, before discounting.
#[derive(Clone, Debug)]
pub struct Flows {
    pub risk_eur_per_year: Vec<f64>,
    pub maintenance_eur: Vec<f64>,
}

impl Calendar {
    /// A euro at time t is worth (1 + rate)^−t. Inspections fall at multiples of their interval, before the horizon.
    pub fn new(horizon_years: f64, discount_rate: f64, inspection_years: Option<f64>) -> Self {
        let discount = Discount::new(discount_rate);
        let year = |index: usize| {
            let length_years = (horizon_years - index as f64).min(1.0);
            let flow_factor = discount.mean_factor(index as f64, length_years);
            Year { length_years, inspections: 0.0, flow_factor, inspection_factor: flow_factor }
        };
        let mut years: Vec<Year> = (0..horizon_years.ceil() as usize).map(year).collect();
        if let Some(interval) = inspection_years {
            // The nudge puts an inspection in the year in which the net counts its operation.
            let nudged = (1..).map(|count| f64::from(count) * interval).map(|time| (time, time + 1e-9));
            for (time_years, nudged) in nudged.take_while(|(_, nudged)| *nudged < horizon_years) {
                let year = &mut years[nudged as usize];
                year.inspections += 1.0;
                year.inspection_factor += (discount.factor(time_years) - year.inspection_factor) / year.inspections;
            }
        }
        Self(years)
    }

    /// The present value of a loss that runs at the given rate in each year.
    pub fn flow_eur(&self, eur_per_year: impl IntoIterator<Item = f64>) -> f64 {
        self.0.iter().zip(eur_per_year).map(|(year, rate)| rate * year.length_years * year.flow_factor).sum()
    }

    /// The present value of what is spent at each year's inspections.
    pub fn spent_eur(&self, eur: impl IntoIterator<Item = f64>) -> f64 {
        self.0.iter().zip(eur).map(|(year, eur)| eur * year.inspection_factor).sum()
    }
}

/// Mean benefit over mean cost, from paired samples, with the delta method's interval. None if nothing is spent.
pub fn ratio(benefits: &[f64], costs: &[f64], student: &Student) -> Option<Estimate> {
    let cost = student.estimate(costs).mean;
    (cost > 0.0).then(|| {
        let ratio = student.estimate(benefits).mean / cost;
        let linear = |(benefit, spent): (&f64, &f64)| ratio + (benefit - ratio * spent) / cost;
        Estimate { mean: ratio, ..student.estimate(&benefits.iter().zip(costs).map(linear).collect::<Vec<_>>()) }
    })
}
