use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use talweg_core::error::{Error, Result};
use talweg_core::quantity::{Count, Invalid, NonNegative, Positive};
use talweg_core::stage::{Port, Run, Sample, Setup, Stage, Usual};
use talweg_core::table::{Row, Table, rows};

use crate::scenarios::{FloodRegime, Peaks, Trend};

const MAX_FLOODS: f64 = 5e6;

const USUAL: &[Usual] = &[
    Usual::new("floods_per_year", 0.0..=5.0, "give the mean number in a year: one flood in 10 years is 0.1"),
    Usual::new("peak_shape", 0.1..=100.0, "give the gamma law's shape: the square of its mean over its deviation"),
];

/// Draws series of floods: Poisson dates, gamma peaks and triangular hydrographs.
#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Floods {
    /// How many series to draw.
    scenarios: Count<1_000_000>,
    /// The length of each.
    horizon_years: Positive,
    /// The mean rate.
    floods_per_year: Positive,
    /// The shape of the gamma law of the peak discharge.
    peak_shape: Positive,
    /// Its scale.
    peak_scale_m3s: Positive,
    /// A larger peak is drawn again. The cut is that of year 0: a size trend makes it grow too. Default: no limit.
    max_peak_m3s: Option<Positive>,
    /// The time from the start of a flood to its peak.
    peak_s: NonNegative,
    /// The time to its end.
    end_s: Positive,
    #[serde(default)]
    trend: Trend,
}

rows! {
    struct FloodRow {
        /// From 1.
        scenario: usize,
        /// From 1 in each scenario.
        flood: usize,
        /// The date.
        time_years: f64,
        /// The peak discharge.
        peak_m3s: f64,
        /// The time to the peak.
        peak_s: f64,
        /// The time to the end.
        end_s: f64,
    }

    struct Scenario {
        /// From 1.
        scenario: usize,
        /// How many floods it has.
        floods: usize,
    }
}

impl Floods {
    fn peaks(&self) -> std::result::Result<Peaks, Invalid> {
        Peaks::new(self.peak_shape.get(), self.peak_scale_m3s.get(), self.max_peak_m3s.map(Positive::get))
    }
}

impl Stage for Floods {
    const KIND: &'static str = "floods";
    const INPUTS: &'static [Port] = &[];
    const OUTPUTS: &'static [Port] = &[
        Port::of::<FloodRow>("floods", "One row a flood, in order of date."),
        Port::of::<Scenario>("scenarios", "One row a scenario, even if it has no flood."),
    ];
    const DRAWS: bool = true;
    const SAMPLE: Option<Sample> = Some(Sample::Scenarios);
    type Params = Self;

    fn prepare(params: Self, setup: &Setup<'_>) -> Result<Self> {
        params.peaks().map_err(|invalid| setup.invalid("max_peak_m3s", invalid))?;
        let mean_m3s = params.peak_shape.get() * params.peak_scale_m3s.get();
        if let Some(cut) = params.max_peak_m3s.filter(|cut| cut.get() < 0.5 * mean_m3s) {
            let warning = Error::input("the cut removes most floods")
                .cause(format!("it is {} m3/s, and the law's mean is {mean_m3s}", cut.get()));
            setup.warn("max_peak_m3s", warning.hint("give the cut and the scale in m3/s"));
        }
        if params.peak_s.get() > params.end_s.get() {
            return Err(
                setup.invalid("peak_s", crate::bed::stages::tables::late_peak(params.peak_s.get(), params.end_s.get()))
            );
        }
        params.trend.check(params.horizon_years.get()).map_err(|invalid| setup.invalid("trend", invalid))?;
        let expected = params.scenarios.get() as f64
            * params.trend.steady_years(params.horizon_years.get())
            * params.floods_per_year.get();
        if expected > MAX_FLOODS {
            let cause = format!("that is about {expected:.1e} floods in all, and the limit is {MAX_FLOODS:e}");
            return Err(setup.invalid("scenarios", Invalid::new(cause, "draw fewer scenarios, or shorter ones")));
        }
        setup.check_usual(USUAL);
        Ok(params)
    }

    fn run(&self, run: &Run<'_>) -> Result<Vec<Table>> {
        let peaks = self.peaks().expect("checked in `prepare`");
        let regime = FloodRegime { floods_per_year: self.floods_per_year.get(), peaks, trend: self.trend };
        let peak_s = self.peak_s.get();
        let end_s = self.end_s.get();
        let mut floods = Vec::new();
        let mut scenarios = Vec::new();
        for scenario in 1..=self.scenarios.get() {
            let before = floods.len();
            let drawn = regime.floods(run.seed.item(scenario as u64));
            for (flood, (time_years, peak_m3s)) in
                (1..).zip(drawn.take_while(|flood| flood.0 < self.horizon_years.get()))
            {
                floods.push(FloodRow { scenario, flood, time_years, peak_m3s, peak_s, end_s });
            }
            scenarios.push(Scenario { scenario, floods: floods.len() - before });
        }
        Ok(vec![FloodRow::table(&floods), Scenario::table(&scenarios)])
    }
}
