use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use talweg_core::error::{Error, Result};
use talweg_core::quantity::{Count, Invalid, NonNegative, Positive};
use talweg_core::stage::{Port, Run, Sample, Setup, Stage, refused};
use talweg_core::table::{Row, Table, rows};

use super::routed::{self, EVENTS};
use crate::risk::{Curve, Frequencies, Passage, VolumeRecord};

const LOSSES: &str = "losses";
const BUILDINGS: &str = "buildings";
/// Of the risk with no basin.
const MOST_SHARE_OFF_THE_MAPS: f64 = 0.2;

/// Gives the mean loss a year below a basin in each of its states, from the volumes that it releases.
#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct VolumeRisk {
    /// The deposits at which the second and later states start.
    thresholds_m3: Vec<Positive>,
    /// How many scenarios were routed, those with no event included.
    scenarios: Count<1_000_000_000>,
    /// The length of each.
    horizon_years: Positive,
}

rows! {
    struct Routed {
        /// The volume that came in.
        volume_m3: NonNegative,
        /// The volume that left.
        released_m3: f64,
        /// The deposit afterwards.
        stored_m3: f64,
    }

    struct Loss {
        /// A volume that reaches the fan.
        volume_m3: NonNegative,
        /// The loss that it brings.
        loss_eur: NonNegative,
    }

    struct BuildingLoss {
        /// The building's number.
        building: i64,
        /// One of the volumes of `losses`.
        volume_m3: NonNegative,
        /// The building's loss.
        loss_eur: NonNegative,
    }

    struct StateRisk {
        /// From 1.
        state: usize,
        /// The mean loss a year below a basin that stays in this state.
        risk_eur_per_year: f64,
        /// How many events found the state.
        events: usize,
    }

    struct Unprotected {
        /// The mean loss a year with no basin.
        risk_eur_per_year: f64,
    }

    struct BuildingRisk {
        /// The building's number.
        building: i64,
        /// Its mean loss a year with no basin.
        unprotected_eur_per_year: f64,
        /// Below a basin in the first state.
        first_state_eur_per_year: f64,
        /// In the last state.
        last_state_eur_per_year: f64,
    }
}

impl Stage for VolumeRisk {
    const KIND: &'static str = "volume_risk";
    const INPUTS: &'static [Port] = &[
        Port::of::<Routed>(EVENTS, "The events of a `routing` stage."),
        Port::of::<Loss>(
            LOSSES,
            "Read along straight lines, from no loss at no volume. The last loss holds beyond it.",
        ),
        Port::of::<BuildingLoss>(BUILDINGS, "The same for each building, from `map_losses`.").optional(),
    ];
    const OUTPUTS: &'static [Port] = &[
        Port::of::<StateRisk>("risk", "One row a state."),
        Port::of::<Unprotected>("unprotected", "One row."),
        Port::of::<BuildingRisk>("buildings", "One row a building, if that input is wired."),
    ];
    const SAMPLE: Option<Sample> = Some(Sample::Scenarios);
    type Params = Self;

    fn prepare(params: Self, setup: &Setup<'_>) -> Result<Self> {
        routed::check_thresholds(&params.thresholds_m3, setup).map(|()| params)
    }

    fn run(&self, run: &Run<'_>) -> Result<Vec<Table>> {
        routed::check_length(run, self.scenarios.get(), self.horizon_years.get())?;
        let points = run.rows::<Loss>(LOSSES)?.into_iter().map(|row| (row.volume_m3.get(), row.loss_eur.get()));
        let curve = Curve::new(points, "volume_m3").map_err(refused(LOSSES))?;
        let (maps_m3, losses_eur): (Vec<f64>, Vec<f64>) = curve.points().iter().copied().unzip();
        let passage = |event: &Routed| {
            let deposit_m3 = event.stored_m3 + event.released_m3 - event.volume_m3.get();
            let state = self.thresholds_m3.partition_point(|start| start.get() <= deposit_m3);
            Passage { state, volume_m3: event.volume_m3.get(), released_m3: event.released_m3 }
        };
        let passages: Vec<Passage> = run.rows::<Routed>(EVENTS)?.iter().map(passage).collect();
        let record_years = self.scenarios.get() as f64 * self.horizon_years.get();
        let record = VolumeRecord { passages: &passages, record_years, maps_m3: &maps_m3, losses_eur: &losses_eur };
        check_maps(run, &record);

        let unprotected = record.unprotected();
        let states = self.states(run, &record);
        let state_risk = |(state, own): (usize, &Frequencies)| StateRisk {
            state: state + 1,
            risk_eur_per_year: own.risk_eur_per_year(&losses_eur),
            events: passages.iter().filter(|passage| passage.state == state).count(),
        };
        let building_risk = |(building, losses_eur): (i64, Vec<f64>)| BuildingRisk {
            building,
            unprotected_eur_per_year: unprotected.risk_eur_per_year(&losses_eur),
            first_state_eur_per_year: states[0].risk_eur_per_year(&losses_eur),
            last_state_eur_per_year: states[states.len() - 1].risk_eur_per_year(&losses_eur),
        };
        Ok(vec![
            Row::table(&states.iter().enumerate().map(state_risk).collect::<Vec<_>>()),
            Row::table(&[Unprotected { risk_eur_per_year: unprotected.risk_eur_per_year(&losses_eur) }]),
            Row::table(&buildings(run, &maps_m3)?.into_iter().map(building_risk).collect::<Vec<_>>()),
        ])
    }
}

