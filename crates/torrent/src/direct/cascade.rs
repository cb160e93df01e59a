//! Check dams in series as one system. A failed dam no longer holds the bed, which then drops under the next one up.

use std::rc::Rc;

use talweg_core::quantity::Invalid;
use talweg_core::random::Seed;
use talweg_maintenance::sojourns::Scale;
use talweg_maintenance::statistics::Moments;
use talweg_maintenance::strategies::{Horizon, Policy, Tally};

use super::cascade_tally::{CascadeTally, DamTotals, Neglect, SystemTally, TracedHistory};
use super::condition::Condition;
use super::practice::{MaintenanceBudget, Practice};
use super::scheduler::{Action, LogEntry, MaintenanceScheduler, Repair, Structures};
use crate::bed::{Bed, Flood, Reach};
use crate::search::first_where;
use crate::stability::{GravityDam, Loading, LocalPit, Overfall, ScourModel, Weights};

#[derive(Clone, Copy, Debug)]
pub struct CheckDam {
    /// Its place among the reach's sills.
    pub sill: usize,
    pub section: GravityDam,
    pub spillway_m: Option<f64>,
}

pub struct Cascade<'a> {
    pub reach: &'a Reach,
    /// From upstream down. A sill that is not among them is gone for good.
    pub dams: Vec<CheckDam>,
    /// How often the pit is sized on each limb of a flood.
    pub records: usize,
    pub scour: ScourModel,
    pub loading: Loading,
    pub weights: Weights,
    /// Of the falling indicator.
    pub scale: &'a Scale,
    pub policy: &'a Policy,
    pub practice: &'a Practice,
    pub budget: Option<&'a MaintenanceBudget>,
    /// Otherwise a failed dam goes on holding the bed, as in the papers.
    pub coupled: bool,
    /// Also follows the first strategy with each dam in turn left unrepaired.
    pub neglect: bool,
    pub horizon: &'a Horizon,
}

/// The reach in one history, under one strategy.
#[derive(Clone)]
struct CascadeState<'a> {
    cascade: &'a Cascade<'a>,
    /// Repairs move no sediment, so strategies share a bed until different dams are down in a flood.
    bed: Rc<Bed<'a>>,
    dams: Vec<Condition>,
    failures: usize,
    knock_on: bool,
    most_down: usize,
    exported_m3: f64,
}

/// One flood over one bed.
struct FloodOverBed<'a> {
    before: Rc<Bed<'a>>,
    down: Vec<bool>,
    after: Rc<Bed<'a>>,
    exported_m3: f64,
    /// For each dam, the flow at each record.
    flows: Vec<Vec<Overfall>>,
    /// For each dam, the last condition that met this flood, and what became of it.
    known: Vec<Option<(Condition, Condition)>>,
}

impl Structures for CascadeState<'_> {
    fn state(&self, structure: usize) -> usize {
        self.cascade.scale.state(self.dams[structure].lowest) - 1
    }

    /// Fills the pit, and builds the ground at the toe back up to the survey, or until S_g is in the middle of the
    /// state that is aimed at. Only a rebuilding, which never falls short of its aim, helps a dam that has failed.
    fn repair(&mut self, structure: usize, Repair { to, share, is_rebuilding }: Repair) {
        let cascade = self.cascade;
        if !is_rebuilding && self.state(structure) == cascade.policy.last_state() {
            return;
        }
        let dam = &cascade.dams[structure];
        let condition = &mut self.dams[structure];
        let sill = cascade.reach.grid.sills[dam.sill];
        let toe_m = cascade.reach.grid.nodes[sill.node].z_m;
        let lowering_m = toe_m - self.bed.level_m(sill.node);
        let cover_m = toe_m - (sill.level_m - dam.section.height_m);
        let before = *condition;
        let repaired = |share: f64| {
            let mut after = before;
            after.repair(share, lowering_m, cover_m, |repaired| cascade.indicator(dam, repaired));
            after
        };
        let aim = cascade.scale.middle(to, Condition::NEW.lowest);
        let whole_share = if to == 0 { 1.0 } else { least_share(|share| repaired(share).lowest >= aim) };
        *condition = repaired(if is_rebuilding { whole_share } else { share * whole_share });
        // S_g can leap as the foundation is covered, but the dam counts as no better than the operation makes it.
        condition.lowest = condition.lowest.min(aim.max(before.lowest));
    }
}

/// The least share, from 0 to 1, that is enough.
fn least_share(is_enough: impl Fn(f64) -> bool) -> f64 {
    first_where(0.0, 1.0, 20, is_enough)
}

