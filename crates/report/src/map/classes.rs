//! The colours of depths and losses. Each set darkens steadily, so that it reads in grey and to the colour-blind.

use crate::export::number;

pub type Rgb = [u8; 3];

const BLUES: [Rgb; 5] = [[189, 222, 245], [125, 185, 230], [66, 140, 205], [30, 92, 168], [14, 48, 110]];
const ORANGES: [Rgb; 4] = [[254, 227, 145], [253, 174, 72], [222, 100, 20], [130, 40, 6]];
pub const UNHARMED: Rgb = [255, 255, 255];

pub fn hex([red, green, blue]: Rgb) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}

/// Ranges of values above zero.
pub struct Classes {
    /// Where each but the first starts.
    starts: Vec<f64>,
    colours: &'static [Rgb],
}

impl Classes {
    pub fn of_depths() -> Self {
        Self { starts: vec![0.5, 1.0, 2.0, 3.0], colours: &BLUES }
    }

    /// They start at 1, 3, 10, 30 and so on, and the last holds the greatest loss.
    pub fn of_losses(greatest: f64) -> Self {
        let start = |step: i32| libm::pow(10.0, step.div_euclid(2).into()) * [1.0, 3.0][step.rem_euclid(2) as usize];
        let last = (2..40).take_while(|&step| start(step) < greatest).last().unwrap_or(2);
        Self { starts: (last - 2..=last).map(start).collect(), colours: &ORANGES }
    }

    pub fn colour(&self, value: f64) -> Option<Rgb> {
        (value > 0.0).then(|| self.colours[self.starts.partition_point(|&start| start <= value)])
    }

    pub fn legend(&self) -> Vec<(Rgb, String)> {
        let shown = |value: &f64| number::grouped(*value, usize::from(value.fract() != 0.0));
        let starts: Vec<String> = self.starts.iter().map(shown).collect();
        let between = starts.windows(2).map(|pair| pair.join(" to "));
        let labels = [format!("under {}", starts[0])].into_iter().chain(between);
        self.colours.iter().copied().zip(labels.chain([format!("{} or more", starts[starts.len() - 1])])).collect()
    }
}
