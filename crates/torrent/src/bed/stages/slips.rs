//! Warnings about a reach's profile, its dams and its floods.

use talweg_core::error::Error;
use talweg_core::stage::{Run, Usual};

use super::dam_names::DAMS;
use super::tables::{DamRow, FLOODS, FloodRow, PROFILE, SurveyRow};
use crate::bed::{Grid, Span, Survey, TransportLaw};

const IN_METRES: &str = "give it in metres";
const IN_SECONDS: &str = "give times in seconds: an hour is 3600";
pub const USUAL_KEYS: &[Usual] = &[
    Usual::new("d50_m", 0.001..=0.5, "give the size in metres: 37 mm is 0.037"),
    Usual::new("dm_m", 0.0001..=0.5, "give the size in metres: 37 mm is 0.037"),
    Usual::new("grading", 1.0..=20.0, "give (d84 / d50 + d50 / d16) / 2, which is 1 for grains of one size"),
    Usual::new("strickler", 5.0..=100.0, "give Strickler's coefficient, which is one over Manning's n"),
    Usual::new("supply.slope", 0.0..=0.5, "give a fraction: 8 % is 0.08"),
];
const USUAL_PROFILE: &[Usual] = &[Usual::new("width_m", 0.5..=200.0, IN_METRES)];
const USUAL_DAMS: &[Usual] = &[Usual::new("spillway_m", 0.5..=100.0, IN_METRES)];
const USUAL_FLOODS: &[Usual] = &[Usual::new("end_s", 300.0..=1e6, IN_SECONDS)];
/// For the largest flood, over a metre of the bed's width.
const USUAL_PEAK_M2_PER_S: std::ops::RangeInclusive<f64> = 0.01..=30.0;
const THICKEST_LAYER_M: f64 = 100.0;
/// Pools and boulder steps leave less.
const LARGEST_NATURAL_STEP_M: f64 = 2.0;
/// A dam with a smaller drop is flush with the bed, and one with a smaller footing has none.
const FLUSH_M: f64 = 0.1;

pub fn check_profile(run: &Run<'_>, rows: &[SurveyRow], survey: &Survey, law: TransportLaw) {
    let warn = |row: Option<usize>, problem: &str, cause: String, hint: &str| {
        run.warn(Error::input(problem).cause(cause).hint(hint).in_input(PROFILE, row));
    };
    let row_of = |span: &Span| rows.iter().position(|row| row.x_m == span.chainage_m);
    run.check_usual(PROFILE, USUAL_PROFILE);
    let is_deep = |row: &SurveyRow| row.floor_m.is_some_and(|floor_m| row.z_m - floor_m > THICKEST_LAYER_M);
    if let Some(row) = rows.iter().position(is_deep) {
        let cause = format!("it is over {THICKEST_LAYER_M} m below the bed, at {} m", rows[row].z_m);
        let hint = "give `floor_m` as a level, and not as a thickness; where it is unknown, leave it empty";
        warn(Some(row), "the bedrock is unusually deep", cause, hint);
    }
    if let Some(span) = survey.spans().find(|span| -span.fall_m > LARGEST_NATURAL_STEP_M) {
        let cause = format!("it rises by {:.1} m after {} m, going downstream", -span.fall_m, span.chainage_m);
        warn(
            row_of(&span),
            "the bed climbs",
            cause,
            "check the levels; give the crest of an empty dam as its `sill_m`",
        );
    }
    let ratio = |pair: &[SurveyRow]| pair[0].width_m.get() / pair[1].width_m.get();
    if let Some(row) = rows.windows(2).position(|pair| !(0.125..=8.0).contains(&ratio(pair))) {
        let cause = format!("{} m follows {} m", rows[row + 1].width_m.get(), rows[row].width_m.get());
        warn(
            Some(row + 1),
            "the width changes over eightfold",
            cause,
            "check both rows, or survey a point between them",
        );
    }
    let usual_slopes = law.slopes();
    if !usual_slopes.contains(&survey.slope()) {
        let cause = format!(
            "it is {:.2} % without the dams' drops, and the law serves from {} to {} %",
            100.0 * survey.slope(),
            100.0 * usual_slopes.start(),
            100.0 * usual_slopes.end()
        );
        warn(
            None,
            "the bed's slope is outside the range of its law",
            cause,
            "give `x_m` and `z_m` in metres, or take another `law`",
        );
    }
}