impl<'a> Cascade<'a> {
    /// A worn dam starts with the least pit, as wide as the dam's spillway, that puts S_g in the middle of its state.
    fn initial_condition(&self, dam: &CheckDam) -> Condition {
        if self.policy.initial_state == 0 {
            return Condition::NEW;
        }
        let sill = self.reach.grid.sills[dam.sill];
        let toe = self.reach.grid.nodes[sill.node];
        let cover_m = toe.z_m - (sill.level_m - dam.section.height_m);
        let lowest = self.scale.middle(self.policy.initial_state, Condition::NEW.lowest);
        let scoured = |share: f64| {
            let cover_m = cover_m - share * (cover_m + dam.section.height_m);
            let width_m = if cover_m < 0.0 { dam.spillway_m.unwrap_or(toe.width_m) } else { 0.0 };
            Condition { pit: LocalPit { cover_m, width_m }, lowest, ..Condition::NEW }
        };
        scoured(least_share(|share| self.indicator(dam, &scoured(share)) <= lowest))
    }

    fn indicator(&self, dam: &CheckDam, condition: &Condition) -> f64 {
        self.weights.indicator(self.loading.checks(&dam.section, condition.depth_m, &condition.pit).margins())
    }

    fn pass(&self, before: &Rc<Bed<'a>>, down: Vec<bool>, flood: &Flood) -> Result<FloodOverBed<'a>, Invalid> {
        let mut bed = Bed::clone(before);
        let mut flows = vec![Vec::new(); self.dams.len()];
        for (dam, is_down) in self.dams.iter().zip(&down) {
            bed.set_standing(dam.sill, !is_down);
        }
        let budget = bed.pass(flood, &mut |slices, bed| {
            if Flood::is_recorded(slices, self.records) {
                let discharge_m3s = self.reach.discharge_m3s(flood, slices);
                for (dam, flows) in self.dams.iter().zip(&mut flows) {
                    flows.push(Overfall::at(bed, self.reach, dam.sill, dam.spillway_m, discharge_m3s));
                }
            }
        })?;
        let known = vec![None; self.dams.len()];
        Ok(FloodOverBed {
            before: before.clone(),
            down,
            after: Rc::new(bed),
            exported_m3: budget.exported_m3,
            flows,
            known,
        })
    }

    fn scoured(&self, structure: usize, before: Condition, passed: &mut FloodOverBed<'_>) -> Condition {
        if let Some((_, after)) = passed.known[structure].filter(|(known, _)| *known == before) {
            return after;
        }
        let dam = &self.dams[structure];
        let mut after = before;
        let flows = passed.flows[structure].iter().map(|flow| Overfall { bed_m: flow.bed_m + before.fill_m, ..*flow });
        after.depth_m = self.scour.flood(flows, dam.section.height_m, &mut after.pit).depth_m;
        after.lowest = before.lowest.min(self.indicator(dam, &after));
        passed.known[structure] = Some((before, after));
        after
    }

    fn apply_flood(
        &self,
        scheduler: &MaintenanceScheduler<'_>,
        system: &mut CascadeState<'a>,
        flood: &Flood,
        known_floods: &mut Vec<FloodOverBed<'a>>,
    ) -> Result<(), Invalid> {
        let last_state = self.policy.last_state();
        let failed: Vec<bool> = (0..self.dams.len()).map(|structure| system.state(structure) == last_state).collect();
        let down: Vec<bool> = failed.iter().map(|&has_failed| has_failed && self.coupled).collect();
        let index =
            known_floods.iter().position(|passed| Rc::ptr_eq(&passed.before, &system.bed) && passed.down == down);
        let index = index.unwrap_or(known_floods.len());
        if index == known_floods.len() {
            known_floods.push(self.pass(&system.bed, down, flood)?);
        }
        let passed = &mut known_floods[index];
        system.bed = passed.after.clone();
        system.exported_m3 += passed.exported_m3;
        let mut count = failed.iter().filter(|&&has_failed| has_failed).count();
        for structure in (0..self.dams.len()).filter(|&structure| !failed[structure] && scheduler.is_exposed(structure))
        {
            system.dams[structure] = self.scoured(structure, system.dams[structure], passed);
            if system.state(structure) == last_state {
                count += 1;
                system.failures += 1;
                system.knock_on |= failed.get(structure + 1) == Some(&true);
            }
        }
        system.most_down = system.most_down.max(count);
        Ok(())
    }

    /// One history under each strategy and then, with `neglect`, with each dam neglected. `floods` have their
    /// dates, before the horizon. `observe` sees each of those after each flood.
    fn history(
        &'a self,
        seed: Seed,
        floods: &[(f64, Flood)],
        mut observe: impl FnMut(usize, f64, &Bed<'a>),
    ) -> Result<Vec<(MaintenanceScheduler<'a>, CascadeState<'a>)>, Invalid> {
        let mut bed = Bed::new(self.reach);
        for sill in 0..self.reach.grid.sills.len() {
            bed.set_standing(sill, false);
        }
        let dams = self.dams.iter().map(|dam| self.initial_condition(dam)).collect();
        let system = CascadeState {
            cascade: self,
            bed: Rc::new(bed),
            dams,
            failures: 0,
            knock_on: false,
            most_down: 0,
            exported_m3: 0.0,
        };
        let neglects = (0..if self.neglect { self.dams.len() } else { 0 })
            .map(|structure| (&self.policy.strategies[0], Some(structure)));
        let case = |(strategy, neglected)| {
            (
                MaintenanceScheduler::new(self.policy, strategy, self.practice, self.dams.len(), seed)
                    .within(self.budget)
                    .neglecting(neglected),
                system.clone(),
            )
        };
        let mut cases: Vec<_> =
            self.policy.strategies.iter().map(|strategy| (strategy, None)).chain(neglects).map(case).collect();
        for (time_years, flood) in floods {
            let mut known_floods = Vec::new();
            for (index, (scheduler, system)) in cases.iter_mut().enumerate() {
                scheduler.advance(*time_years, system);
                self.apply_flood(scheduler, system, flood, &mut known_floods)?;
                scheduler.after_event(*time_years, system);
                observe(index, *time_years, &system.bed);
            }
        }
        for (scheduler, system) in cases.iter_mut() {
            scheduler.advance(self.horizon.years, system);
        }
        Ok(cases)
    }

    /// For each dam.
    fn totals(&self, scheduler: &MaintenanceScheduler<'_>) -> Vec<DamTotals> {
        let failed = self.policy.last_state();
        let mut totals = vec![DamTotals::none(self.policy.operations.len()); self.dams.len()];
        let mut has_failed = vec![false; self.dams.len()];
        for &LogEntry { time_years, structure, action } in &scheduler.log {
            match action {
                Action::Start(operation) => totals[structure].operations[operation] += 1.0,
                Action::EndRepair | Action::Inspect(_) => {}
                Action::Enter(state) => {
                    let step = f64::from(i8::from(state == failed) - i8::from(has_failed[structure]));
                    totals[structure].failed_years += step * (self.horizon.years - time_years);
                    has_failed[structure] = state == failed;
                }
            }
        }
        totals
    }

    pub fn simulate(&'a self, histories: &[(Seed, Vec<(f64, Flood)>)]) -> Result<CascadeTally, Invalid> {
        let count = self.dams.len();

        let dams = vec![Tally::new(self.policy, self.horizon); count];
        let empty = SystemTally { dams, together: vec![Moments::default(); count], ..SystemTally::default() };
        let neglects = vec![Neglect::none(self.policy.operations.len()); if self.neglect { count } else { 0 }];
        let mut all = CascadeTally { strategies: vec![empty; self.policy.strategies.len()], neglects };
        for (seed, floods) in histories {
            let cases = self.history(*seed, floods, |_, _, _| ())?;
            for ((scheduler, system), total) in cases.iter().zip(&mut all.strategies) {
                scheduler.add_to(&mut total.dams);
                total.failures.add(system.failures as f64);
                total.knock_on.add(f64::from(system.knock_on));
                for (fewer, chance) in total.together.iter_mut().enumerate() {
                    chance.add(f64::from(system.most_down > fewer));
                }
                total.exported_m3.add(system.exported_m3);
            }
            let (first_scheduler, first_system) = &cases[0];
            let maintained = self.totals(first_scheduler);
            for (dam, (scheduler, system)) in cases[self.policy.strategies.len()..].iter().enumerate() {
                let neglected = self.totals(scheduler);
                let total = &mut all.neglects[dam];
                total.own.add(&neglected, &maintained, std::iter::once(dam));
                total.others.add(&neglected, &maintained, (0..count).filter(|&other| other != dam));
                total.exported_m3.add(system.exported_m3 - first_system.exported_m3);
            }
        }
        Ok(all)
    }

    /// One history under each strategy.
    pub fn traces(&'a self, seed: Seed, floods: &[(f64, Flood)]) -> Result<Vec<TracedHistory>, Invalid> {
        let mut traces: Vec<TracedHistory> = self.policy.strategies.iter().map(|_| TracedHistory::default()).collect();
        let start = Bed::new(self.reach);
        let cases = self.history(seed, floods, |index, time_years, bed| {
            if let Some(trace) = traces.get_mut(index) {
                trace.profiles.push((time_years, bed.profile(&start).collect()));
            }
        })?;
        for (trace, (scheduler, _)) in traces.iter_mut().zip(&cases) {
            trace.states = vec![vec![0; self.horizon.years.ceil() as usize]; self.dams.len()];
            for &LogEntry { time_years, structure, action } in &scheduler.log {
                if let (Action::Enter(state), [this_year, later @ ..]) =
                    (action, &mut trace.states[structure][time_years as usize..])
                {
                    *this_year = state.max(*this_year);
                    later.fill(state);
                }
            }
        }
        Ok(traces)
    }
}
