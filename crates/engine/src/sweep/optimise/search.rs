//! Chooses the points to try: some spread over the ranges, then steps from the best within a trust region
//! (Conn, Scheinberg and Vicente 2009), guided by quadratic models of the objective and the constraints.

use std::collections::{HashMap, HashSet};

use indexmap::IndexMap;
use serde_json::Value;
use talweg_core::random::{Seed, Stream};

use super::goal::{Goal, Score};
use super::quadratic::{Observed, Quadratic};
use super::space::{Axis, Place, all_places};

/// Radii are shares of each range.
const FIRST_RADIUS: f64 = 0.25;
const LAST_RADIUS: f64 = 2e-5;
/// So many families are refined side by side, until this share of the evaluations is spent. Then only the best is.
const RIVALS: usize = 3;
const RIVALS_SHARE: f64 = 0.75;
/// A runner-up of the winner's family lies at least this far from it. A nearer one is the same design.
const RUNNER_UP_DISTANCE: f64 = 0.05;

/// One row of one point's table.
#[derive(Clone, Debug)]
pub struct Candidate {
    pub point: usize,
    pub row: usize,
    /// What tells the row from the others of its point, such as `strategy 2`. Empty if it is alone.
    pub label: String,
    /// They follow `Goal::columns`.
    pub measures: Vec<f64>,
}

/// The candidates with one label and the same unordered values. Only within a family do measures vary smoothly.
type Family = (String, Vec<u64>);

/// Where a family's next steps may go.
struct TrustRegion {
    radius: f64,
    /// The family's best when it last took a step.
    centre: Place,
    score: Score,
}

impl TrustRegion {
    /// After a gain, the radius is twice the move that made it, so that short moves close the region in. After none,
    /// it halves.
    fn follow(&mut self, centre: Place, score: Score) {
        let moved = centre.iter().zip(&self.centre).map(|(to, from)| (to - from).abs()).fold(0.0, f64::max);
        let radius = match score < self.score {
            true => (2.0 * moved).clamp(self.radius / 4.0, 2.0 * self.radius).min(FIRST_RADIUS),
            false => self.radius / 2.0,
        };
        *self = Self { radius, centre, score };
    }
}

pub struct Search<'a> {
    pub axes: Vec<Axis>,
    pub places: Vec<Place>,
    pub values: Vec<Vec<Value>>,
    pub candidates: Vec<Candidate>,
    goal: &'a Goal,
    evaluations: usize,
    tried: HashSet<String>,
    regions: HashMap<Family, TrustRegion>,
    stream: Stream,
    scramble: u32,
    /// The points of the Sobol sequence that have been used.
    spread: u32,
}

impl<'a> Search<'a> {
    pub fn new(axes: Vec<Axis>, goal: &'a Goal, evaluations: usize, seed: Seed) -> Self {
        let mut stream = seed.stream();
        Self {
            axes,
            places: Vec::new(),
            values: Vec::new(),
            candidates: Vec::new(),
            goal,
            evaluations,
            tried: HashSet::new(),
            regions: HashMap::new(),
            scramble: stream.index(1 << 32) as u32,
            stream,
            spread: 0,
        }
    }

    /// Adds the next points, whose candidates the caller then adds. At the end it adds none.
    pub fn propose(&mut self) -> std::ops::Range<usize> {
        let start = self.places.len();
        if start == 0 {
            self.begin();
        }
        while self.places.len() == start && start < self.evaluations && self.refine() {}
        // No step has met the constraints, so the rest of the evaluations look elsewhere.
        if self.places.len() == start && self.ranked().first().is_none_or(|best| !self.is_feasible(best)) {
            self.spread_out(self.evaluations.div_ceil(6));
        }
        start..self.places.len()
    }

    fn begin(&mut self) {
        let Some(places) = all_places(&self.axes, self.evaluations) else {
            for end in [0.0, 1.0] {
                self.add(self.axes.iter().map(|axis| axis.snapped(end)).collect());
            }
            return self.spread_out(self.evaluations / 3);
        };
        places.into_iter().for_each(|place| self.add(place));
    }

