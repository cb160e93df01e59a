//! From values to positions along an axis, and the ticks that mark them.

use super::spec::Axis;
use crate::export::number;
use crate::svg;

#[derive(Clone, Debug)]
pub enum Scale {
    Linear {
        min: f64,
        max: f64,
    },
    /// The ends are decimal logarithms.
    Log {
        min: f64,
        max: f64,
    },
    /// Category `i` is at the value `i`.
    Discrete(Vec<String>),
}

/// An axis or a colour bar, bound to its data.
#[derive(Clone)]
pub struct Dimension {
    pub label: String,
    pub scale: Scale,
}

pub struct Tick {
    /// The position, from 0 to 1.
    pub share: f64,
    /// Empty for a minor tick.
    pub label: String,
}

impl Scale {
    /// Covers the values, with a margin (a share of their range) at each end that is neither given nor zero.
    pub fn covering(axis: &Axis, values: impl Iterator<Item = f64>, margin: f64) -> Self {
        let placed = |value: f64| if axis.log { libm::log10(value) } else { value };
        let [given_min, given_max] = [axis.min, axis.max].map(|end| end.map(|end| placed(end.get())));
        let values = values.map(placed).filter(|value| value.is_finite()).chain(given_min).chain(given_max);
        let (least, most) =
            values.map(|value| (value, value)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or_default();
        let (mut min, mut max) = (given_min.unwrap_or(least), given_max.unwrap_or(most));
        let size = min.abs().max(max.abs()).max(if axis.log { 1.0 } else { 0.0 });
        if max - min <= 1e-9 * size || size < 1e-290 {
            let spread = if axis.log || size < 1e-290 { 1.0 } else { 0.1 * size };
            min -= if given_min.is_none() && (axis.log || min != 0.0) { spread } else { 0.0 };
            max += spread;
        } else {
            let margin = margin * (max - min);
            let is_loose = |end: f64, given: Option<f64>| given.is_none() && (axis.log || end != 0.0);
            min -= if is_loose(min, given_min) { margin } else { 0.0 };
            max += if is_loose(max, given_max) { margin } else { 0.0 };
        }
        if axis.log { Self::Log { min, max } } else { Self::Linear { min, max } }
    }

    /// 0 at the start of the axis and 1 at its end. Far outside them it is capped, to keep coordinates short.
    pub fn share(&self, value: f64) -> f64 {
        let share = match self {
            Self::Linear { min, max } => (value - min) / (max - min),
            Self::Log { min, max } => (libm::log10(value.max(0.0)) - min) / (max - min),
            Self::Discrete(names) => (value + 0.5) / names.len().max(1) as f64,
        };
        if share.is_nan() { 0.0 } else { share.clamp(-100.0, 100.0) }
    }

    pub fn categories(&self) -> Option<&[String]> {
        if let Self::Discrete(names) = self { Some(names) } else { None }
    }

    /// The most ticks whose labels stay apart, if a label takes up `room(label)` of `length_px`.
    pub fn ticks(&self, length_px: f64, room: impl Fn(&str) -> f64) -> Vec<Tick> {
        let stay_apart = |ticks: &Vec<Tick>| {
            let named: Vec<&Tick> = ticks.iter().filter(|tick| !tick.label.is_empty()).collect();
            let needed = |pair: &[&Tick]| 0.5 * (room(&pair[0].label) + room(&pair[1].label));
            named.windows(2).all(|pair| (pair[1].share - pair[0].share) * length_px >= needed(pair))
        };
        let mut attempts = (0..40).map(|coarseness| self.ticks_at(coarseness, length_px));
        attempts.find(stay_apart).unwrap_or_default()
    }

    fn ticks_at(&self, coarseness: i32, length_px: f64) -> Vec<Tick> {
        let tick = |(value, label): (f64, String)| Tick { share: self.share(value), label };
        let ticks: Vec<(f64, String)> = match *self {
            Self::Discrete(ref names) => {
                let stride = one_two_five(coarseness) as usize;
                let is_round = |name: &String| name.parse::<usize>().is_ok_and(|number| number % stride == 0);
                let first = names.iter().take(stride).position(is_round).unwrap_or(0);
                names
                    .iter()
                    .enumerate()
                    .skip(first)
                    .step_by(stride)
                    .map(|(index, name)| (index as f64, name.clone()))
                    .collect()
            }
            Self::Linear { min, max } => even(min, max, coarseness, length_px),
            Self::Log { min, max } if max - min < 1.0 => {
                even(libm::exp10(min), libm::exp10(max), coarseness, length_px)
            }
            Self::Log { min, max } => decades(min, max, coarseness),
        };
        ticks.into_iter().map(tick).filter(|tick| (-1e-9..=1.0 + 1e-9).contains(&tick.share)).collect()
    }
}

/// The series … 0.5, 1, 2, 5, 10 …, in which 1 has the index 0.
fn one_two_five(index: i32) -> f64 {
    [1.0, 2.0, 5.0][index.rem_euclid(3) as usize] * libm::exp10(f64::from(index.div_euclid(3)))
}

fn even(min: f64, max: f64, coarseness: i32, length_px: f64) -> Vec<(f64, String)> {
    const CLOSEST_PX: f64 = 2.0 * svg::LINE_PX;
    let finest = (max - min) / (length_px / CLOSEST_PX).clamp(4.0, 11.0);
    let below = 3 * libm::log10(finest).clamp(-300.0, 300.0).floor() as i32;
    let index = (below..below + 3).find(|&index| one_two_five(index) >= finest).unwrap_or(below + 3) + coarseness;
    let (step, exponent) = (one_two_five(index), index.div_euclid(3));
    let label = |value: f64| match exponent {
        -6..=6 => number::grouped(value, (-exponent).max(0) as usize),
        _ if value == 0.0 => "0".to_owned(),
        _ => {
            let digits = libm::log10(value.abs()).floor() as i32 - exponent;
            format!("{value:.*e}", digits.clamp(0, 15) as usize)
        }
    };
    let first = (min / step - 1e-9).ceil();
    let values = (0..13).map(|count| (first + f64::from(count)) * step).filter(|value| value.is_finite());
    values.map(|value| (value, label(value).replace('-', "−"))).collect()
}

fn decades(min: f64, max: f64, coarseness: i32) -> Vec<(f64, String)> {
    let is_plain = min > -4.0 && max < 6.0;
    let label = |digit: i32, exponent: i32| {
        if is_plain {
            return number::readable(f64::from(digit) * libm::exp10(f64::from(exponent)));
        }
        let raised = |sign: char| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(sign.to_digit(10).map_or(10, |digit| digit as usize));
        let power: String = exponent.to_string().chars().map(|sign| raised(sign).unwrap_or('⁻')).collect();
        if digit == 1 { format!("10{power}") } else { format!("{digit}×10{power}") }
    };
    let stride = one_two_five((coarseness - 1).clamp(0, 9)) as i32;
    let mut ticks = Vec::new();
    for exponent in min.max(-307.0).floor() as i32..=max.min(307.0).ceil() as i32 {
        for digit in 1..if max - min < 7.0 { 10 } else { 2 } {
            let is_named = match digit {
                1 => exponent % stride == 0,
                2 | 5 => coarseness == 0 && max - min < 3.0,
                _ => false,
            };
            let value = f64::from(digit) * libm::exp10(f64::from(exponent));
            ticks.push((value, if is_named { label(digit, exponent) } else { String::new() }));
        }
    }
    ticks
}
