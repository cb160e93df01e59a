//! Boxes in which an outcome is frequent: the patient rule induction method, PRIM (Friedman and Fisher 1999), with the
//! density and coverage of scenario discovery (Bryant and Lempert 2010).

/// Each peel takes off about this share of the points in the box.
const PEEL_SHARE: f64 = 0.05;
/// A box with fewer points says nothing.
const FEWEST_POINTS: usize = 10;
/// A limit must raise a box's merit by this factor, or it is taken for chance.
const LEAST_GAIN: f64 = 1.03;
/// A further box is kept only if it has this density and this coverage.
const LEAST_DENSITY: f64 = 0.5;
const LEAST_COVERAGE: f64 = 0.1;
const MOST_BOXES: usize = 3;

/// One parameter.
pub struct Axis {
    /// At each point, the place of its value among the parameter's distinct values.
    pub levels: Vec<usize>,
    /// Numbers are, and names are not.
    pub is_ordered: bool,
}

/// What a box leaves out along one axis.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cut {
    Below(usize),
    Above(usize),
    Level(usize),
}

impl Cut {
    pub fn keeps(self, level: usize) -> bool {
        match self {
            Self::Below(least) => level >= least,
            Self::Above(most) => level <= most,
            Self::Level(gone) => level != gone,
        }
    }

    fn replaces(self, other: Self) -> bool {
        matches!((self, other), (Self::Below(_), Self::Below(_)) | (Self::Above(_), Self::Above(_)))
    }
}

pub struct Region {
    /// Each with its axis.
    pub cuts: Vec<(usize, Cut)>,
    /// The share of its points that have the outcome.
    pub density: f64,
    /// The share of all the points with the outcome that it holds.
    pub coverage: f64,
}

/// The points that no earlier box holds.
struct Sample<'a> {
    axes: &'a [Axis],
    is_hit: &'a [bool],
    points: Vec<usize>,
}

/// Coverage times the square of the density, but for a constant factor. Unsquared, a box with no limits often wins.
fn merit(hits: usize, points: usize) -> f64 {
    let density = hits as f64 / points as f64;
    if points < FEWEST_POINTS { 0.0 } else { hits as f64 * density * density }
}

