//! Check dams in series as one system. A failed dam no longer holds the bed, which then drops under the next one up.

use std::rc::Rc;

use talweg_core::quantity::Invalid;
use talweg_core::random::Seed;
use talweg_maintenance::sojourns::Scale;
use talweg_maintenance::statistics::monte_carlo::Moments;
use talweg_maintenance::strategies::{Operation, Policy, STATES, Tally};

use super::condition::Condition;
use super::keeper::{Budget, Change, Keeper, Practice, Works};
use crate::bed::{Bed, Flood, Reach, Station};
use crate::stability::{Dam, Loading, Overfall, Scour, Weights};

const FAILED: usize = STATES - 1;

#[derive(Clone, Copy, Debug)]
pub struct CheckDam {
    /// Its place among the reach's sills.
    pub sill: usize,
    pub section: Dam,
    pub spillway_m: Option<f64>,
}

pub struct Cascade<'a> {
    pub reach: &'a Reach,
    /// From upstream down. A sill that is not among them is gone for good.
    pub dams: Vec<CheckDam>,
    /// How often the pit is sized on each limb of a flood.
    pub records: usize,
    pub scour: Scour,
    pub loading: Loading,
    pub weights: Weights,
    /// Of the falling indicator, with three thresholds.
    pub scale: &'a Scale,
    pub policies: &'a [Policy],
    pub practice: &'a Practice,
    pub budget: Option<Budget>,
    /// Otherwise a failed dam goes on holding the bed, as in the papers.
    pub coupled: bool,
    /// Also follows the first policy with each dam in turn left unrepaired.
    pub neglect: bool,
    pub horizon_years: f64,
    pub yearly: bool,
}

/// One strategy's histories.
#[derive(Clone, Debug)]
pub struct SystemTally {
    pub dams: Vec<Tally>,
    pub failures: Moments,
    /// Whether a dam failed while the next one downstream was down.
    pub knock_on: Moments,
    /// Entry `k` is whether more than `k` dams were ever down together.
    pub together: Vec<Moments>,
    pub exported_m3: Moments,
}

/// What neglecting one dam adds to a history.
#[derive(Clone, Copy, Debug, Default)]
pub struct Neglect {
    /// Operations of each kind, then years failed.
    pub own: [Moments; 4],
    pub others: [Moments; 4],
    pub exported_m3: Moments,
}

#[derive(Clone, Debug)]
pub struct CascadeTally {
    pub strategies: Vec<SystemTally>,
    /// For each dam, if asked for.
    pub neglects: Vec<Neglect>,
}

/// One history under one policy, for a drawing.
#[derive(Default)]
pub struct Picture {
    /// For each dam and year, the worst state, from zero.
    pub states: Vec<Vec<usize>>,
    /// After each flood: its date, and the bed.
    pub profiles: Vec<(f64, Vec<Station>)>,
}

fn merge_all(own: &mut [Moments], other: &[Moments]) {
    own.iter_mut().zip(other).for_each(|(own, other)| own.merge(other));
}

impl CascadeTally {
    pub fn merge(&mut self, other: &Self) {
        for (own, other) in self.strategies.iter_mut().zip(&other.strategies) {
            own.dams.iter_mut().zip(&other.dams).for_each(|(own, other)| own.merge(other));
            own.failures.merge(&other.failures);
            own.knock_on.merge(&other.knock_on);
            merge_all(&mut own.together, &other.together);
            own.exported_m3.merge(&other.exported_m3);
        }
        for (own, other) in self.neglects.iter_mut().zip(&other.neglects) {
            merge_all(&mut own.own, &other.own);
            merge_all(&mut own.others, &other.others);
            own.exported_m3.merge(&other.exported_m3);
        }
    }
}

/// The reach in one history, under one policy.
#[derive(Clone)]
struct Site<'a> {
    cascade: &'a Cascade<'a>,
    /// Repairs move no sediment, so policies share a bed until different dams are down in a flood.
    bed: Rc<Bed<'a>>,
    dams: Vec<Condition>,
    failures: usize,
    knock_on: bool,
    most_down: usize,
    exported_m3: f64,
}

/// One flood over one bed.
struct Passage<'a> {
    before: Rc<Bed<'a>>,
    down: Vec<bool>,
    after: Rc<Bed<'a>>,
    exported_m3: f64,
    /// For each dam, the flow at each record.
    flows: Vec<Vec<Overfall>>,
    /// For each dam, the last condition that met this flood, and what became of it.
    known: Vec<Option<(Condition, Condition)>>,
}

