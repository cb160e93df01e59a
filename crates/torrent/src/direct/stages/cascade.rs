use indexmap::IndexMap;
use serde::Serialize;
use talweg_core::error::{Error, Result};
use talweg_core::quantity::{Finite, Invalid, NonNegative, Positive, check_elapsed};
use talweg_core::stage::{InputHeadings, Port, Run, Setup, Stage, declared, refused};
use talweg_core::table::{Heading, Kind, Table};
use talweg_maintenance::sojourns::{Direction, Scale};
use talweg_maintenance::strategies::in_batches;
use talweg_maintenance::strategies::stages::maintenance_tables;
use talweg_maintenance::strategies::stages::policy_keys::{Schedule, params_with_policy};
use talweg_maintenance::strategies::stages::policy_table;
use talweg_maintenance::strategies::stages::prices::Prices;
use talweg_maintenance::strategies::stages::slips::Occurred;

use super::{cascade_tables as tables, slips, thresholds};
use crate::bed::stages::bed_evolution::BedEvolution;
use crate::bed::stages::dam_names::{DAMS, DamNames};
use crate::bed::stages::slips::check_floods;
use crate::bed::stages::tables::{DamRow, FLOODS, FloodRow};
use crate::bed::{Flood, Grid};
use crate::direct::{Cascade, CascadeTally, CheckDam, MaintenanceBudget, Practice, Priority};
use crate::scenarios::stages::quiet_scenarios;
use crate::stability::stages::scour::Scour;
use crate::stability::stages::stability::{Section, Stability};

const SECTIONS: &str = "sections";
const MOST_TRACED: usize = 20;

params_with_policy! {
    /// Inspects and repairs a series of check dams as one system, with no net. A failed dam stops holding the bed
    /// until it is rebuilt. Each scenario of `floods` is one history.
    pub struct Params {
        /// As for the `bed_evolution` stage.
        bed: <BedEvolution as Stage>::Params,
        /// As for the `scour` stage.
        scour: Scour,
        /// As for the `stability` stage.
        stability: <Stability as Stage>::Params,
        /// The values of S_g at which states 2, 3 and so on start.
        thresholds: Vec<Finite>,
        #[serde(default)]
        practice: Practice,
        /// With false, a failed dam goes on holding the bed, as in the papers. Default: true.
        coupled: Option<bool>,
        /// What all the dams together may spend. What is left is kept for later years. Default: no limit.
        budget_eur_per_year: Option<NonNegative>,
        /// With a budget: the price of each operation, as for `costs`.
        costs_eur: Option<Prices>,
        /// With a budget: which operation is paid for first.
        #[serde(default)]
        priority: Priority,
        /// Fills `neglect`: the first strategy again, with each dam in turn never repaired.
        #[serde(default)]
        neglect: bool,
        /// Fills `timeline` and `profiles`, for up to 20 scenarios.
        #[serde(default)]
        traced: bool,
    }
}

#[derive(Serialize)]
pub struct DamCascade {
    bed: BedEvolution,
    scour: Scour,
    stability: Stability,
    scale: Scale,
    schedule: Schedule,
    practice: Practice,
    coupled: bool,
    budget: Option<MaintenanceBudget>,
    neglect: bool,
    traced: bool,
}