    fn spread_out(&mut self, count: usize) {
        for _ in 0..count {
            let share = |axis: usize| sobol_burley::sample(self.spread % (1 << 16), axis as u32, self.scramble).into();
            self.add(self.axes.iter().enumerate().map(|(index, axis)| axis.drawn(share(index))).collect());
            self.spread += 1;
        }
    }

    fn add(&mut self, place: Place) {
        let values: Vec<Value> = self.axes.iter().zip(&place).map(|(axis, &at)| axis.value(at)).collect();
        if self.places.len() < self.evaluations && self.tried.insert(Value::from(values.clone()).to_string()) {
            self.places.push(place);
            self.values.push(values);
        }
    }

    fn score(&self, candidate: &Candidate) -> Score {
        self.goal.score(&candidate.measures)
    }

    pub fn is_feasible(&self, candidate: &Candidate) -> bool {
        self.score(candidate).violation == 0.0
    }

    /// From the best. Of equals, the one that was tried first.
    pub fn ranked(&self) -> Vec<&Candidate> {
        let mut ranked: Vec<&Candidate> = self.candidates.iter().collect();
        ranked.sort_by(|a, b| self.score(a).order(&self.score(b)));
        ranked
    }

    /// The best feasible candidate that is not merely the winner's neighbour.
    pub fn runner_up(&self, winner: &Candidate) -> Option<&Candidate> {
        let is_apart = |other: &Candidate| {
            let mut moves = self.axes.iter().zip(self.offset(winner, &self.places[other.point], 1.0));
            self.family(other) != self.family(winner)
                || moves.any(|(axis, length)| length != 0.0 && (axis.gap() > 0.0 || length.abs() >= RUNNER_UP_DISTANCE))
        };
        self.ranked().into_iter().find(|other| self.is_feasible(other) && is_apart(other))
    }

    fn family(&self, candidate: &Candidate) -> Family {
        let unordered = self.axes.iter().zip(&self.places[candidate.point]).filter(|(axis, _)| !axis.is_ordered());
        (candidate.label.clone(), unordered.map(|(_, at)| at.to_bits()).collect())
    }

    /// How far a step may go along an axis. In a list, that is at least to a neighbour.
    fn reach(axis: &Axis, radius: f64) -> f64 {
        if axis.is_ordered() { radius.max(axis.gap()) } else { 0.0 }
    }

    /// A move from the centre, in reaches.
    fn offset(&self, centre: &Candidate, place: &[f64], radius: f64) -> Vec<f64> {
        let ends = self.axes.iter().zip(place.iter().zip(&self.places[centre.point]));
        ends.map(|(axis, (to, from))| (to - from) / radius.max(axis.gap())).collect()
    }

    /// One round of steps from the best of each leading family. False when their regions have closed.
    fn refine(&mut self) -> bool {
        let mut families: IndexMap<Family, Vec<Candidate>> = IndexMap::new();
        for candidate in self.ranked() {
            families.entry(self.family(candidate)).or_default().push(candidate.clone());
        }
        let is_early = (self.places.len() as f64) < RIVALS_SHARE * self.evaluations as f64;
        let mut is_open = false;
        for (rank, (family, members)) in families.into_iter().take(if is_early { RIVALS } else { 1 }).enumerate() {
            let score = self.score(&members[0]);
            let centre = self.places[members[0].point].clone();
            let region = self.regions.entry(family).and_modify(|region| region.follow(centre.clone(), score));
            let radius = region.or_insert(TrustRegion { radius: FIRST_RADIUS, centre, score }).radius;
            if radius >= LAST_RADIUS {
                is_open = true;
                self.step(&members, radius, rank == 0);
            }
        }
        is_open
    }