impl Works for Site<'_> {
    fn state(&self, unit: usize) -> usize {
        self.cascade.scale.state(self.dams[unit].lowest) - 1
    }

    /// Fills the pit, and builds the ground at the toe back up to the survey. Only a rebuilding, which is
    /// always whole, helps a dam that has failed.
    fn repair(&mut self, unit: usize, operation: Operation, share: f64) {
        let is_rebuilt = operation == Operation::Corrective;
        if !is_rebuilt && self.state(unit) == FAILED {
            return;
        }
        let (cascade, share) = (self.cascade, if is_rebuilt { 1.0 } else { share });
        let (dam, condition) = (&cascade.dams[unit], &mut self.dams[unit]);
        let sill = cascade.reach.grid.sills[dam.sill];
        let toe_m = cascade.reach.grid.nodes[sill.node].z_m;
        let (lowering_m, cover_m) =
            (toe_m - self.bed.level_m(sill.node), toe_m - (sill.level_m - dam.section.height_m));
        condition.mend(share, lowering_m, cover_m, |mended| cascade.indicator(dam, mended));
    }
}

impl<'a> Cascade<'a> {
    fn indicator(&self, dam: &CheckDam, condition: &Condition) -> f64 {
        self.weights.indicator(self.loading.checks(&dam.section, condition.depth_m, &condition.pit).margins())
    }

