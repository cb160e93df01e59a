//! A number as a paper prints it.

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Printed {
    pub value: f64,
    /// The power of ten of the last digit.
    last_digit: i32,
    /// The zeros that end a whole number, and may only hold its place.
    trailing_zeros: i32,
}

impl Printed {
    pub fn parse(text: &str) -> Option<Self> {
        let text = text.trim();
        let value = text.parse().ok().filter(|value: &f64| value.is_finite())?;
        let (digits, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let exponent = i32::from(exponent.parse::<i16>().ok()?);
        let (decimals, zeros) = match digits.split_once('.') {
            Some((_, fraction)) => (fraction.len(), 0),
            None if value == 0.0 => (0, 0),
            None => (0, digits.len() - digits.trim_end_matches('0').len()),
        };
        Some(Self { value, last_digit: exponent - decimals as i32, trailing_zeros: zeros as i32 })
    }

    /// One unit of the last digit that counts.
    pub fn step(self, rounded: bool) -> f64 {
        libm::exp10(f64::from(self.last_digit + if rounded { self.trailing_zeros } else { 0 }))
    }

    pub fn decimals(self) -> usize {
        (-self.last_digit).max(0) as usize
    }
}
