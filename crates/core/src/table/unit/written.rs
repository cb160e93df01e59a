//! Units as people write them, and the conversion from one to another.

use std::fmt;

use super::known::{Quantity, UNITS, Unit};

/// A unit, or a multiple of one such as 10³ m³.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Measure {
    pub unit: Unit,
    multiple: f64,
}

/// What a column's title says of its unit.
#[derive(Clone, Debug, PartialEq)]
pub enum Stated {
    Nothing,
    Known(Measure),
    /// The last word may be a unit, or not: `min`, `in`.
    Perhaps(Measure),
    /// It looks like a unit, but not one of the table's.
    Unknown(String),
}

#[rustfmt::skip]
const MULTIPLES: [(&str, f64); 20] = [
    ("1000000", 1e6), ("106", 1e6), ("1e6", 1e6), ("millions", 1e6), ("million", 1e6), ("mio", 1e6),
    ("100000", 1e5), ("105", 1e5), ("10000", 1e4), ("104", 1e4),
    ("1000s", 1e3), ("1000", 1e3), ("103", 1e3), ("1e3", 1e3), ("000", 1e3),
    ("thousands", 1e3), ("thousand", 1e3), ("milliers", 1e3), ("100", 1e2), ("102", 1e2),
];

/// Words that are units in brackets, and may be anything at the end of a name.
const AMBIGUOUS: [&str; 19] = [
    "in", "min", "h", "d", "j", "l", "y", "an", "ac", "af", "ls", "pa", "bar", "day", "week", "month", "year", "sec",
    "cum",
];

/// In the form of the table's spellings.
fn plain(text: &str) -> String {
    let mut text = text.replace("Mm³", "hm3").replace("Mm3", "hm3").replace("Mm^3", "hm3").to_lowercase();
    for (written, plain) in [("²", "2"), ("³", "3"), ("⁴", "4"), ("⁵", "5"), ("⁶", "6"), ("⁻¹", "-1"), ("−", "-")]
    {
        text = text.replace(written, plain);
    }
    let mut words: Vec<String> = Vec::new();
    for word in text.split([' ', '_', '.', '·', '\u{a0}', '\u{202f}']) {
        let word = word.replace(['^', '*', ',', '\'', '’', '{', '}'], "");
        match word.as_str() {
            "of" | "de" => {}
            "per" | "par" => words.push("/".to_owned()),
            _ => words.push(word.strip_suffix("-1").map_or(word.clone(), |inverse| format!("/{inverse}"))),
        }
    }
    words.concat().replace('×', "x")
}

fn spelt(plain: &str) -> Option<Unit> {
    let is_spelt = |unit: &&Unit| {
        // `mm3` could be a cubic millimetre, or a million cubic metres in lower case.
        unit.symbol().eq_ignore_ascii_case(plain) && plain != "mm3"
            || unit.spellings.split_ascii_whitespace().chain(unit.endings()).any(|spelling| spelling == plain)
    };
    UNITS.iter().find(is_spelt).copied()
}

impl Measure {
    /// `None` unless the whole text is a unit.
    pub fn parse(text: &str) -> Option<Self> {
        let text = text.trim().trim_matches(['(', ')', '[', ']']);
        let text = ["in ", "en "].iter().find_map(|word| text.strip_prefix(word)).unwrap_or(text);
        if text.len() > 60 {
            return None;
        }
        let text = plain(text);
        let multiplied = |&(number, multiple): &(&str, f64)| {
            let before = || text.trim_start_matches('x').strip_prefix(number).map(|rest| rest.trim_start_matches('x'));
            let after = || text.strip_suffix(number)?.strip_suffix('x');
            Some(Self { unit: before().and_then(spelt).or_else(|| spelt(after()?))?, multiple })
        };
        spelt(&text).map(Self::from).or_else(|| MULTIPLES.iter().find_map(multiplied))
    }

