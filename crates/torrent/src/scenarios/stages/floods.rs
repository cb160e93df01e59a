use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use talweg_core::error::{Error, Result};
use talweg_core::quantity::{Count, Finite, Invalid, NonNegative, Positive};
use talweg_core::stage::{InputHeadings, Port, Run, Sample, Setup, Stage, Usual, declared, refused};
use talweg_core::table::{Heading, Row, Table, rows};

use super::regime::only_row;
use crate::scenarios::{FloodLaw, FloodRegime, Peaks, Trend};

const LAW: &str = "law";
const MAX_FLOODS: f64 = 5e6;

const USUAL: &[Usual] = &[
    Usual::new("floods_per_year", 0.0..=5.0, "give the mean number in a year: one flood in 10 years is 0.1"),
    Usual::new("peak_shape", 0.1..=100.0, "give the gamma law's shape: the square of its mean over its deviation"),
];

/// Draws series of floods: Poisson dates, and peaks from a gamma law or from a gauge's.
#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Floods {
    /// How many series to draw.
    scenarios: Count<1_000_000>,
    /// The length of each.
    horizon_years: Positive,
    /// The mean rate. Required, as are the next two, unless the input `law` is wired.
    floods_per_year: Option<Positive>,
    /// The shape of the gamma law of the peak discharge.
    peak_shape: Option<Positive>,
    /// Its scale.
    peak_scale_m3s: Option<Positive>,
    /// With the input `law`: smaller floods are left out, and the others keep their rate. Default: its location.
    min_peak_m3s: Option<Positive>,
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
    struct LawRow {
        /// The rate of floods above the location.
        floods_per_year: Positive,
        /// The smallest peak.
        location_m3s: Finite,
        /// The scale of the generalised Pareto law of the peaks above it.
        scale_m3s: Positive,
        /// Its shape.
        shape: Finite,
    }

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
    /// `None` unless its three keys are given.
    fn gamma_regime(&self) -> Option<std::result::Result<FloodRegime, Invalid>> {
        let floods_per_year = self.floods_per_year?.get();
        let peaks =
            Peaks::new(self.peak_shape?.get(), self.peak_scale_m3s?.get(), self.max_peak_m3s.map(Positive::get));
        Some(peaks.map(|peaks| FloodRegime { floods_per_year, peaks, trend: self.trend }))
    }

    /// `None` if the law has no flood as large as `min_peak_m3s`.
    fn fitted_regime(&self, run: &Run<'_>) -> Result<Option<FloodRegime>> {
        let row: LawRow = only_row(run, LAW)?;
        let law = FloodLaw {
            floods_per_year: row.floods_per_year.get(),
            location_m3s: row.location_m3s.get(),
            scale_m3s: row.scale_m3s.get(),
            shape: row.shape.get(),
        };
        let Some(law) = law.above(self.min_peak_m3s.map_or(0.0, Positive::get)) else {
            let warning = Error::input("there are no floods").cause("the law ends below `min_peak_m3s`");
            run.warn(warning.hint("lower it, and give it in m3/s").in_key("min_peak_m3s"));
            return Ok(None);
        };
        self.check_count(law.floods_per_year).map_err(refused(LAW))?;
        let peaks = Peaks::fitted(law, self.max_peak_m3s.map(Positive::get)).map_err(refused(LAW))?;
        Ok(Some(FloodRegime { floods_per_year: law.floods_per_year, peaks, trend: self.trend }))
    }

    fn check_count(&self, floods_per_year: f64) -> std::result::Result<(), Invalid> {
        let expected =
            self.scenarios.get() as f64 * self.trend.steady_years(self.horizon_years.get()) * floods_per_year;
        if expected > MAX_FLOODS {
            let cause = format!("that is about {expected:.1e} floods in all, and the limit is {MAX_FLOODS:e}");
            return Err(Invalid::new(cause, "draw fewer scenarios, or shorter ones"));
        }
        Ok(())
    }
}

impl Stage for Floods {
    const KIND: &'static str = "floods";
    const INPUTS: &'static [Port] =
        &[Port::of::<LawRow>(LAW, "From `fit_floods`, in place of the rate and the gamma law.").optional()];
    const OUTPUTS: &'static [Port] = &[
        Port::of::<FloodRow>("floods", "One row a flood, in order of date."),
        Port::of::<Scenario>("scenarios", "One row a scenario, even if it has no flood."),
    ];
    const DRAWS: bool = true;
    const SAMPLE: Option<Sample> = Some(Sample::Scenarios);
    type Params = Self;

    fn prepare(params: Self, setup: &Setup<'_>) -> Result<Self> {
        params.gamma_regime().transpose().map_err(|invalid| setup.invalid("max_peak_m3s", invalid))?;
        let mean_m3s =
            params.peak_shape.zip(params.peak_scale_m3s).map_or(0.0, |(shape, scale)| shape.get() * scale.get());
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
        let floods_per_year = params.floods_per_year.map_or(0.0, Positive::get);
        params.check_count(floods_per_year).map_err(|invalid| setup.invalid("scenarios", invalid))?;
        setup.check_usual(USUAL);
        Ok(params)
    }

    fn headings(&self, inputs: &InputHeadings) -> Result<Option<Vec<Vec<Heading>>>> {
        let is_wired = inputs.0.contains_key(LAW);
        let keys = [
            ("floods_per_year", self.floods_per_year),
            ("peak_shape", self.peak_shape),
            ("peak_scale_m3s", self.peak_scale_m3s),
        ];
        if let Some((key, _)) = keys.iter().find(|(_, value)| value.is_some() == is_wired) {
            return Err(Error::input(format!("`{key}` is {}", if is_wired { "given twice" } else { "missing" }))
                .cause("floods follow either the input `law`, or `floods_per_year`, `peak_shape` and `peak_scale_m3s`")
                .hint("give the input or the three keys"));
        }
        if self.min_peak_m3s.is_some() && !is_wired {
            let error = Error::input("`min_peak_m3s` needs the input `law`").cause("it does not apply to a gamma law");
            return Err(error.hint("remove it").in_key("min_peak_m3s"));
        }
        Ok(Some(declared::<Self>()))
    }

    fn run(&self, run: &Run<'_>) -> Result<Vec<Table>> {
        let regime = match self.gamma_regime() {
            Some(regime) => Some(regime.expect("checked in `prepare`")),
            None => self.fitted_regime(run)?,
        };
        let peak_s = self.peak_s.get();
        let end_s = self.end_s.get();
        let mut floods = Vec::new();
        let mut scenarios = Vec::new();
        for scenario in 1..=self.scenarios.get() {
            let before = floods.len();
            let drawn = regime.iter().flat_map(|regime| regime.floods(run.seed.item(scenario as u64)));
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