    fn pass(&self, before: &Rc<Bed<'a>>, down: Vec<bool>, flood: &Flood) -> Result<Passage<'a>, Invalid> {
        let (mut bed, mut flows) = (Bed::clone(before), vec![Vec::new(); self.dams.len()]);
        self.dams.iter().zip(&down).for_each(|(dam, is_down)| bed.set_standing(dam.sill, !is_down));
        let budget = bed.pass(flood, |slices, bed| {
            if Flood::is_recorded(slices, self.records) {
                let discharge_m3s = flood.after(slices as f64).1;
                for (dam, flows) in self.dams.iter().zip(&mut flows) {
                    flows.push(Overfall::at(bed, self.reach, dam.sill, dam.spillway_m, discharge_m3s));
                }
            }
        })?;
        let known = vec![None; self.dams.len()];
        Ok(Passage { before: before.clone(), down, after: Rc::new(bed), exported_m3: budget.exported_m3, flows, known })
    }

    fn struck(&self, unit: usize, before: Condition, passage: &mut Passage<'_>) -> Condition {
        if let Some((_, after)) = passage.known[unit].filter(|(known, _)| *known == before) {
            return after;
        }
        let (dam, mut after) = (&self.dams[unit], Condition { depth_m: 0.0, ..before });
        for flow in &passage.flows[unit] {
            let pit = self.scour.pit(&Overfall { bed_m: flow.bed_m + before.fill_m, ..*flow });
            after.pit.deepen(&pit, flow.sill_m - dam.section.height_m);
            after.depth_m = after.depth_m.max(flow.depth_m);
        }
        after.lowest = before.lowest.min(self.indicator(dam, &after));
        passage.known[unit] = Some((before, after));
        after
    }

    fn strike(
        &self,
        keeper: &Keeper<'_>,
        site: &mut Site<'a>,
        flood: &Flood,
        passages: &mut Vec<Passage<'a>>,
    ) -> Result<(), Invalid> {
        let failed: Vec<bool> = (0..self.dams.len()).map(|unit| site.state(unit) == FAILED).collect();
        let down: Vec<bool> = failed.iter().map(|&has_failed| has_failed && self.coupled).collect();
        let index = passages.iter().position(|passage| Rc::ptr_eq(&passage.before, &site.bed) && passage.down == down);
        let index = index.unwrap_or(passages.len());
        if index == passages.len() {
            passages.push(self.pass(&site.bed, down, flood)?);
        }
        let passage = &mut passages[index];
        site.bed = passage.after.clone();
        site.exported_m3 += passage.exported_m3;
        let mut count = failed.iter().filter(|&&has_failed| has_failed).count();
        for unit in (0..self.dams.len()).filter(|&unit| !failed[unit] && keeper.is_exposed(unit)) {
            site.dams[unit] = self.struck(unit, site.dams[unit], passage);
            if site.state(unit) == FAILED {
                count += 1;
                site.failures += 1;
                site.knock_on |= failed.get(unit + 1) == Some(&true);
            }
        }
        site.most_down = site.most_down.max(count);
        Ok(())
    }

    /// One history under each policy and then, with `neglect`, with each dam neglected. `floods` have their
    /// dates, before the horizon. `observe` sees each of those after each flood.
    fn history(
        &'a self,
        seed: Seed,
        floods: &[(f64, Flood)],
        mut observe: impl FnMut(usize, f64, &Bed<'a>),
    ) -> Result<Vec<(Keeper<'a>, Site<'a>)>, Invalid> {
        let mut bed = Bed::new(self.reach);
        (0..self.reach.grid.sills.len()).for_each(|sill| bed.set_standing(sill, false));
        let dams = vec![Condition::NEW; self.dams.len()];
        let site = Site {
            cascade: self,
            bed: Rc::new(bed),
            dams,
            failures: 0,
            knock_on: false,
            most_down: 0,
            exported_m3: 0.0,
        };
        let neglects = (0..if self.neglect { self.dams.len() } else { 0 }).map(|unit| (&self.policies[0], Some(unit)));
        let world = |(policy, neglected)| {
            (Keeper::new(policy, self.practice, self.dams.len(), seed).within(self.budget, neglected), site.clone())
        };
        let mut worlds: Vec<_> = self.policies.iter().map(|policy| (policy, None)).chain(neglects).map(world).collect();
        for (time_years, flood) in floods {
            let mut passages = Vec::new();
            for (index, (keeper, site)) in worlds.iter_mut().enumerate() {
                keeper.advance(*time_years, site);
                self.strike(keeper, site, flood, &mut passages)?;
                keeper.after_event(*time_years, site);
                observe(index, *time_years, &site.bed);
            }
        }
        worlds.iter_mut().for_each(|(keeper, site)| keeper.advance(self.horizon_years, site));
        Ok(worlds)
    }

    /// For each dam: its operations of each kind, then its years failed.
    fn totals(&self, keeper: &Keeper<'_>) -> Vec<[f64; 4]> {
        let (mut totals, mut has_failed) = (vec![[0.0; 4]; self.dams.len()], vec![false; self.dams.len()]);
        for &(time_years, unit, change) in &keeper.log {
            match change {
                Change::Start(operation) => totals[unit][operation as usize] += 1.0,
                Change::Enter(state) => {
                    let step = f64::from(i8::from(state == FAILED) - i8::from(has_failed[unit]));
                    totals[unit][3] += step * (self.horizon_years - time_years);
                    has_failed[unit] = state == FAILED;
                }
            }
        }
        totals
    }

    pub fn simulate(&'a self, histories: &[(Seed, Vec<(f64, Flood)>)]) -> Result<CascadeTally, Invalid> {
        let count = self.dams.len();
        let (failures, knock_on, exported_m3) = Default::default();
        let dams = vec![Tally::new(self.horizon_years, self.yearly); count];
        let empty = SystemTally { dams, failures, knock_on, together: vec![Moments::default(); count], exported_m3 };
        let neglects = vec![Neglect::default(); if self.neglect { count } else { 0 }];
        let mut all = CascadeTally { strategies: vec![empty; self.policies.len()], neglects };
        for (seed, floods) in histories {
            let worlds = self.history(*seed, floods, |_, _, _| ())?;
            for ((keeper, site), total) in worlds.iter().zip(&mut all.strategies) {
                keeper.tell(&mut total.dams);
                total.failures.add(site.failures as f64);
                total.knock_on.add(f64::from(site.knock_on));
                total
                    .together
                    .iter_mut()
                    .enumerate()
                    .for_each(|(fewer, chance)| chance.add(f64::from(site.most_down > fewer)));
                total.exported_m3.add(site.exported_m3);
            }
            let kept = self.totals(&worlds[0].0);
            for (unit, ((keeper, site), total)) in
                worlds[self.policies.len()..].iter().zip(&mut all.neglects).enumerate()
            {
                let neglected = self.totals(keeper);
                for kind in 0..4 {
                    let added = |dam: usize| neglected[dam][kind] - kept[dam][kind];
                    total.own[kind].add(added(unit));
                    total.others[kind]
                        .add((0..count).filter(|&dam| dam != unit).map(added).fold(0.0, |sum, added| sum + added));
                }
                total.exported_m3.add(site.exported_m3 - worlds[0].1.exported_m3);
            }
        }
        Ok(all)
    }

    /// One history under each policy.
    pub fn pictures(&'a self, seed: Seed, floods: &[(f64, Flood)]) -> Result<Vec<Picture>, Invalid> {
        let mut pictures: Vec<Picture> = self.policies.iter().map(|_| Picture::default()).collect();
        let start = Bed::new(self.reach);
        let worlds = self.history(seed, floods, |index, time_years, bed| {
            pictures
                .get_mut(index)
                .into_iter()
                .for_each(|picture| picture.profiles.push((time_years, bed.profile(&start).collect())));
        })?;
        for (picture, (keeper, _)) in pictures.iter_mut().zip(&worlds) {
            picture.states = vec![vec![0; self.horizon_years.ceil() as usize]; self.dams.len()];
            for &(time_years, unit, change) in &keeper.log {
                if let (Change::Enter(state), [this_year, later @ ..]) =
                    (change, &mut picture.states[unit][time_years as usize..])
                {
                    *this_year = state.max(*this_year);
                    later.fill(state);
                }
            }
        }
        Ok(pictures)
    }
}
