//! `over (…)`, and the functions that need it.

use sqlparser::ast::{Expr, NamedWindowExpr, WindowFrame, WindowFrameBound, WindowFrameUnits, WindowSpec, WindowType};
use talweg_core::error::{Error, Result};

use super::literal::interval_text;
use super::names::same;
use super::rewriter::Rewriter;
use crate::functions::arguments::Arguments;
use crate::functions::intervals;
use crate::plan::{Aggregate, Frame, FrameUnit, Ranking, Reduction, SortKey, Window, WindowFunction};
use crate::refusal::{invalid, unsupported};
use crate::scalar::cast::cast;
use crate::scalar::expression::Scalar;
use crate::scalar::operators::{Comparison, case, compare, is_not_null};
use crate::scalar::types::Type;

pub struct Over {
    partition: Vec<Scalar>,
    order: Vec<SortKey>,
    frame: Frame,
}

/// All rows up to the last that ties with the current one.
const DEFAULT_FRAME: Frame = Frame { unit: FrameUnit::Groups, start: f64::NEG_INFINITY, end: 0.0 };

impl Rewriter<'_> {
    pub fn over(&mut self, over: &WindowType) -> Result<Over> {
        let known = self.scope.named_windows.len();
        let spec = match over {
            WindowType::WindowSpec(spec) => self.in_full(spec, known)?,
            WindowType::NamedWindow(name) => self.named_window(&name.value, known)?,
        };
        let partition = self.expressions(&spec.partition_by)?;
        let mut order = self.sort_keys(&spec.order_by)?;
        let frame = spec.window_frame.as_ref().map_or(Ok(DEFAULT_FRAME), |frame| self.frame(frame, &mut order))?;
        Ok(Over { partition, order, frame })
    }

    /// One of the first `known` of the `window` clause.
    fn named_window(&self, name: &str, known: usize) -> Result<WindowSpec> {
        let windows = &self.scope.named_windows[..known];
        let index = windows.iter().position(|window| same(&window.0.value, name));
        let index =
            index.ok_or_else(|| Error::unknown("window", name, windows.iter().map(|window| &window.0.value)))?;
        match &windows[index].1 {
            NamedWindowExpr::NamedWindow(other) => self.named_window(&other.value, index),
            NamedWindowExpr::WindowSpec(spec) => self.in_full(spec, index),
        }
    }

    /// With the parts of the window that it builds on.
    fn in_full(&self, spec: &WindowSpec, known: usize) -> Result<WindowSpec> {
        let Some(name) = &spec.window_name else { return Ok(spec.clone()) };
        let base = self.named_window(&name.value, known)?;
        if !spec.partition_by.is_empty() || !spec.order_by.is_empty() && !base.order_by.is_empty() {
            return Err(invalid(
                format!("a window changes the partition or the order of `{name}`"),
                "write it in full",
            ));
        }
        let order_by = [base.order_by, spec.order_by.clone()].concat();
        Ok(WindowSpec { order_by, window_frame: spec.window_frame.clone().or(base.window_frame), ..base })
    }

    fn frame(&mut self, frame: &WindowFrame, order: &mut [SortKey]) -> Result<Frame> {
        let mut offset = |bound: &WindowFrameBound| match bound {
            WindowFrameBound::CurrentRow => Ok(0.0),
            WindowFrameBound::Preceding(None) => Ok(f64::NEG_INFINITY),
            WindowFrameBound::Following(None) => Ok(f64::INFINITY),
            WindowFrameBound::Preceding(Some(distance)) => {
                self.distance(distance, frame.units, order).map(|size| -size)
            }
            WindowFrameBound::Following(Some(distance)) => self.distance(distance, frame.units, order),
        };
        let start = offset(&frame.start_bound)?;
        let end = frame.end_bound.as_ref().map_or(Ok(0.0), offset)?;
        if start == f64::INFINITY || end == f64::NEG_INFINITY || start > 0.0 && frame.end_bound.is_none() {
            return Err(invalid(
                "a window's frame ends before it starts",
                "write the earlier bound first, after `between`",
            ));
        }
        let is_measured = [start, end].iter().any(|offset| offset.is_finite() && *offset != 0.0);
        let unit = match frame.units {
            WindowFrameUnits::Rows => FrameUnit::Rows,
            WindowFrameUnits::Range if is_measured => FrameUnit::Range,
            WindowFrameUnits::Range | WindowFrameUnits::Groups => FrameUnit::Groups,
        };
        Ok(Frame { unit, start, end })
    }

    /// An interval is given in microseconds, and makes the key a timestamp.
    fn distance(&mut self, distance: &Expr, units: WindowFrameUnits, order: &mut [SortKey]) -> Result<f64> {
        if units != WindowFrameUnits::Range {
            return Ok(self.count(distance, "a window's frame")? as f64);
        }
        let size = match (distance, order) {
            (Expr::Interval(interval), [key]) if key.value.ty.is_date() || key.value.ty == Type::Text => {
                key.value = cast(key.value.clone(), &Type::Timestamp)?;
                intervals::microseconds(&interval_text(interval)?)?.map(|length| length as f64)
            }
            (_, [key]) if matches!(key.value.ty, Type::Integer | Type::Real | Type::Date) => {
                self.expression(distance)?.constant_number()
            }
            _ => None,
        };
        size.filter(|size| *size >= 0.0).ok_or_else(|| {
            let hint =
                "order by one number and give a number, or by one date and give days, as in `interval '30 days'`";
            invalid(format!("`range` cannot go `{distance}` along this order"), hint)
        })
    }

    pub fn window_function(&mut self, call: &Arguments<'_>, over: &Over, ignores_nulls: bool) -> Result<Scalar> {
        let ranking = match call.name {
            "lag" => return self.neighbour(call, over, -1.0, ignores_nulls),
            "lead" => return self.neighbour(call, over, 1.0, ignores_nulls),
            "ntile" => {
                return self
                    .add_window(WindowFunction::Ranking(Ranking::Tiles(call.exactly(1)?.constant_count(0, 1)?)), over);
            }
            "row_number" => Ranking::RowNumber,
            "rank" => Ranking::Rank,
            "dense_rank" => Ranking::DenseRank,
            "percent_rank" => Ranking::PercentRank,
            _ => Ranking::CumulativeShare,
        };
        call.exactly(0)?;
        self.add_window(WindowFunction::Ranking(ranking), over)
    }

    /// `lag` or `lead`: the value in a frame of one row, and the default where the partition has no such row.
    fn neighbour(&mut self, call: &Arguments<'_>, over: &Over, direction: f64, ignores_nulls: bool) -> Result<Scalar> {
        let value = call.count(1..=3)?.any(0);
        let offset = direction * if call.has(1) { call.constant_count(1, 0)? as f64 } else { 1.0 };
        let (reduction, start, end) = match (ignores_nulls, offset) {
            (false, _) => (Reduction::Nth(0), offset, offset),
            (true, -1.0) => (Reduction::Last, f64::NEG_INFINITY, offset),
            (true, 1.0) => (Reduction::Nth(0), offset, f64::INFINITY),
            (true, _) => {
                return Err(unsupported(
                    "`ignore nulls` beyond the next row",
                    "leave those rows out first, with `where`",
                ));
            }
        };
        let filter = ignores_nulls.then(|| is_not_null(value.clone()));
        let mut in_frame = |reduction, value| {
            let aggregate = Aggregate { filter: filter.clone(), ..Aggregate::of(reduction, vec![value]) };
            self.add_window(WindowFunction::Aggregate(aggregate, Frame { unit: FrameUnit::Rows, start, end }), over)
        };
        let found = in_frame(reduction, value)?;
        if !call.has(2) {
            return Ok(found);
        }
        let is_there =
            compare(in_frame(Reduction::Count, Scalar::integer(1))?, Comparison::Greater, Scalar::integer(0))?;
        case(vec![(is_there, found)], call.any(2))
    }

    pub fn add_framed(&mut self, aggregate: Aggregate, over: &Over) -> Result<Scalar> {
        self.add_window(WindowFunction::Aggregate(aggregate, over.frame), over)
    }

    fn add_window(&mut self, function: WindowFunction, over: &Over) -> Result<Scalar> {
        let window = Window { function, partition: over.partition.clone(), order: over.order.clone() };
        window.scalars().iter().try_for_each(|value| self.scope.refuse_window(value, "a window function"))?;
        let ty = window.ty();
        let known = self.scope.windows.iter().find(|(_, known)| *known == window).map(|(id, _)| *id);
        let id = known.unwrap_or_else(|| self.new_id());
        self.scope.windows.extend(known.is_none().then_some((id, window)));
        Ok(Scalar::column(id, ty))
    }
}