impl Stage for DamCascade {
    const KIND: &'static str = "dam_cascade";
    const INPUTS: &'static [Port] = &[
        BedEvolution::INPUTS[0],
        Port::of::<FloodRow>(FLOODS, "One row a flood. `time_years` is required here."),
        Port::of::<DamRow>(DAMS, "Where the dams stand."),
        Port::of::<Section>(SECTIONS, "Their dimensions."),
        Scour::INPUTS[2],
        quiet_scenarios::PORT,
        policy_table::PORT,
        BedEvolution::INPUTS[3],
    ];
    const OUTPUTS: &'static [Port] = &maintenance_tables::ports_and::<12>(&tables::PORTS);
    const DRAWS: bool = true;
    type Params = Params;

    fn prepare(params: Params, setup: &Setup<'_>) -> Result<Self> {
        let (scale, schedule) = thresholds::scale_and_schedule(
            &params.thresholds,
            Direction::Falling,
            "thresholds",
            &params.policy_keys(),
            setup,
        )?;
        // Without a budget the prices stay out of the key, so that a new one reruns nothing here.
        let budget = |eur_per_year: NonNegative| {
            let lacks =
                || setup.invalid("budget_eur_per_year", Invalid::new("the prices are not known", "add `costs_eur`"));
            let prices = params.costs_eur.as_ref().ok_or_else(lacks)?;
            let price_eur = |name: &str| prices.position(name).map(|index| prices.eur()[index]);
            let costs_eur =
                schedule.policy.operations.iter().map(|operation| price_eur(&operation.name)).collect::<Result<_>>();
            let costs_eur = costs_eur.map_err(|error| error.at(setup.location("costs_eur")))?;
            Ok(MaintenanceBudget { eur_per_year: eur_per_year.get(), costs_eur, priority: params.priority })
        };
        let budget = params.budget_eur_per_year.map(budget).transpose()?;
        if let Some(budget) = &budget {
            check_budget(setup, budget, schedule.horizon.years);
        }
        setup.check_usual(slips::USUAL_PRACTICE);
        Ok(Self {
            budget,
            bed: setup.part("bed", params.bed)?,
            scour: setup.part("scour", params.scour)?,
            stability: setup.part("stability", params.stability)?,
            scale,
            schedule,
            practice: params.practice,
            coupled: params.coupled != Some(false),
            neglect: params.neglect,
            traced: params.traced,
        })
    }

    fn headings(&self, inputs: &InputHeadings) -> Result<Option<Vec<Vec<Heading>>>> {
        inputs.require(FLOODS, "time_years")?;
        let mut headings = self.schedule.headings(declared::<Self>(), inputs);
        tables::add_operations(&mut headings[maintenance_tables::PORTS.len()..], &self.schedule.policy);
        for own in headings[..maintenance_tables::PORTS.len()].iter_mut() {
            own.insert(0, Heading::new("dam", Kind::Text));
        }
        Ok(Some(headings))
    }

    fn run(&self, run: &Run<'_>) -> Result<Vec<Table>> {
        let rows = run.rows::<DamRow>(DAMS)?;
        let schedule = self.schedule.completed(run)?;
        let Schedule { policy, horizon, batches, .. } = &schedule;
        let reach = self.bed.reach(run, &rows)?;
        let (names, dams) = dams(run, &rows, &reach.grid, &self.stability)?;
        let cascade = Cascade {
            reach: &reach,
            dams,
            records: self.bed.records,
            scour: self.scour.model(run)?,
            loading: self.stability.loading,
            weights: self.stability.weights,
            scale: &self.scale,
            policy,
            practice: &self.practice,
            budget: self.budget.as_ref(),
            coupled: self.coupled,
            neglect: self.neglect,
            horizon,
        };
        let (scenarios, histories): (Vec<i64>, Vec<_>) = self
            .floods(run, &reach.grid)?
            .into_iter()
            .map(|(scenario, floods)| (scenario, (run.seed.item(scenario as u64), floods)))
            .unzip();
        if self.traced && histories.len() > MOST_TRACED {
            let cause = format!("it has {} scenarios, and at most {MOST_TRACED} can be traced", histories.len());
            return Err(refused(FLOODS)(Invalid::new(cause, "keep a few in an `sql` stage")));
        }
        run.progress.expect(histories.len());
        let simulate = |range: std::ops::Range<usize>| {
            cascade.simulate(&histories[range.clone()]).inspect(|_| run.progress.advance(range.len()))
        };
        let batches = in_batches(histories.len(), *batches, simulate, CascadeTally::merge).map_err(refused(FLOODS))?;
        let mut occurred = Occurred::default();
        for tally in batches.iter().flat_map(|batch| &batch.strategies).flat_map(|system| &system.dams) {
            occurred.add(tally);
        }
        slips::check_outcome(run, &occurred, &schedule, histories.len(), "thresholds");
        let traced = scenarios.into_iter().zip(&histories).filter(|_| self.traced);
        let traces = traced
            .map(|(scenario, (seed, floods))| Ok((scenario, cascade.traces(*seed, floods).map_err(refused(FLOODS))?)));
        let mut outputs = tables::by_dam(policy, &names, &batches)?;
        outputs.extend(tables::of_system(policy, &names, &batches)?);
        outputs.extend(tables::of_traces(&names, &traces.collect::<Result<Vec<_>>>()?));
        schedule.named(outputs)
    }
}

