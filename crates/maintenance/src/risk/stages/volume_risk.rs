use std::collections::HashSet;

use indexmap::IndexMap;
use talweg_core::error::{Error, Result};
use talweg_core::quantity::{Invalid, NonNegative};
use talweg_core::stage::{Port, Run, Sample, Setup, Stage, refused};
use talweg_core::table::{Row, Table, rows};

use super::routed::{self, EVENTS, Volumes, params_with_record};
use crate::risk::{Curve, Frequencies, RoutedVolume, VolumeRecord};

const LOSSES: &str = "losses";
const BUILDINGS: &str = "buildings";
/// Of the risk with no basin.
const MOST_SHARE_OFF_THE_MAPS: f64 = 0.2;

params_with_record! {
    /// Gives the mean loss a year below a basin in each of its states, from the volumes that it releases.
    pub struct VolumeRisk {}
}

rows! {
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
        Port::of::<Volumes>(EVENTS, "The events of a `routing` stage."),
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
        params.routed().check_thresholds(setup)?;
        Ok(params)
    }

    fn run(&self, run: &Run<'_>) -> Result<Vec<Table>> {
        let events = self.events(run)?;
        let points = run.rows::<Loss>(LOSSES)?.into_iter().map(|row| (row.volume_m3.get(), row.loss_eur.get()));
        let curve = Curve::new(points, "volume_m3").map_err(refused(LOSSES))?;
        let (maps_m3, losses_eur): (Vec<f64>, Vec<f64>) = curve.points().iter().copied().unzip();
        let record = VolumeRecord::new(&events, self.routed().years(), &maps_m3, &losses_eur);
        check_maps(run, &record, &maps_m3);

        let states = self.states(run, &record);
        let state_risk = |(state, own): (usize, &Frequencies)| StateRisk {
            state: state + 1,
            risk_eur_per_year: own.risk_eur_per_year(&losses_eur),
            events: events.iter().filter(|event| event.state == state).count(),
        };
        let building_risk = |(building, losses_eur): (i64, Vec<f64>)| BuildingRisk {
            building,
            unprotected_eur_per_year: record.unprotected.risk_eur_per_year(&losses_eur),
            first_state_eur_per_year: states[0].risk_eur_per_year(&losses_eur),
            last_state_eur_per_year: states[states.len() - 1].risk_eur_per_year(&losses_eur),
        };
        Ok(vec![
            Row::table(&states.iter().enumerate().map(state_risk).collect::<Vec<_>>()),
            Row::table(&[Unprotected { risk_eur_per_year: record.unprotected_eur_per_year() }]),
            Row::table(&buildings(run, &maps_m3)?.into_iter().map(building_risk).collect::<Vec<_>>()),
        ])
    }
}

impl VolumeRisk {
    /// A row of no volume only stands for a quiet scenario.
    fn events(&self, run: &Run<'_>) -> Result<Vec<RoutedVolume>> {
        let rows = run.rows::<Volumes>(EVENTS)?;
        let states = self.routed().states_found(run, &rows)?;
        let event = |(row, state): (&Volumes, usize)| RoutedVolume {
            state,
            volume_m3: row.volume_m3.get(),
            released_m3: row.released_m3,
        };
        Ok(rows.iter().zip(states).map(event).filter(|event| event.volume_m3 > 0.0).collect())
    }

    fn states(&self, run: &Run<'_>, record: &VolumeRecord<'_>) -> Vec<Frequencies> {
        let protected: Vec<_> = (0..self.routed().states()).map(|state| record.protected(state)).collect();
        let is_known: Vec<bool> = protected.iter().map(Option::is_some).collect();
        if !is_known.contains(&true) {
            return vec![record.unprotected.clone(); protected.len()];
        }
        let stand_ins = routed::stand_ins(run, &is_known, "no harmful event finds the basin in it");
        stand_ins.into_iter().filter_map(|state| protected[state].clone()).collect()
    }
}

/// Each building's loss under each map.
fn buildings(run: &Run<'_>, maps_m3: &[f64]) -> Result<IndexMap<i64, Vec<f64>>> {
    let mut buildings = IndexMap::new();
    let mut listed = HashSet::new();
    for (row, own) in run.optional_rows::<BuildingLoss>(BUILDINGS)?.into_iter().enumerate() {
        let Some(map) = maps_m3.iter().position(|&map_m3| map_m3 == own.volume_m3.get()) else {
            let cause = format!("`{LOSSES}` has no volume of {} m3", own.volume_m3.get());
            return Err(refused(BUILDINGS)(Invalid::new(cause, "wire both from one stage").at_row(row)));
        };
        if !listed.insert((own.building, map)) {
            let cause = format!("building {} has two rows for {} m3", own.building, own.volume_m3.get());
            let hint = "keep one, or name in `by` the column that tells them apart";
            return Err(refused(BUILDINGS)(Invalid::new(cause, hint).at_row(row)));
        }
        buildings.entry(own.building).or_insert_with(|| vec![0.0; maps_m3.len()])[map] = own.loss_eur.get();
    }
    Ok(buildings)
}

/// Warns if much of the risk comes from volumes that no two maps lie either side of.
fn check_maps(run: &Run<'_>, record: &VolumeRecord<'_>, maps_m3: &[f64]) {
    let warn = |problem: &str, cause: String, hint: &str| {
        run.warn(Error::input(problem).cause(cause).hint(hint).in_input(LOSSES, None));
    };
    if record.unprotected_eur_per_year() == 0.0 {
        return warn("no event does any harm", "the risk with no basin is zero".to_owned(), "give volumes in m3");
    }
    let smallest_m3 = maps_m3[0];
    let largest_m3 = maps_m3[maps_m3.len() - 1];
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
        let share = record.share_from(volumes_m3);
        if share > MOST_SHARE_OFF_THE_MAPS {
            warn(
                "the maps do not span the events",
                format!("{:.0} % of the risk is from events {side}", 100.0 * share),
                hint,
            );
        }
    }
}
