use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use talweg_core::error::{Error, Result};
use talweg_core::quantity::{Invalid, NonNegative, Probability};
use talweg_core::stage::{Port, Run, Setup, Stage, Usual, refused};
use talweg_core::table::{Row, Table, rows};

use super::hazard;
use crate::risk::Curve;

const EXPOSURE: &str = "exposure";
const VULNERABILITY: &str = "vulnerability";

const USUAL_VELOCITY: &[Usual] = &[Usual::new("intensity_m_per_s", 0.0..=40.0, "give the velocity in m/s")];
/// One house is worth more.
const LEAST_EXPOSED_EUR: f64 = 2000.0;

/// Combines hazard, exposure and vulnerability into the loss of each event and the mean loss a year.
#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct ExpectedLoss {}

rows! {
    struct Exposed {
        /// An event's yearly probability.
        probability: Probability,
        /// The value that it reaches.
        exposed_eur: NonNegative,
    }

    struct Damage {
        /// The velocity.
        intensity_m_per_s: NonNegative,
        /// The share of the exposed value that is lost.
        damage: Probability,
    }

    struct Risk {
        /// The area under loss against probability, between the hazard's first and last points.
        risk_eur_per_year: f64,
    }

    struct Loss {
        /// The event's yearly probability.
        probability: f64,
        /// Its velocity.
        intensity_m_per_s: f64,
        /// The value that it reaches.
        exposed_eur: f64,
        /// The share of that which is lost.
        damage: f64,
        /// The loss.
        loss_eur: f64,
    }
}

impl Stage for ExpectedLoss {
    const KIND: &'static str = "expected_loss";
    const INPUTS: &'static [Port] = &[
        hazard::PORT,
        Port::of::<Exposed>(EXPOSURE, "A curve that spans the hazard's probabilities, or one row for all events."),
        Port::of::<Damage>(VULNERABILITY, "A curve from the lowest intensity up. Its last damage holds beyond it."),
    ];
    const OUTPUTS: &'static [Port] =
        &[Port::of::<Risk>("risk", "One row."), Port::of::<Loss>("losses", "One row for each point of the hazard.")];
    type Params = Self;

    fn prepare(params: Self, _: &Setup<'_>) -> Result<Self> {
        Ok(params)
    }

    fn run(&self, run: &Run<'_>) -> Result<Vec<Table>> {
        let hazard = hazard::read(run)?;
        let exposure = exposure(run, &hazard)?;
        let vulnerability = vulnerability(run, &hazard)?;
        check_curves(run, &hazard, &exposure, &vulnerability);
        // Eq. 8 of the risk paper. Its two reductions are already in the curves.
        let loss = |&(probability, intensity_m_per_s): &(f64, f64)| {
            let exposed_eur = exposure.at(probability);
            let damage = vulnerability.at(intensity_m_per_s);
            Loss { probability, intensity_m_per_s, exposed_eur, damage, loss_eur: damage * exposed_eur }
        };
        let losses: Vec<Loss> = hazard.points().iter().map(loss).collect();
        let curve = Curve::new(losses.iter().map(|loss| (loss.probability, loss.loss_eur)), "probability");
        let risk = Risk { risk_eur_per_year: curve.map_err(refused(hazard::HAZARD))?.area() };
        Ok(vec![Row::table(&[risk]), Row::table(&losses)])
    }
}

fn check_curves(run: &Run<'_>, hazard: &Curve, exposure: &Curve, vulnerability: &Curve) {
    const EXCEEDANCE: &str = "give `probability` as the yearly chance of being exceeded: 0.01 for a 100-year event";
    run.check_usual(hazard::HAZARD, USUAL_VELOCITY);
    let warn = |input: &str, problem: &str, cause: String, hint: &str| {
        run.warn(Error::input(problem).cause(cause).hint(hint).in_input(input, None));
    };
    let ends = |curve: &Curve| [curve.span().0, curve.span().1].map(|x| curve.at(x));
    for (input, curve) in [(hazard::HAZARD, hazard), (EXPOSURE, exposure)] {
        let [rarest, commonest] = ends(curve);
        if rarest < commonest {
            let cause = format!("it is {rarest} for the rarest event, and {commonest} for the commonest");
            warn(input, &format!("the {input} rises with the probability"), cause, EXCEEDANCE);
        }
    }
    let [weakest, strongest] = ends(vulnerability);
    if strongest < weakest || strongest == 0.0 {
        let cause = format!("it goes from {weakest} to {strongest}");
        warn(VULNERABILITY, "the damage does not rise with the intensity", cause, "give the share that is lost");
    }
    let most_eur = exposure.points().iter().map(|point| point.1).fold(0.0, f64::max);
    if most_eur < LEAST_EXPOSED_EUR {
        let cause = format!("no event reaches more than {most_eur} €");
        warn(EXPOSURE, "almost nothing is exposed", cause, "give values in euros, and areas in m2");
    }
}

fn exposure(run: &Run<'_>, hazard: &Curve) -> Result<Curve> {
    let rows = run.rows::<Exposed>(EXPOSURE)?;
    let points = rows.iter().map(|row| (row.probability.get(), row.exposed_eur.get()));
    let curve = Curve::new(points, "probability").map_err(refused(EXPOSURE))?;
    let (from, to) = curve.span();
    let (rarest, commonest) = hazard.span();
    if rows.len() > 1 && (rarest < from || commonest > to) {
        let cause = format!("its probabilities run from {from} to {to}, and the hazard's from {rarest} to {commonest}");
        return Err(refused(EXPOSURE)(Invalid::new(cause, "add rows until it spans the hazard")));
    }
    Ok(curve)
}

fn vulnerability(run: &Run<'_>, hazard: &Curve) -> Result<Curve> {
    let rows = run.rows::<Damage>(VULNERABILITY)?;
    let points = rows.iter().map(|row| (row.intensity_m_per_s.get(), row.damage.get()));
    let curve = Curve::new(points, "intensity_m_per_s").map_err(refused(VULNERABILITY))?;
    let (from, first_damage) = curve.points()[0];
    let weakest = hazard.points().iter().map(|point| point.1).fold(f64::INFINITY, f64::min);
    if weakest < from && first_damage > 0.0 {
        let cause = format!("it starts at {from} m/s, and the hazard goes down to {weakest} m/s");
        return Err(refused(VULNERABILITY)(Invalid::new(cause, "add a row at which the damage is zero")));
    }
    Ok(curve)
}