pub fn check_dams(run: &Run<'_>, dams: &[DamRow], survey: &Survey, grid: &Grid) {
    let warn = |row: Option<usize>, problem: &str, cause: String, hint: &str| {
        run.warn(Error::input(problem).cause(cause).hint(hint).in_input(DAMS, row));
    };
    run.check_usual(DAMS, USUAL_DAMS);
    let steep = (3.0 * survey.slope()).max(0.3);
    let steps: Vec<Span> =
        survey.spans().filter(|span| span.fall_m >= 1.0 && span.fall_m >= steep * span.length_m).collect();
    let mut has_lost_step = false;
    for (row, dam) in dams.iter().enumerate().filter(|(_, dam)| dam.standing != Some(false)) {
        let drop_m = grid.drop_m(row);
        let distance_m = |step: &&Span| (step.chainage_m - dam.x_m).abs();
        let step = steps.iter().min_by(|a, b| distance_m(a).total_cmp(&distance_m(b)));
        if drop_m < FLUSH_M && dam.sill_m.is_none() && (step.is_some() || dam.height_m.is_some()) {
            has_lost_step = true;
            let beside =
                step.map(|step| format!(", though it falls by {:.1} m after {} m", step.fall_m, step.chainage_m));
            let cause = format!("the profile has no upright face at {} m{}", dam.x_m, beside.unwrap_or_default());
            let hint =
                "give the dam, its sill and its toe one `x_m`; if it really is flush with the bed, give its `sill_m`";
            warn(Some(row), "a dam has no drop", cause, hint);
        }
        if let Some(height_m) = dam.height_m.filter(|height_m| height_m.get() - drop_m < FLUSH_M) {
            let cause = format!("it is {} m high, and the drop at its face is {drop_m:.2} m", height_m.get());
            warn(Some(row), "a dam has no footing", cause, "measure `height_m` from the underside of the foundation");
        }
        let channel_m = grid.nodes[grid.sills[row].node].width_m;
        if let Some(spillway_m) = dam.spillway_m.filter(|spillway_m| spillway_m.get() > 3.0 * channel_m) {
            let cause = format!("it is {} m wide, and the bed {channel_m} m", spillway_m.get());
            warn(Some(row), "a spillway is much wider than the bed", cause, "give both in metres");
        }
    }
    let is_face = |step: &&Span| step.fall_m >= LARGEST_NATURAL_STEP_M.max(step.length_m) && step.layer_m > FLUSH_M;
    if let Some(step) = steps.iter().find(is_face).filter(|_| !has_lost_step) {
        let warning = Error::input("a step of the profile has no dam")
            .cause(format!(
                "the bed falls by {:.1} m after {} m, and nothing holds it there",
                step.fall_m, step.chainage_m
            ))
            .hint("list the dam, with `standing` false if it is gone; for a rock step, set `floor_m` to `z_m`");
        run.warn(warning.in_input(PROFILE, None));
    }
}

pub fn check_floods(run: &Run<'_>, floods: &[FloodRow], grid: &Grid) {
    run.check_usual(FLOODS, USUAL_FLOODS);

    let peak_m3s = floods.iter().map(|flood| flood.peak_m3s.get()).fold(0.0, f64::max);
    let width_m = grid.nodes.iter().map(|node| node.width_m).sum::<f64>() / grid.nodes.len() as f64;
    if !floods.is_empty() && !USUAL_PEAK_M2_PER_S.contains(&(peak_m3s / width_m)) {
        let warning = Error::input("the floods do not fit the channel")
            .cause(format!("the largest peak is {peak_m3s:.2} m3/s, on a bed {width_m:.1} m wide"))
            .hint("give discharges in m3/s, and widths in metres");
        run.warn(warning.in_input(FLOODS, None));
    }
    let key = |flood: &FloodRow| (flood.scenario, flood.time_years, flood.peak_m3s);
    if let Some(row) = floods.windows(2).position(|pair| pair[0].time_years.is_some() && key(&pair[0]) == key(&pair[1]))
    {
        let warning = Error::input("a flood is listed twice").cause("the row before has the same date and peak");
        run.warn(warning.hint("remove one of the two").in_input(FLOODS, Some(row + 1)));
    }
}
