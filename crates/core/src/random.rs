//! Seeds and random streams that give the same numbers on every machine.

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

/// The root of a tree of streams. Each item (a scenario, a history) has its own branch, so a
/// result does not depend on how many items there are or on which thread runs them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Seed(u64);

impl Seed {
    pub const fn new(value: u64) -> Self {
        Self(value)
    }

    #[inline]
    pub fn item(self, index: u64) -> Self {
        Self(scramble(scramble(self.0) ^ index))
    }

    /// The branch of an item that has a label, as `streams` gives one to each group of a stage.
    pub fn labelled(self, label: &str) -> Self {
        let hash = blake3::hash(label.as_bytes());
        self.item(hash.as_bytes()[..8].iter().fold(0, |bits, &byte| bits << 8 | u64::from(byte)))
    }

    #[inline]
    pub fn stream(self) -> Stream {
        Stream(Xoshiro256PlusPlus::seed_from_u64(self.0))
    }
}

/// One step of SplitMix64: a bijection in which each input bit moves about half the output bits.
#[inline]
fn scramble(value: u64) -> u64 {
    let value = value.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let value = (value ^ (value >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let value = (value ^ (value >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    value ^ (value >> 31)
}

/// Laws are drawn here by formula, with `libm`, because the platform's logarithm and
/// exponential differ in their last bit from one machine to the next.
#[derive(Clone, Debug)]
pub struct Stream(Xoshiro256PlusPlus);

impl Stream {
    /// Uniform between 0 and 1, both excluded.
    #[inline]
    pub fn uniform(&mut self) -> f64 {
        const STEP: f64 = 1.0 / (1u64 << 52) as f64;
        ((self.0.next_u64() >> 12) as f64 + 0.5) * STEP
    }

    /// Uniform on `0..count`.
    #[inline]
    pub fn index(&mut self, count: usize) -> usize {
        ((u128::from(self.0.next_u64()) * count as u128) >> 64) as usize
    }

    /// Exponential, with mean 1.
    #[inline]
    pub fn exponential(&mut self) -> f64 {
        -libm::log(self.uniform())
    }

    /// From `low` to `high`, with a density that rises and falls in straight lines about `peak`.
    pub fn triangular(&mut self, low: f64, peak: f64, high: f64) -> f64 {
        let (share, width) = (self.uniform(), high - low);
        if share * width < peak - low {
            low + (share * width * (peak - low)).sqrt()
        } else {
            high - ((1.0 - share) * width * (high - peak)).sqrt()
        }
    }

    /// Standard normal, by the Box-Muller transform.
    pub fn normal(&mut self) -> f64 {
        (2.0 * self.exponential()).sqrt() * libm::cos(std::f64::consts::TAU * self.uniform())
    }
}
