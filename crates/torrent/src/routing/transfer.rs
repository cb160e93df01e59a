//! How boulders reach a structure of a series, and which get past it. The rules are those of the authors' program MCB3.

use std::collections::VecDeque;

use talweg_core::random::Stream;

use super::boulders::BoulderClass;
use super::opening::{Jam, Opening};

#[derive(Clone, Copy)]
pub(super) struct Boulder {
    pub diameter_m: f64,
    pub class: usize,
}

impl Boulder {
    #[inline(always)]
    pub fn drawn(classes: &[BoulderClass], class: usize, stream: &mut Stream) -> Self {
        Self { diameter_m: classes[class].diameter_m(stream), class }
    }
}

/// For each class, the chance that a packet is a boulder, where `volume_m3` holds `counts` of them. A class shares
/// the room that larger ones leave.
#[inline(always)]
fn chances(classes: &[BoulderClass], counts: impl Iterator<Item = f64>, volume_m3: f64) -> impl Iterator<Item = f64> {
    let mut room_m3 = volume_m3;
    classes.iter().zip(counts).map(move |(class, count)| {
        let taken_m3 = count * class.packet_m3();
        let chance = if room_m3 > 0.0 { (taken_m3 / room_m3).min(1.0) } else { 0.0 };
        room_m3 -= taken_m3;
        chance
    })
}

/// In the flow that comes to the first structure.
pub(super) fn chances_at_source(classes: &[BoulderClass]) -> impl Iterator<Item = f64> {
    chances(classes, classes.iter().map(|class| class.boulders_per_m3), 1.0)
}

/// A *clock* is an exponential draw, and a boulder comes when it runs out. Each packet uses up this much of it,
/// -ln(1 - chance), which makes the count binomial even as the chance changes.
#[inline(always)]
pub(super) fn hazard_per_packet(chance: f64) -> f64 {
    if chance > 0.0 { -libm::log1p(-chance.min(1.0 - 1e-12)) } else { 0.0 }
}

/// Runs a clock down by some packets, and calls `arrive` for each boulder among them.
#[inline(always)]
pub(super) fn run_down(
    clock: &mut f64,
    mut packets: f64,
    hazard: f64,
    stream: &mut Stream,
    mut arrive: impl FnMut(&mut Stream),
) {
    while *clock < packets * hazard {
        packets -= (*clock / hazard).floor() + 1.0;
        *clock = stream.exponential();
        arrive(stream);
    }
    *clock -= packets * hazard;
}

/// An opening is picked by its share of the outflow. With none, the boulder stays in the basin.
#[inline(always)]
pub(super) fn pick_opening(
    mut discharges_m3s: impl Iterator<Item = f64> + Clone,
    stream: &mut Stream,
) -> Option<usize> {
    let mut left_m3s = stream.uniform() * discharges_m3s.clone().sum::<f64>();
    discharges_m3s.position(|discharge_m3s| {
        left_m3s -= discharge_m3s;
        left_m3s < 0.0
    })
}

/// The classes of the boulders that an opening let by. The two largest make a lateral jam, and any that is too tall
/// for a slot a vertical one.
#[inline(always)]
pub(super) fn getting_past(
    boulders: &mut [Boulder],
    opening: &Opening,
    before: Jam,
    after: Jam,
) -> impl Iterator<Item = usize> {
    let mut held = 0;
    if after.height_m > before.height_m {
        boulders.sort_by(|a, b| b.diameter_m.total_cmp(&a.diameter_m));
        held = 2;
    }
    let tallest_m = opening.tallest_boulder_m(before);
    boulders.iter().skip(held).filter(move |boulder| boulder.diameter_m <= tallest_m).map(|boulder| boulder.class)
}

/// Spreads the boulders that get past a structure through the last `mixing_m3` of its outflow.
#[derive(Clone)]
pub(super) struct Mixer {
    mixing_m3: f64,
    /// All that has left, at the start and at the end of each step so far.
    volumes_m3: Vec<f64>,
    /// The mixed flow is that of the steps after this one.
    start: usize,
    /// The step and the class of each boulder in it, oldest first.
    boulders: VecDeque<(usize, usize)>,
    /// How many of each class.
    counts: Vec<f64>,
}

impl Mixer {
    pub fn new(mixing_m3: f64, classes: usize) -> Self {
        Self { mixing_m3, volumes_m3: vec![0.0], start: 0, boulders: VecDeque::new(), counts: vec![0.0; classes] }
    }

    /// Takes in a step: all that has left by its end, and the classes of the boulders that got past in it.
    #[inline(always)]
    pub fn add_step(&mut self, volume_m3: f64, passed: impl Iterator<Item = usize>) {
        let step = self.volumes_m3.len();
        self.volumes_m3.push(volume_m3);
        for class in passed {
            self.boulders.push_back((step, class));
            self.counts[class] += 1.0;
        }
        while self.start + 1 < step && volume_m3 - self.volumes_m3[self.start + 1] >= self.mixing_m3 {
            self.start += 1;
        }
        while let Some((_, class)) = self.boulders.pop_front_if(|(step, _)| *step <= self.start) {
            self.counts[class] -= 1.0;
        }
    }

    #[inline(always)]
    pub fn chances(&self, classes: &[BoulderClass]) -> impl Iterator<Item = f64> {
        let mixed_m3 = self.volumes_m3[self.volumes_m3.len() - 1] - self.volumes_m3[self.start];
        chances(classes, self.counts.iter().copied(), mixed_m3)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn mixing_spreads_a_boulder_over_the_stated_volume() {
        let class = BoulderClass::new(2.0, 2.0, 1.0, 1000.0).unwrap();
        let mut mixer = Mixer::new(100.0, 1);
        let found = [(50.0, Some(0)), (100.0, None), (150.0, None), (200.0, None)].map(|(volume_m3, passed)| {
            mixer.add_step(volume_m3, passed.into_iter());
            mixer.chances(&[class]).sum::<f64>()
        });
        assert_eq!(found, [class.packet_m3() / 50.0, class.packet_m3() / 100.0, 0.0, 0.0]);
    }
}
