//! The `calibrate` stage: its checks, its search and its tables.

use std::sync::Arc;

use indexmap::IndexMap;
use serde::Serialize;
use serde_json::Value;
use talweg_core::error::{Error, Result};
use talweg_core::quantity::{Invalid, Positive};
use talweg_core::stage::{Dependencies, Family, InputHeadings, Port, Run, Setup, Stage, StageKind, Trial};
use talweg_core::table::{Column, ColumnSpec, Heading, Kind, Row, Table, rows};
use talweg_core::yaml::Node;

use super::alternatives::{ROUNDS, alternatives};
use super::comparison::{Comparison, TARGET};
use super::params::{Params, Range};
use super::search::{Effort, Method, WIDE_STEP, search};
use super::trials::{Trials, Tried};

pub const FAMILIES: &[Family] = &[Family { title: "Calibration", kinds: &[StageKind::of::<Calibrate>()] }];

const MOST_PARAMETERS: usize = 50;

rows! {
    struct Fitted {
        /// Its name.
        parameter: String,
        /// The best value found.
        value: f64,
        /// The lowest value allowed.
        min: f64,
        /// The highest value allowed.
        max: f64,
        /// Whether the value is within a thousandth of the range from either.
        at_bound: bool,
        /// False if either bound gives the same results as the value, which then means nothing.
        has_effect: bool,
        /// The lowest value found in a set that fits about as well.
        low: f64,
        /// The highest.
        high: f64,
    }

    struct Residual {
        /// The target's value.
        target: f64,
        /// The pipeline's, with the fitted parameters.
        computed: f64,
    }

    struct Fit {
        /// The weighted mean of the squared or absolute errors.
        loss: f64,
        /// How often the pipeline ran in the search.
        evaluations: usize,
        /// False if the limit on evaluations ended the search.
        converged: bool,
    }
}

#[derive(Serialize)]
pub struct Calibrate {
    /// Of the table as a function of its parameters. It covers every stage and file that the table needs.
    identity: String,
    set: IndexMap<String, Value>,
    vary: Vec<(String, Range)>,
    #[serde(flatten)]
    comparison: Comparison,
    method: Method,
    step: f64,
    tolerance: f64,
    search: u16,
    evaluations: usize,
    /// For a table of this pipeline: this run's values of the parameters that it reads, and its changes to stages.
    #[serde(skip)]
    inherited: Vec<(String, Node)>,
    #[serde(skip)]
    trial: Arc<dyn Trial>,
    #[serde(skip)]
    with: Node,
}

