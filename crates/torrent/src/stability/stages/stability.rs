use indexmap::{IndexMap, IndexSet};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use talweg_core::error::{Error, Result};
use talweg_core::quantity::{Invalid, NonNegative, Positive};
use talweg_core::stage::{Port, Run, Setup, Stage, Usual, refused};
use talweg_core::table::{Row, Table, rows};

use crate::bed::stages::dam_names::{DAMS, DamNames};
use crate::scenarios::stages::quiet_scenarios;
use crate::stability::{Factors, GravityDam, Loading, LocalPit, Soil, UnitWeights, Weights};

const SCOUR: &str = "scour";
const FRICTION_DEG: std::ops::RangeInclusive<f64> = 5.0..=60.0;

const IN_KN: &str = "give it in kN/m3: a tonne a cubic metre is about 10";
const AS_FACTOR: &str = "give a multiplier of the load, such as 1.35";
const USUAL: &[Usual] = &[
    Usual::new("soil.limit_pressure_kpa", 100.0..=1e4, "give it in kPa: 2 MPa, or 20 bar, is 2000"),
    Usual::new("soil.cohesion_kpa", 0.5..=500.0, "give it in kPa"),
    Usual::new("soil.bearing_factor", 0.0..=2.0, "give 0.35, 0.5 or 0.8 for loose, medium or dense gravel"),
    Usual::new("unit_weights.soil_kn_per_m3", 8.0..=28.0, IN_KN),
    Usual::new("unit_weights.concrete_kn_per_m3", 8.0..=32.0, IN_KN),
    Usual::new("unit_weights.water_kn_per_m3", 9.0..=24.0, IN_KN),
    Usual::new("factors.permanent", 0.8..=3.0, AS_FACTOR),
    Usual::new("factors.variable", 0.8..=3.0, AS_FACTOR),
    Usual::new("factors.impact", 0.0..=15.0, AS_FACTOR),
];
const USUAL_SECTION: &[Usual] = &[
    Usual::new("height_m", 0.5..=40.0, "give it in metres, from the foundation to the sill"),
    Usual::new("crest_m", 0.25..=10.0, "give the thickness in metres"),
    Usual::new("length_m", 1.5..=90.0, "give it in metres, from bank to bank"),
];

/// Checks each gravity dam in each flood for bearing capacity, overturning and sliding, and gives the indicator S_g.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Params {
    /// The ground under the dams, and the fill behind them.
    soil: Soil,
    #[serde(default)]
    unit_weights: UnitWeights,
    #[serde(default)]
    factors: Factors,
    /// The weights of bearing, overturning and sliding in S_g. Default: equal.
    weights: Option<[NonNegative; 3]>,
    /// Takes the square root of the weighted mean, as Eq. 9 of the Faucon paper is printed.
    #[serde(default)]
    square_root: bool,
}

#[derive(Serialize)]
pub struct Stability {
    pub loading: Loading,
    pub weights: Weights,
}

rows! {
    struct ScourRow {
        /// The series of floods.
        scenario: i64,
        /// The dam's name.
        dam: String,
        /// From 1 in each scenario.
        flood: usize,
        /// The flood's date.
        time_years: Option<NonNegative>,
        /// The depth of flow on the sill.
        depth_m: NonNegative,
        /// The height of ground above the foundation, at the toe.
        embedment_m: NonNegative,
        /// S_d, the depth of the pit under the foundation.
        local_depth_m: NonNegative,
        /// S_w, its width.
        local_width_m: NonNegative,
    }

    pub struct Section {
        /// The dam's name. Default: the row's number.
        dam: Option<String>,
        /// From the foundation to the sill.
        height_m: Positive,
        /// The thickness at the sill.
        crest_m: Positive,
        /// The thickness at the foundation. The upstream face is upright.
        base_m: Positive,
        /// The length of the base, from bank to bank.
        length_m: Positive,
    }

    #[derive(Default)]
    struct StabilityRow {
        /// The series of floods.
        scenario: i64,
        /// The dam's name.
        dam: String,
        /// 0 is the new dam, whose indicator is 1 by definition.
        flood: usize,
        /// The flood's date.
        time_years: Option<NonNegative>,
        /// S_g in this flood, from 0 (failed) to 1.
        indicator: f64,
        /// The lowest S_g so far.
        lowest: f64,
        /// S_BC.
        bearing: Option<f64>,
        /// S_OT.
        overturning: Option<f64>,
        /// S_SL.
        sliding: Option<f64>,
        /// The pressure that the ground admits.
        admissible_kpa: Option<f64>,
        /// The reference pressure on it. Empty if the resultant is not over the base.
        reference_kpa: Option<f64>,
    }
}