impl VolumeRisk {
    /// A state of which nothing is known takes the nearest one's, the fuller of two.
    fn states(&self, run: &Run<'_>, record: &VolumeRecord<'_>) -> Vec<Frequencies> {
        let known: Vec<_> = (0..=self.thresholds_m3.len()).map(|state| record.protected(state)).collect();
        if let Some(state) = known.iter().position(Option::is_none).filter(|_| known.iter().any(Option::is_some)) {
            routed::warn_of_stand_in(run, state, "no harmful event finds the basin in it");
        }
        let nearest = |state: usize| {
            let found = known.iter().enumerate().rev().filter_map(|(other, own)| Some((other, own.as_ref()?)));
            found
                .min_by_key(|(other, _)| other.abs_diff(state))
                .map_or_else(|| record.unprotected(), |(_, own)| own.clone())
        };
        (0..known.len()).map(nearest).collect()
    }
}

/// Each building's loss under each map.
fn buildings(run: &Run<'_>, maps_m3: &[f64]) -> Result<IndexMap<i64, Vec<f64>>> {
    let mut buildings = IndexMap::new();
    for (row, own) in run.optional_rows::<BuildingLoss>(BUILDINGS)?.into_iter().enumerate() {
        let Some(map) = maps_m3.iter().position(|&map_m3| map_m3 == own.volume_m3.get()) else {
            let cause = format!("`{LOSSES}` has no volume of {} m3", own.volume_m3.get());
            return Err(refused(BUILDINGS)(Invalid::new(cause, "wire both from one stage").at_row(row)));
        };
        buildings.entry(own.building).or_insert_with(|| vec![0.0; maps_m3.len()])[map] += own.loss_eur.get();
    }
    Ok(buildings)
}

/// Warns if much of the risk comes from volumes that no two maps lie either side of.
fn check_maps(run: &Run<'_>, record: &VolumeRecord<'_>) {
    let warn = |problem: &str, cause: String, hint: &str| {
        run.warn(Error::input(problem).cause(cause).hint(hint).in_input(LOSSES, None));
    };
    let whole = record.unprotected().risk_eur_per_year(record.losses_eur);
    if whole == 0.0 {
        return warn("no event does any harm", "the risk with no basin is zero".to_owned(), "give volumes in m3");
    }
    let (smallest_m3, largest_m3) = (record.maps_m3[0], record.maps_m3[record.maps_m3.len() - 1]);
    let sides = [
        (
            0.0..smallest_m3,
            format!("smaller than the smallest map, of {smallest_m3} m3"),
            "add a map of a harmless volume",
        ),
        (
            largest_m3.next_up()..f64::MAX,
            format!("larger than the largest map, of {largest_m3} m3"),
            "add a larger map",
        ),
    ];
    for (volumes_m3, side, hint) in sides {
        let off: Vec<Passage> =
            record.passages.iter().filter(|own| volumes_m3.contains(&own.volume_m3)).copied().collect();
        let share =
            VolumeRecord { passages: &off, ..*record }.unprotected().risk_eur_per_year(record.losses_eur) / whole;
        if share > MOST_SHARE_OFF_THE_MAPS {
            warn(
                "the maps do not span the events",
                format!("{:.0} % of the risk is from events {side}", 100.0 * share),
                hint,
            );
        }
    }
}
