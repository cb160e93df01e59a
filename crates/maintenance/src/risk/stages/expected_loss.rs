use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use talweg_core::error::Result;
use talweg_core::quantity::{Invalid, NonNegative, Probability};
use talweg_core::stage::{Port, Run, Setup, Stage, refused};
use talweg_core::table::{Row, Table, rows};

use super::hazard;
use crate::risk::Curve;

const EXPOSURE: &str = "exposure";
const VULNERABILITY: &str = "vulnerability";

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
