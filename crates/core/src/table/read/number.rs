//! Numbers as people write them.

use super::options::Decimal;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Number {
    Whole(i64),
    Real(f64),
}

impl Number {
    pub fn real(self) -> f64 {
        match self {
            Self::Whole(value) => value as f64,
            Self::Real(value) => value,
        }
    }
}

/// Spaces of every width, and the Swiss apostrophe.
const GROUP_MARKS: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];

fn is_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

/// `None` unless the whole text is one finite number with this decimal mark.
pub fn parse(text: &str, decimal: Decimal) -> Option<Number> {
    let (mark, other) = if decimal == Decimal::Point { ('.', ',') } else { (',', '.') };
    let (sign, unsigned) =
        text.strip_prefix(['-', '−', '–']).map_or(("", text.strip_prefix('+').unwrap_or(text)), |rest| ("-", rest));
    let (mantissa, exponent) =
        unsigned.split_once(['e', 'E']).map_or((unsigned, None), |(mantissa, exponent)| (mantissa, Some(exponent)));
    let (whole, fraction) =
        mantissa.split_once(mark).map_or((mantissa, None), |(whole, fraction)| (whole, Some(fraction)));
    if whole.is_empty() && fraction.is_none_or(str::is_empty) || !fraction.is_none_or(is_digits) {
        return None;
    }
    let digits = match whole.chars().find(|c| !c.is_ascii_digit()) {
        None => whole.into(),
        Some(group) if exponent.is_none() && (group == other || GROUP_MARKS.contains(&group)) => {
            let mut groups = whole.split(group);
            let first = groups.next().filter(|first| (1..=3).contains(&first.len()) && !first.starts_with('0'));
            first.filter(|_| groups.all(|group| group.len() == 3 && is_digits(group)))?;
            std::borrow::Cow::from(whole.replace(group, ""))
        }
        Some(_) => return None,
    };
    if fraction.is_none() && exponent.is_none() {
        return digits
            .parse::<i64>()
            .ok()
            .map(|size| Number::Whole(if sign.is_empty() { size } else { -size }))
            .or_else(|| real(&format!("{sign}{digits}")));
    }
    real(text)
        .filter(|_| decimal == Decimal::Point)
        .or_else(|| real(&format!("{sign}0{digits}.{}0e{}", fraction.unwrap_or(""), exponent.unwrap_or("0"))))
}

/// A distance along a stream in kilometres and metres: `1+050` and `PK 1+050` are 1,050 m.
pub fn chainage_m(text: &str, decimal: Decimal) -> Option<Number> {
    let (kilometres, metres) = text.trim_start_matches(['P', 'K', 'p', 'k', 'm', ' ']).split_once('+')?;
    let has_three_digits = metres.bytes().take_while(u8::is_ascii_digit).count() == 3;
    let is_whole = !kilometres.is_empty() && is_digits(kilometres.trim_start_matches('-'));
    parse(&format!("{kilometres}{metres}"), decimal).filter(|_| is_whole && has_three_digits)
}

fn real(text: &str) -> Option<Number> {
    text.parse().ok().filter(|value: &f64| value.is_finite()).map(Number::Real)
}

/// Such as `007`, or more digits than a number can hold: reading it as a number would lose some.
pub fn is_code(text: &str) -> bool {
    is_digits(text) && (text.len() > 2 && text.starts_with('0') || text.len() > 18 && text.parse::<i64>().is_err())
}

/// Such as `1.10`, but not `1.0`, which is how some programs write a whole number.
pub fn has_padded_fraction(text: &str) -> bool {
    text.split_once(['.', ',']).is_some_and(|(whole, fraction)| {
        is_digits(whole) && is_digits(fraction) && fraction.ends_with('0') && !fraction.trim_matches('0').is_empty()
    })
}
