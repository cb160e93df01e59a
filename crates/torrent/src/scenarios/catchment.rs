//! Series of storms, and the debris flows that they set off.

use talweg_core::random::Stream;

use super::pareto::Pareto;
use super::season::Season;
use super::trend::Trend;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Storm {
    /// From 1 January of the first year.
    pub time_years: f64,
    /// From 1 to 12.
    pub month: usize,
    /// `None` when the storm sets off no debris flow.
    pub volume_m3: Option<f64>,
}

/// What a catchment delivers. Source: Chahrour et al. (2024), Engineering Structures 300, section 3.2.1.
#[derive(Clone, Debug)]
pub struct Catchment {
    pub storms_per_year: f64,
    /// Whether the number of storms varies as that of a Poisson process. In the paper it is fixed.
    pub is_poisson: bool,
    pub flow_chance: f64,
    pub season: Season,
    pub volumes: Pareto,
    pub trend: Trend,
}

impl Catchment {
    /// The storms of one scenario, in order of date.
    pub fn storms(&self, horizon_years: f64, stream: &mut Stream) -> Vec<Storm> {
        // Whole years are drawn and then cut, so that a part of a year keeps its season.
        let years = horizon_years.ceil();
        let expected = self.storms_per_year * self.trend.steady_years(years);
        let count = if self.is_poisson {
            poisson(expected, stream)
        } else {
            // Rounding at random keeps the mean rate when the count is not whole.
            (expected + stream.uniform()) as usize
        };
        let mut storms: Vec<Storm> = (0..count).map(|_| self.storm(years as usize, stream)).collect();
        storms.retain(|storm| storm.time_years < horizon_years);
        storms.sort_by(|a, b| a.time_years.total_cmp(&b.time_years));
        storms
    }

    /// Every storm takes the same draws, so that a new chance or law leaves the dates alone.
    fn storm(&self, years: usize, stream: &mut Stream) -> Storm {
        let year = if self.trend.is_steady() {
            stream.index(years)
        } else {
            (self.trend.years(stream.uniform() * self.trend.steady_years(years as f64)) as usize).min(years - 1)
        };
        let (month, part_of_year) = self.season.date(stream);
        let flows = stream.uniform() < self.flow_chance;
        let exceedance = stream.uniform();
        let time_years = year as f64 + part_of_year;
        let volume_m3 = flows.then(|| self.volumes.volume_m3(exceedance) * self.trend.size_factor(time_years));
        Storm { time_years, month, volume_m3 }
    }
}

/// A count of Poisson's law: how many exponential gaps fit in its mean.
fn poisson(mean: f64, stream: &mut Stream) -> usize {
    std::iter::successors(Some(0.0), |sum| Some(sum + stream.exponential()))
        .skip(1)
        .take_while(|&sum| sum < mean)
        .count()
}