impl Sample<'_> {
    fn keeps(&self, cuts: &[(usize, Cut)], point: usize) -> bool {
        cuts.iter().all(|&(axis, cut)| cut.keeps(self.axes[axis].levels[point]))
    }

    fn inside(&self, cuts: &[(usize, Cut)]) -> Vec<usize> {
        self.points.iter().copied().filter(|&point| self.keeps(cuts, point)).collect()
    }

    fn hits(&self, points: &[usize]) -> usize {
        points.iter().filter(|&&point| self.is_hit[point]).count()
    }

    /// The thin slices that could come off a box.
    fn peels(&self, axis: usize, inside: &[usize]) -> Vec<Cut> {
        let mut levels: Vec<usize> = inside.iter().map(|&point| self.axes[axis].levels[point]).collect();
        levels.sort_unstable();
        if !self.axes[axis].is_ordered {
            levels.dedup();
            return levels.into_iter().map(Cut::Level).collect();
        }
        let slice = (PEEL_SHARE * levels.len() as f64) as usize;
        let top = levels[levels.len() - 1 - slice];
        [Cut::Below(levels[slice] + 1)].into_iter().chain(top.checked_sub(1).map(Cut::Above)).collect()
    }

    /// Peels for as long as the density rises, and gives the box of most merit on the way.
    fn peeled(&self) -> Vec<(usize, Cut)> {
        let mut inside = self.points.clone();
        let mut cuts: Vec<(usize, Cut)> = Vec::new();
        let mut best = (merit(self.hits(&inside), inside.len()), cuts.clone());
        while inside.len() > FEWEST_POINTS {
            let density = self.hits(&inside) as f64 / inside.len() as f64;
            // The gain is counted for each point lost, so that a grid's thick slices have no edge over thin ones.
            let gain = |cut: (usize, Cut)| {
                let left: Vec<usize> = inside.iter().copied().filter(|&point| self.keeps(&[cut], point)).collect();
                let rise = self.hits(&left) as f64 / left.len() as f64 - density;
                let gain = rise * left.len() as f64 / (inside.len() - left.len()) as f64;
                (left.len() >= FEWEST_POINTS && rise > 0.0).then_some((gain, cut, left))
            };
            let peels =
                (0..self.axes.len()).flat_map(|axis| self.peels(axis, &inside).into_iter().map(move |cut| (axis, cut)));
            let Some((_, (axis, cut), left)) = peels.filter_map(gain).max_by(|a, b| a.0.total_cmp(&b.0)) else { break };
            cuts.retain(|&(own, earlier)| own != axis || !cut.replaces(earlier));
            cuts.push((axis, cut));
            inside = left;
            let merit = merit(self.hits(&inside), inside.len());
            if merit > best.0 {
                best = (merit, cuts.clone());
            }
        }
        best.1
    }

    /// The best place for a cut, given the others, and the merit there. `None` if the box is about as good without it.
    fn moved(&self, (axis, cut): (usize, Cut), others: &[(usize, Cut)]) -> Option<(f64, (usize, Cut))> {
        let level = |point: usize| self.axes[axis].levels[point];
        let mut inside = self.inside(others);
        let needed = LEAST_GAIN * merit(self.hits(&inside), inside.len());
        let cut_at = match cut {
            Cut::Level(_) => {
                inside.retain(|&point| cut.keeps(level(point)));
                return Some((merit(self.hits(&inside), inside.len()), (axis, cut))).filter(|own| own.0 > needed);
            }
            Cut::Above(_) => {
                inside.sort_by_key(|&point| level(point));
                Cut::Above
            }
            Cut::Below(_) => {
                inside.sort_by_key(|&point| std::cmp::Reverse(level(point)));
                Cut::Below
            }
        };
        let mut best = (needed, None);
        let mut hits = 0;
        let mut points = 0;
        for tied in inside.chunk_by(|&a, &b| level(a) == level(b)) {
            hits += self.hits(tied);
            points += tied.len();
            if merit(hits, points) > best.0 {
                best = (merit(hits, points), Some(cut_at(level(tied[0]))));
            }
        }
        best.1.map(|cut| (best.0, (axis, cut)))
    }

    /// Pasting: each cut in turn moves to its best place or goes. Then the best cut that is missing is added, since thin
    /// slices cannot pass a rim of hits to reach the misses behind it.
    fn pasted(&self, mut cuts: Vec<(usize, Cut)>) -> Vec<(usize, Cut)> {
        const PASSES: usize = 4;
        for _ in 0..PASSES {
            for _ in 0..cuts.len() {
                let cut = cuts.remove(0);
                cuts.extend(self.moved(cut, &cuts).map(|(_, moved)| moved));
            }
            let ordered = (0..self.axes.len()).filter(|&axis| self.axes[axis].is_ordered);
            let sides = ordered.flat_map(|axis| [(axis, Cut::Below(0)), (axis, Cut::Above(0))]);
            let missing =
                sides.filter(|&(axis, side)| cuts.iter().all(|&(own, cut)| own != axis || !side.replaces(cut)));
            let added = missing.filter_map(|side| self.moved(side, &cuts)).max_by(|a, b| a.0.total_cmp(&b.0));
            cuts.extend(added.map(|(_, cut)| cut));
        }
        cuts
    }
}

/// The first box is the best. Each later one is sought, and measured, among the points outside the earlier ones.
pub fn boxes(axes: &[Axis], is_hit: &[bool]) -> Vec<Region> {
    let mut sample = Sample { axes, is_hit, points: (0..is_hit.len()).collect() };
    let all_hits = sample.hits(&sample.points);
    let mut regions = Vec::new();
    while regions.len() < MOST_BOXES && sample.hits(&sample.points) >= FEWEST_POINTS {
        let cuts = sample.pasted(sample.peeled());
        let (inside, outside): (Vec<usize>, _) = sample.points.iter().partition(|&&point| sample.keeps(&cuts, point));
        let hits = sample.hits(&inside) as f64;
        let region = Region { cuts, density: hits / inside.len() as f64, coverage: hits / all_hits as f64 };
        if !regions.is_empty() && (region.density < LEAST_DENSITY || region.coverage < LEAST_COVERAGE) {
            break;
        }
        regions.push(region);
        sample.points = outside;
    }
    regions
}