impl Stage for Calibrate {
    const KIND: &'static str = "calibrate";
    const INPUTS: &'static [Port] = &[Port::open(TARGET, "The `keys` and `value` columns. Only its rows are fitted.")];
    const OUTPUTS: &'static [Port] = &[
        Port::of::<Fitted>("parameters", "Saved as CSV, this is a file for `params_from`."),
        Port::of::<Residual>("residuals", "The `keys`, then these."),
        Port::of::<Fit>("fit", "One row."),
        Port::open(
            "alternatives",
            "The sets in which a parameter has its `low` or `high`, with a column for each. Saved as CSV, this is a file for `sweep --from`.",
        ),
    ];
    const DRAWS: bool = true;
    const RUNS_TRIALS: bool = true;
    const PURE: bool = false;
    type Params = Params;

    fn prepare(params: Params, setup: &Setup<'_>) -> Result<Self> {
        if !(1..=MOST_PARAMETERS).contains(&params.vary.len()) {
            let cause = format!("it has {} parameters, but from 1 to {MOST_PARAMETERS} are allowed", params.vary.len());
            return Err(setup.invalid("vary", Invalid::new(cause, "write `NAME: {min: 0, max: 1}` for each")));
        }
        for (name, range) in &params.vary {
            let width = range.max.get() - range.min.get();
            if !(width > 0.0 && width.is_finite() && (0.0..=1.0).contains(&range.first_share())) {
                return Err(Error::input(format!("invalid range for `{name}`"))
                    .cause("`min` must be below `max`, with any `start` between them")
                    .hint("correct one of the three")
                    .at(setup.with.locate(["vary", name])));
            }
        }
        let mut stage = Self {
            identity: String::new(),
            inherited: Vec::new(),
            trial: setup.trial("pipeline", params.pipeline.as_deref(), &params.table)?,
            with: setup.with.clone(),
            method: params.method.unwrap_or(Method::affordable(params.vary.len(), params.evaluations.get())),
            step: params.step.map_or(WIDE_STEP, Positive::get),
            tolerance: params.tolerance.get(),
            set: params.set,
            vary: params.vary.into_iter().collect(),
            comparison: Comparison { keys: params.keys, value: params.value, weight: params.weight, loss: params.loss },
            search: params.search,
            evaluations: params.evaluations.get(),
        };
        if params.pipeline.is_none() {
            stage.inherit(setup)?;
        }
        let dependencies = stage.dependencies(setup)?;
        setup.opened.borrow_mut().extend(dependencies.files);
        stage.identity = dependencies.identity;
        Ok(stage)
    }

    fn headings(&self, inputs: &InputHeadings) -> Result<Option<Vec<Vec<Heading>>>> {
        for column in self.comparison.weight.iter().chain([&self.comparison.value]) {
            inputs.require(TARGET, column)?;
        }
        let keys = self.comparison.keys.iter().map(|key| inputs.require(TARGET, key).cloned());
        let residuals = keys.chain(Residual::COLUMNS.iter().map(ColumnSpec::heading).map(Ok)).collect::<Result<_>>()?;
        let sets = self.vary.iter().map(|(name, _)| Heading::new(name, Kind::Real)).collect();
        Ok(Some(vec![Self::OUTPUTS[0].headings(), residuals, Self::OUTPUTS[2].headings(), sets]))
    }

    fn run(&self, run: &Run<'_>) -> Result<Vec<Table>> {
        let target = run.table(TARGET)?;
        let wanted: Vec<f64> = target.values(&self.comparison.value, TARGET)?;
        let weights = self.comparison.weights(target)?;
        // A pipeline that fails at the start is wrong. One that fails later has met a point to avoid.
        let start = self.vary.iter().map(|(name, range)| format!("`{name}` = {}", range.value(range.first_share())));
        let at_start = |error: Error| error.within(format!("at the start, {}", start.collect::<Vec<_>>().join(", ")));
        self.computed(target, &self.start()).map_err(at_start)?;
        run.progress.expect(self.evaluations + 4 * ROUNDS * self.vary.len());
        let loss = |point: &[f64]| {
            run.progress.advance(1);
            Some(self.comparison.loss(&self.computed(target, point).ok()?, &wanted, &weights))
        };
        let trials = Trials::starting_at(&self.start(), &loss);
        let effort =
            Effort { method: self.method, spread: self.search.into(), evaluations: self.evaluations, step: self.step };
        let converged = search(&trials, &effort, run.seed.item(0));
        let evaluations = trials.count();
        let ends = alternatives(&trials, self.tolerance, run.seed.item(1));
        let best = trials.best();
        if !converged {
            let doubt =
                Error::input("the fit has not converged").cause(format!("it stopped at {evaluations} evaluations"));
            run.warn(doubt.hint("raise `evaluations`, or fit fewer parameters").in_key("evaluations"));
        }

        let at_best = self.computed(target, &best.point)?;
        let has_effect = |index: usize| {
            let moved = |share: f64| {
                let mut point = best.point.clone();
                point[index] = share;
                self.computed(target, &point).ok()
            };
            [0.0, 1.0].into_iter().any(|end| moved(end).as_ref() != Some(&at_best))
        };
        let fitted = self.vary.iter().zip(&best.point).enumerate().map(|(index, ((name, range), &share))| Fitted {
            has_effect: has_effect(index),
            parameter: name.clone(),
            value: range.value(share),
            min: range.min.get(),
            max: range.max.get(),
            low: range.value(ends[index][0].point[index]),
            high: range.value(ends[index][1].point[index]),
            at_bound: !(0.001..0.999).contains(&share),
        });
        let pairs = wanted.iter().zip(at_best.iter().copied());
        let residuals: Vec<Residual> = pairs.map(|(&target, computed)| Residual { target, computed }).collect();

        Ok(vec![
            Fitted::table(&fitted.collect::<Vec<_>>()),
            target.select(&self.comparison.keys)?.beside(&Residual::table(&residuals))?,
            Fit::table(&[Fit { loss: best.loss, evaluations, converged }]),
            self.sets(&ends)?,
        ])
    }
}

impl Calibrate {
    fn dependencies(&self, setup: &Setup<'_>) -> Result<Dependencies> {
        self.trial.dependencies(&self.values(&self.start())).map_err(|error| error.at(setup.location("table")))
    }

    /// A parameter's value can wire another stage, which reads further parameters. So it goes on until none is new.
    fn inherit(&mut self, setup: &Setup<'_>) -> Result<()> {
        self.inherited = setup.changes.iter().filter(|(name, _)| self.trial.has(name)).cloned().collect();
        loop {
            let mut read = self.dependencies(setup)?.params;
            read.retain(|name| self.inherited.iter().all(|(known, _)| known != name));
            let current = |name: String| Some((name.clone(), setup.scope.lookup(&name).ok()?.clone()));
            let new: Vec<(String, Node)> = read.into_iter().filter_map(current).collect();
            if new.is_empty() {
                return Ok(());
            }
            self.inherited.extend(new);
        }
    }

    fn start(&self) -> Vec<f64> {
        self.vary.iter().map(|(_, range)| range.first_share()).collect()
    }

    fn values(&self, point: &[f64]) -> Vec<(String, Node)> {
        let node = |key: &str, name: &String, value: &Value| {
            (name.clone(), Node::from_json(value, self.with.locate([key, name])))
        };
        let varied =
            self.vary.iter().zip(point).map(|((name, range), &share)| node("vary", name, &range.value(share).into()));
        let set = self.set.iter().map(|(name, value)| node("set", name, value));
        self.inherited.iter().cloned().chain(set).chain(varied).collect()
    }

    /// The pipeline's value for each row of the target.
    fn computed(&self, target: &Table, point: &[f64]) -> Result<Vec<f64>> {
        self.comparison.matched(target, &self.trial.table(&self.values(point))?)
    }

    fn sets(&self, ends: &[[Tried; 2]]) -> Result<Table> {
        let mut points: Vec<&Vec<f64>> = Vec::new();
        for Tried { point, .. } in ends.iter().flatten() {
            if !points.contains(&point) {
                points.push(point);
            }
        }
        let column = |axis: usize, range: &Range| {
            Column::of(&points.iter().map(|point| range.value(point[axis])).collect::<Vec<_>>())
        };
        Table::new(self.vary.iter().enumerate().map(|(axis, (name, range))| (name, column(axis, range))))
    }
}