impl Stage for Stability {
    const KIND: &'static str = "stability";
    const INPUTS: &'static [Port] = &[
        Port::of::<ScourRow>(SCOUR, "As the stage `scour` gives it."),
        Port::of::<Section>(DAMS, "One row a dam."),
        quiet_scenarios::PORT,
    ];
    const OUTPUTS: &'static [Port] =
        &[Port::of::<StabilityRow>("stability", "For each scenario and dam, a row at time 0 and one for each flood.")];
    type Params = Params;

    fn prepare(params: Params, setup: &Setup<'_>) -> Result<Self> {
        let Params { soil, unit_weights, factors, weights, square_root } = params;
        if !FRICTION_DEG.contains(&soil.friction_deg.get()) {
            let found = soil.friction_deg.get();
            let least = FRICTION_DEG.start();
            let most = FRICTION_DEG.end();
            let cause = format!("found {found}, but it must be from {least} to {most}");
            return Err(setup.invalid("soil.friction_deg", Invalid::new(cause, "give the angle in degrees")));
        }
        setup.check_usual(USUAL);
        let exponents = weights.map_or([1.0; 3], |weights| weights.map(NonNegative::get));
        if exponents == [0.0; 3] {
            return Err(setup.invalid("weights", Invalid::new("all three are zero", "give one a weight above zero")));
        }
        Ok(Self { loading: Loading { soil, unit_weights, factors }, weights: Weights { exponents, square_root } })
    }

    fn run(&self, run: &Run<'_>) -> Result<Vec<Table>> {
        let floods = run.rows::<ScourRow>(SCOUR)?;
        let sections = run.rows::<Section>(DAMS)?;
        let names = DamNames::new(sections.iter().map(|section| &section.dam))?;
        let dams =
            sections.iter().enumerate().map(|(row, section)| section.dam().map_err(|invalid| invalid.at_row(row)));
        let dams = dams.collect::<std::result::Result<Vec<_>, _>>().map_err(refused(DAMS))?;
        self.check_sections(run, DAMS, dams.iter().enumerate());

        let mut scoured: IndexSet<&str> = floods.iter().map(|flood| flood.dam.as_str()).collect();
        if floods.is_empty() {
            scoured.extend((0..dams.len()).map(|row| names.name(row)));
        }
        let mut series: IndexMap<(i64, &str), Vec<&ScourRow>> = IndexMap::new();
        for scenario in quiet_scenarios::listed(run)? {
            series.extend(scoured.iter().map(|&name| ((scenario, name), Vec::new())));
        }
        for flood in &floods {
            series.entry((flood.scenario, &flood.dam)).or_default().push(flood);
        }
        quiet_scenarios::check(run, SCOUR, floods.iter().map(|flood| flood.scenario));
        let mut rows = Vec::new();
        for ((scenario, name), floods) in series {
            let dam = &dams[names.row(name)?];
            let mut lowest = 1.0;
            let time_years = Some(NonNegative::of(0.0));
            rows.push(StabilityRow {
                scenario,
                dam: name.to_owned(),
                time_years,
                indicator: 1.0,
                lowest,
                ..StabilityRow::default()
            });
            rows.extend(floods.into_iter().map(|flood| self.check(dam, flood, &mut lowest)));
        }
        Ok(vec![StabilityRow::table(&rows)])
    }
}

impl Section {
    pub fn dam(&self) -> std::result::Result<GravityDam, Invalid> {
        let [height_m, crest_m, base_m, length_m] =
            [self.height_m, self.crest_m, self.base_m, self.length_m].map(Positive::get);
        if crest_m > base_m {
            let cause = format!("the dam is {crest_m} m thick at its sill, but {base_m} m at its foundation");
            return Err(Invalid::new(cause, "give `crest_m` and `base_m` along the flow, with the base no thinner"));
        }
        Ok(GravityDam { height_m, crest_m, base_m, length_m })
    }
}

impl Stability {
    /// Warns of the first dam, given with its row of `input`, that has odd proportions or cannot stand at all.
    pub fn check_sections<'a>(
        &self,
        run: &Run<'_>,
        input: &str,
        mut dams: impl Iterator<Item = (usize, &'a GravityDam)>,
    ) {
        run.check_usual(input, USUAL_SECTION);
        let warning = |(row, dam): (usize, &GravityDam)| {
            let GravityDam { height_m, base_m, length_m, .. } = *dam;
            let sizes = format!("it is {height_m} m high and {length_m} m long, on a base {base_m} m thick");
            let warning = if base_m > length_m || base_m > (1.25 * height_m).max(4.0) {
                Error::input("a dam is unusually thick")
                    .hint("give `base_m` along the flow and `length_m` from bank to bank, in metres")
            } else if self.weights.indicator(self.loading.checks(dam, 0.0, &LocalPit::NONE).margins()) == 0.0 {
                Error::input("a dam fails with no flood and no scour")
                    .hint("check its dimensions, and the units of `soil`")
            } else {
                return None;
            };
            Some(warning.cause(sizes).in_input(input, Some(row)))
        };
        if let Some(warning) = dams.find_map(warning) {
            run.warn(warning);
        }
    }

    fn check(&self, dam: &GravityDam, flood: &ScourRow, lowest: &mut f64) -> StabilityRow {
        let undermined_m = flood.local_depth_m.get();
        let cover_m = if undermined_m > 0.0 { -undermined_m } else { flood.embedment_m.get() };
        let checks =
            self.loading.checks(dam, flood.depth_m.get(), &LocalPit { cover_m, width_m: flood.local_width_m.get() });
        let margins = checks.margins();
        let indicator = self.weights.indicator(margins);
        *lowest = lowest.min(indicator);
        let [bearing, overturning, sliding] = margins.map(Some);
        StabilityRow {
            scenario: flood.scenario,
            dam: flood.dam.clone(),
            flood: flood.flood,
            time_years: flood.time_years,
            indicator,
            lowest: *lowest,
            bearing,
            overturning,
            sliding,
            admissible_kpa: Some(checks.admissible_kpa),
            reference_kpa: checks.reference_kpa,
        }
    }
}
