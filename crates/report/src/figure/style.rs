//! Colours, dashes and shapes. Series differ in more than colour, for print and for colour-blind readers.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::svg::{Path, Point};

/// Okabe and Ito's palette, and a grey.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Colour {
    Blue,
    Orange,
    Green,
    Red,
    Purple,
    Sky,
    Black,
    Yellow,
    Grey,
    /// For an opening in a `shape`.
    White,
}

impl Colour {
    /// The order in which series take them.
    pub const CYCLE: [Self; 7] =
        [Self::Blue, Self::Orange, Self::Green, Self::Red, Self::Purple, Self::Sky, Self::Black];

    /// For a state from 1 to `worst`. With more states than colours, neighbours share one.
    pub fn graded(state: i64, worst: i64) -> Option<Self> {
        use Colour::*;
        let ramp: &[Self] = match worst {
            ..=3 => &[Sky, Orange, Black],
            4 => &[Sky, Yellow, Orange, Black],
            5 => &[Sky, Yellow, Orange, Red, Black],
            6 => &[Sky, Green, Yellow, Orange, Red, Black],
            7 => &[Sky, Blue, Green, Yellow, Orange, Red, Black],
            8 => &[Sky, Blue, Green, Yellow, Orange, Red, Purple, Black],
            _ => &[Sky, Blue, Green, Yellow, Orange, Red, Purple, Grey, Black],
        };
        let place = (state.checked_sub(1)? as f64 / (worst - 1).max(1) as f64 * (ramp.len() - 1) as f64).round();
        ramp.get(place as usize).copied()
    }

    pub fn hex(self) -> &'static str {
        match self {
            Self::Blue => "#0072b2",
            Self::Orange => "#e69f00",
            Self::Green => "#009e73",
            Self::Red => "#d55e00",
            Self::Purple => "#cc79a7",
            Self::Sky => "#56b4e9",
            Self::Black => "#222222",
            Self::Yellow => "#f0e442",
            Self::White => "#fff",
            Self::Grey => "#9aa3ad",
        }
    }

    pub fn is_dark(self) -> bool {
        matches!(self, Self::Blue | Self::Black | Self::Red)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Style {
    pub colour: Colour,
    /// 0 is a solid line.
    pub dash: usize,
    /// 0 is a circle.
    pub shape: usize,
}

impl Style {
    pub fn stroke(self, width: f64) -> String {
        const DASHES: [&str; 6] = ["none", "6 3", "2 2", "8 3 2 3", "12 3", "4 5"];
        let (colour, dashes) = (self.colour.hex(), DASHES[self.dash % DASHES.len()]);
        format!("fill=\"none\" stroke=\"{colour}\" stroke-width=\"{width}\" stroke-dasharray=\"{dashes}\"")
    }

    /// For a `shape`.
    pub fn outlined(self) -> String {
        format!("fill=\"{}\" stroke=\"{}\" stroke-width=\"0.8\"", self.colour.hex(), crate::svg::INK)
    }

    pub fn wash(self) -> String {
        format!("fill=\"{}\" fill-opacity=\"0.18\"", self.colour.hex())
    }

    pub fn add_shape(self, path: &mut Path, (x, y): Point, radius: f64) {
        let corners: &[Point] = match self.shape % 5 {
            1 => &[(-0.9, -0.9), (0.9, -0.9), (0.9, 0.9), (-0.9, 0.9)],
            2 => &[(0.0, -1.3), (1.2, 0.9), (-1.2, 0.9)],
            3 => &[(0.0, -1.3), (1.3, 0.0), (0.0, 1.3), (-1.3, 0.0)],
            4 => &[(0.0, 1.3), (-1.2, -0.9), (1.2, -0.9)],
            _ => {
                path.circle((x, y), radius);
                return;
            }
        };
        path.polygon(corners.iter().map(|(dx, dy)| (x + radius * dx, y + radius * dy)));
    }
}

/// The number of colours on a continuous scale.
pub const SHADES: usize = 64;

/// From pale yellow to dark blue. It darkens steadily, so that it reads in grey too.
pub fn shade(level: usize) -> String {
    const STOPS: [[f64; 3]; 5] =
        [[252.0, 244.0, 190.0], [160.0, 212.0, 160.0], [60.0, 165.0, 175.0], [30.0, 100.0, 165.0], [20.0, 35.0, 90.0]];
    let position = level as f64 / (SHADES - 1) as f64 * (STOPS.len() - 1) as f64;
    let below = (position as usize).min(STOPS.len() - 2);
    let mixed = |channel: usize| {
        let (from, to) = (STOPS[below][channel], STOPS[below + 1][channel]);
        (from + (to - from) * (position - below as f64)).round() as u8
    };
    format!("#{:02x}{:02x}{:02x}", mixed(0), mixed(1), mixed(2))
}