    /// How to turn a number in this unit into one in the other. `None` if they measure different things.
    pub fn conversion(self, to: Self) -> Option<impl Fn(f64) -> f64> {
        let (from_size, to_size) = (self.size(), to.size());
        let quantities = (self.unit.quantity, to.unit.quantity);
        let is_slope = matches!(quantities, (Quantity::Angle, Quantity::Ratio) | (Quantity::Ratio, Quantity::Angle));
        (quantities.0 == quantities.1 || is_slope).then_some(move |value: f64| match quantities {
            (Quantity::Angle, Quantity::Ratio) => libm::tan((value * from_size).to_radians()) / to_size,
            (Quantity::Ratio, Quantity::Angle) => libm::atan(value * from_size).to_degrees() / to_size,
            // 35 / 100 is 0.35, and 35 × 0.01 is not.
            _ if (to_size / from_size).fract() == 0.0 => value / (to_size / from_size),
            _ => value * (from_size / to_size),
        })
    }

    pub fn is_same(self, other: Self) -> bool {
        self.unit.quantity == other.unit.quantity && self.size() == other.size()
    }

    fn size(self) -> f64 {
        self.unit.size * self.multiple
    }
}

impl From<Unit> for Measure {
    fn from(unit: Unit) -> Self {
        Self { unit, multiple: 1.0 }
    }
}

impl fmt::Display for Measure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.multiple != 1.0 {
            write!(f, "{} ", self.multiple)?;
        }
        f.write_str(self.unit.symbol())
    }
}

/// Such as `t`, `km3`, `$` or `kg/m3`, and not `estimated` or `2015 survey`.
fn looks_like_a_unit(text: &str) -> bool {
    let text = plain(text);
    let letters = text.chars().filter(|c| c.is_alphabetic()).count();
    let is_multiple = MULTIPLES.iter().any(|(number, _)| text.trim_start_matches('x').starts_with(number));
    is_multiple
        || text.contains(['$', '£', '€', '/'])
        || (1..=3).contains(&letters) && !["max", "est"].contains(&&*text)
}

impl Stated {
    /// From a cell of a row of units.
    pub fn of_cell(cell: &str) -> Self {
        if cell.chars().all(|c| "-–[]() 1".contains(c)) {
            return Self::Nothing;
        }
        Measure::parse(cell).map_or_else(|| Self::Unknown(cell.to_owned()), Self::Known)
    }

    /// From a title such as `Volume (10³ m³)`, `Q [l/s]`, `length_km` or `Cost in k€`.
    pub fn of_title(title: &str) -> Self {
        let title = &title[..title.floor_char_boundary(200)];
        let brackets: Vec<&str> =
            title.split(['(', '[']).skip(1).filter_map(|rest| rest.split([')', ']']).next()).collect();
        // The longest run of words comes first, so that `Volume m3 (x1000)` and `Volume 1000 m3` keep their multiple.
        let bare = title.replace(['(', ')', '[', ']'], " ");
        let starts = bare.match_indices([' ', '_', ',', '/']).map(|(at, _)| at + 1);
        let is_whole = |&start: &usize| {
            let before = bare[..start].trim_end_matches([' ', '_']);
            let is_divisor =
                before.ends_with("_per") || before.ends_with(" per") || before.ends_with('/') && !brackets.is_empty();
            !is_divisor
        };
        let last_words =
            starts.filter(is_whole).find_map(|start| Some((Measure::parse(&bare[start..])?, bare[start..].trim())));
        let in_brackets = brackets.iter().rev().find_map(|text| Measure::parse(text));
        match (last_words, in_brackets) {
            (Some((measure, _)), _) if measure.multiple != 1.0 => Self::Known(measure),
            (_, Some(measure)) => Self::Known(measure),
            _ if let Some(odd) = brackets.iter().find(|text| looks_like_a_unit(text)) => {
                Self::Unknown((*odd).to_owned())
            }
            (Some((measure, words)), _) if AMBIGUOUS.contains(&&*words.to_lowercase()) => Self::Perhaps(measure),
            (Some((measure, _)), _) => Self::Known(measure),
            _ => Unit::of(&title.to_lowercase()).map_or(Self::Nothing, |unit| Self::Known(unit.into())),
        }
    }
}