    /// `members` are a family, from its best.
    fn step(&mut self, members: &[Candidate], radius: f64, is_leader: bool) {
        let centre = self.places[members[0].point].clone();
        let modelled = self.modelled(members, radius);
        if let Some(place) = modelled.clone() {
            self.add(place);
        }
        // A step in any direction keeps the points from falling into a line, on which no model can be fitted.
        if is_leader || members.len() <= Quadratic::unknowns(self.axes.len()) {
            let aside = self.scattered(&centre, radius);
            self.add(aside);
        }
        if !is_leader {
            return;
        }
        // A step up to a curved limit often passes it, where a shorter one does not.
        if let Some(place) = modelled.filter(|_| !self.goal.constraints.is_empty()) {
            let ends = self.axes.iter().zip(centre.iter().zip(place));
            self.add(ends.map(|(axis, (from, to))| axis.snapped(from + 0.7 * (to - from))).collect());
        }
        // Another listed value may need a long move along the ranges, or be of another family.
        if self.axes.iter().any(|axis| axis.listed().is_some()) {
            if let Some(place) = self.modelled(members, 1.0) {
                self.add(place);
            }
            let switched =
                |(axis, &at): (&Axis, &f64)| if axis.is_ordered() { at } else { axis.drawn(self.stream.uniform()) };
            let switched = self.axes.iter().zip(&centre).map(switched).collect();
            self.add(switched);
        }
    }

    fn scattered(&mut self, centre: &[f64], radius: f64) -> Place {
        let moved = |(axis, at): (&Axis, &f64)| {
            axis.snapped(at + Self::reach(axis, radius) * (2.0 * self.stream.uniform() - 1.0))
        };
        self.axes.iter().zip(centre).map(moved).collect()
    }

    /// Fitted to the points within two radii, and to the nearest others only where those are too few. However small
    /// its weight, a far point would rule the fit where a measure grows fast, as it does along a logarithmic range.
    fn model(&self, members: &[Candidate], radius: f64) -> Option<Quadratic> {
        let (centre, others) = members.split_first()?;
        // A quadratic's error grows as the cube of the distance.
        let weight_at = |squared: f64| 1.0 / (squared * squared * squared);
        let observed = |other: &Candidate| {
            let offset = self.offset(centre, &self.places[other.point], radius);
            let squared = offset.iter().map(|length| length * length).sum::<f64>().max(1.0);
            let changes = other.measures.iter().zip(&centre.measures).map(|(own, centre)| own - centre).collect();
            Observed { offset, changes, weight: weight_at(squared) }
        };
        let mut points: Vec<Observed> = others.iter().map(observed).collect();
        points.sort_by(|a, b| b.weight.total_cmp(&a.weight));
        let near = points.partition_point(|point| point.weight >= weight_at(2.0 * 2.0));
        points.truncate(near.max(2 * Quadratic::unknowns(self.axes.len())));
        Quadratic::fit(&points)
    }

    /// The best place within the region by the family's model, found by random steps that shrink.
    fn modelled(&mut self, members: &[Candidate], radius: f64) -> Option<Place> {
        const TRIES: usize = 4000;
        let model = self.model(members, radius)?;
        let centre = &members[0];
        let start = self.places[centre.point].clone();
        let mut best = (self.score(centre), start.clone());
        for index in 0..TRIES {
            let length = radius * libm::pow(1e-3, index as f64 / TRIES as f64) * self.stream.uniform().sqrt();
            let mut place = self.scattered(&best.1, length);
            for ((axis, at), from) in self.axes.iter().zip(&mut place).zip(&start) {
                let reach = Self::reach(axis, radius);
                *at = axis.snapped(at.clamp(from - reach, from + reach));
            }
            let changes = model.changes(&self.offset(centre, &place, radius)).collect::<Vec<_>>();
            let measures: Vec<f64> = centre.measures.iter().zip(changes).map(|(own, change)| own + change).collect();
            let score = self.goal.score(&measures);
            if score < best.0 {
                best = (score, place);
            }
        }
        Some(best.1)
    }
}