fn check_budget(setup: &Setup<'_>, budget: &MaintenanceBudget, horizon_years: f64) {
    let total_eur = budget.eur_per_year * horizon_years.ceil();
    let cheapest_eur = budget.costs_eur.iter().copied().fold(f64::INFINITY, f64::min);
    if total_eur > 0.0 && total_eur < cheapest_eur {
        let warning = Error::input("the budget never pays for an operation")
            .cause(format!("it adds up to {total_eur} € by the horizon, and the lowest price is {cheapest_eur} €"));
        setup.warn("budget_eur_per_year", warning.hint("give the budget and the prices in euros"));
    }
}

/// The dams that stand, from upstream down, and their names.
fn dams(run: &Run<'_>, rows: &[DamRow], grid: &Grid, stability: &Stability) -> Result<(Vec<String>, Vec<CheckDam>)> {
    let names = DamNames::new(rows.iter().map(|row| &row.dam))?;
    let sections = run.rows::<Section>(SECTIONS)?;
    let section_names = DamNames::new(sections.iter().map(|section| &section.dam))?;
    let mut order: Vec<usize> = (0..rows.len()).filter(|&row| rows[row].standing != Some(false)).collect();
    order.sort_by_key(|&row| grid.sills[row].node);
    if order.is_empty() {
        return Err(refused(DAMS)(Invalid::new("no dam stands", "list at least one")));
    }
    let mut dams = Vec::new();
    let mut section_rows = Vec::new();
    for &sill in &order {
        let row = section_names.row(names.name(sill)).map_err(|error| error.in_input(SECTIONS, None))?;
        let section = grid
            .check_founded(sill, sections[row].height_m.get())
            .and_then(|()| sections[row].dam())
            .map_err(|invalid| refused(SECTIONS)(invalid.at_row(row)))?;
        section_rows.push(row);
        dams.push(CheckDam { sill, section, spillway_m: rows[sill].spillway_m.map(Positive::get) });
    }
    stability.check_sections(run, SECTIONS, section_rows.into_iter().zip(dams.iter().map(|dam| &dam.section)));
    Ok((order.iter().map(|&sill| names.name(sill).to_owned()).collect(), dams))
}

impl DamCascade {
    /// Each scenario's floods before the horizon, with their dates.
    fn floods(&self, run: &Run<'_>, grid: &Grid) -> Result<IndexMap<i64, Vec<(f64, Flood)>>> {
        let flood_rows = run.rows::<FloodRow>(FLOODS)?;
        check_floods(run, &flood_rows, grid);
        let dates = run.table(FLOODS)?.values::<f64>("time_years", FLOODS)?;
        check_elapsed(dates.iter().copied(), self.schedule.horizon.years).map_err(refused(FLOODS))?;
        quiet_scenarios::check(run, FLOODS, flood_rows.iter().filter_map(|flood| flood.scenario));
        let mut all: IndexMap<i64, Vec<(f64, Flood)>> =
            quiet_scenarios::listed(run)?.into_iter().map(|scenario| (scenario, Vec::new())).collect();
        for (scenario, rows) in FloodRow::by_scenario(&flood_rows).map_err(refused(FLOODS))? {
            if all.is_empty() || !rows.is_empty() {
                let within = rows.into_iter().filter(|&row| dates[row] < self.schedule.horizon.years);
                all.insert(scenario, within.map(|row| (dates[row], flood_rows[row].flood())).collect());
            }
        }
        Ok(all)
    }
}
