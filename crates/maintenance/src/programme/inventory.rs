//! An owner's structures, each with its own best policy and what follows from it.

use rayon::prelude::*;
use talweg_core::quantity::Invalid;

use crate::markov::generator::Generator;
use crate::markov::optimal::{Costs, DecisionProcess, InspectionInterval};
use crate::strategies::{Discount, Operation};

#[derive(Clone, Debug)]
pub struct Structure {
    /// A place among the generators.
    pub group: usize,
    /// The state that its last inspection found.
    pub grade: usize,
    /// From that inspection to the start of the programme.
    pub age_years: f64,
    pub costs: Costs,
}

/// What holds for every structure.
#[derive(Clone, Copy)]
pub struct Terms<'a> {
    pub operations: &'a [Operation],
    pub discount: Discount,
    /// Whole numbers, among which the best policy chooses.
    pub intervals_years: &'a [f64],
    /// The interval of the simple rules.
    pub inspection_years: usize,
    /// The length of the programme.
    pub years: usize,
}

impl Terms<'_> {
    pub fn longest_interval_years(&self) -> usize {
        self.intervals_years.iter().map(|&years| years as usize).fold(self.inspection_years, usize::max)
    }
}

/// One structure in one state, under its best policy.
#[derive(Clone, Copy, Debug)]
pub struct Outlook {
    /// The chance of this state at the start of the programme.
    pub first_chance: f64,
    pub operation: Option<usize>,
    pub interval_years: usize,
    /// The price of `operation`, or zero.
    pub price_eur: f64,
    /// What is lost if the operation waits a year.
    pub delay_loss_eur: f64,
    /// The mean discounted cost of the states passed through, in a year that starts in this one.
    pub year_eur: f64,
}

pub struct Inventory<'a> {
    pub terms: Terms<'a>,
    pub structures: Vec<Structure>,
    pub states: usize,
    /// For each group.
    pub one_year: Vec<InspectionInterval>,
    /// By structure, then by state.
    outlooks: Vec<Outlook>,
    /// By structure, then by the years to the next inspection, then by state.
    futures_eur: Vec<f64>,
    futures_per_structure: usize,
}

impl<'a> Inventory<'a> {
    /// There is at least one structure. An error names the structure's row.
    pub fn new(structures: Vec<Structure>, generators: &[Generator], terms: Terms<'a>) -> Result<Self, Invalid> {
        let Terms { operations, discount, intervals_years, .. } = terms;
        let process = |generator| DecisionProcess::new(generator, operations, discount, intervals_years);
        let processes: Vec<_> = generators.par_iter().map(process).collect();
        let one_year: Vec<_> =
            generators.iter().map(|generator| InspectionInterval::new(generator, discount, 1.0)).collect();
        let appraise = |(row, structure): (usize, &Structure)| {
            let group = structure.group;
            appraised(structure, &generators[group], &processes[group], &one_year[group], terms)
                .map_err(|invalid| invalid.at_row(row))
        };
        let mut outlooks = Vec::new();
        let mut futures_eur = Vec::new();
        for appraisal in structures.par_iter().enumerate().map(appraise).collect::<Vec<_>>() {
            let (own_outlooks, own_futures_eur) = appraisal?;
            outlooks.extend(own_outlooks);
            futures_eur.extend(own_futures_eur);
        }
        let futures_per_structure = futures_eur.len() / structures.len();
        Ok(Self {
            terms,
            structures,
            states: generators[0].states(),
            one_year,
            outlooks,
            futures_eur,
            futures_per_structure,
        })
    }

    /// For each state.
    pub fn outlooks(&self, structure: usize) -> &[Outlook] {
        &self.outlooks[structure * self.states..][..self.states]
    }

    /// The mean discounted cost of all the future, if the best policy takes over at the next inspection.
    pub fn future_eur(&self, structure: usize, state: usize, years_to_inspection: usize) -> f64 {
        self.futures_eur[structure * self.futures_per_structure + years_to_inspection * self.states + state]
    }
}

/// One structure's part of `outlooks` and of `futures_eur`.
fn appraised(
    structure: &Structure,
    generator: &Generator,
    process: &DecisionProcess<'_>,
    one_year: &InspectionInterval,
    terms: Terms<'_>,
) -> Result<(Vec<Outlook>, Vec<f64>), Invalid> {
    let costs = &structure.costs;
    let best = process.solve(costs)?;
    let mut futures_eur: Vec<Vec<f64>> = vec![best.costs_eur.iter().map(|cost| costs.inspection_eur + cost).collect()];
    for years in 0..terms.longest_interval_years() {
        futures_eur.push(one_year.cost_eur(&costs.states_eur_per_year, &futures_eur[years]));
    }
    let first_chances = generator.over(structure.age_years, 0.0).chances;
    let year_eur = one_year.span.discounted_years.apply(&costs.states_eur_per_year);
    let outlooks = best.choices.iter().enumerate().map(|(state, choice)| Outlook {
        first_chance: first_chances[(structure.grade, state)],
        operation: choice.operation,
        interval_years: process.intervals[choice.interval].years as usize,
        price_eur: choice.operation.map_or(0.0, |operation| costs.operations_eur[operation]),
        delay_loss_eur: futures_eur[1][state] - best.costs_eur[state],
        year_eur: year_eur[state],
    });
    Ok((outlooks.collect(), futures_eur.concat()))
}
