//! A figure bound to its tables: what is drawn, in the units of the axes.

use std::collections::HashMap;

use indexmap::{IndexMap, IndexSet};
use talweg_core::error::{Error, Result};
use talweg_core::table::{Cell, Column, Key, Table, Unit};

use super::legend::Legend;
use super::scale::{Dimension, Scale};
use super::spec::{Axis, Figure, Layer, Mark, Panel};
use super::style::{Colour, Style};
use crate::contents::Source;
use crate::export::number;
use crate::select::Labels;

/// Further plots are left out of the drawing, but not of its CSV file.
pub const MOST_PLOTS: usize = 36;
/// Beyond this, the range of an axis could overflow.
const LARGEST: f64 = 1e300;

pub struct Chart<'a> {
    pub plots: Vec<Plot<'a>>,
    pub legend: Legend,
}

pub struct Plot<'a> {
    /// The index of its panel.
    pub panel: usize,
    pub title: String,
    pub x: Dimension,
    pub y: Dimension,
    /// For tiles on a continuous scale.
    pub value: Option<Dimension>,
    pub traces: Vec<Trace<'a>>,
    /// Its height over its width, if it is drawn to scale.
    pub aspect: Option<f64>,
}

/// One series of one layer.
pub struct Trace<'a> {
    pub layer: &'a Layer,
    pub name: String,
    /// The series' value, without its column's title.
    pub short: String,
    pub style: Style,
    /// Its place among the series of its layer, and their number.
    pub slot: (usize, usize),
    /// Bars and intervals run along `x`.
    pub is_level: bool,
    /// The rows of each value of `each`.
    pub lines: Vec<(String, Vec<Datum>)>,
}

#[derive(Clone, Debug, Default)]
pub struct Datum {
    pub x: Option<f64>,
    pub y: Option<f64>,
    pub low: Option<f64>,
    pub high: Option<f64>,
    pub value: Option<f64>,
    /// Where a bar starts.
    pub base: f64,
    pub text: String,
}

impl Trace<'_> {
    pub fn data(&self) -> impl Iterator<Item = &Datum> {
        self.lines.iter().flat_map(|(_, data)| data)
    }

    /// All that the axis `x`, or else `y`, has to cover.
    fn extent(&self, along_x: bool) -> impl Iterator<Item = f64> {
        let is_measured = along_x == self.is_level;
        let has_base = is_measured && matches!(self.layer.mark, Mark::Bars | Mark::Stems);
        let covered = move |datum: &Datum| {
            let own = if along_x { datum.x } else { datum.y };
            match is_measured {
                true => [own.map(|own| own + datum.base), datum.low, datum.high, has_base.then_some(0.0)],
                false => [own, None, None, None],
            }
        };
        self.data().flat_map(covered).flatten()
    }
}

/// Turns the cells of an axis's columns into numbers.
struct Reader<'a> {
    axis: &'a Axis,
    label: String,
    categories: Option<IndexMap<Key, String>>,
}

/// A layer and its rows.
type Bound<'a> = (&'a Layer, Table);

impl<'a> Reader<'a> {
    fn new(
        axis: &'a Axis,
        layers: &[Bound<'_>],
        pick: fn(&Layer) -> &Option<String>,
        force_discrete: bool,
        labels: &Labels,
    ) -> Result<Self> {
        let mut columns = Vec::new();
        for (layer, table) in layers {
            if let Some(name) = pick(layer) {
                columns.push((name.as_str(), table.column(name)?));
            }
        }
        let is_text = columns.iter().any(|(_, column)| !column.kind().is_number());
        let categories = (force_discrete || axis.discrete || is_text).then(|| {
            let mut categories = IndexMap::new();
            for (name, column) in &columns {
                for cell in column.cells().filter(|&cell| cell != Cell::Empty) {
                    categories.entry(Key::from(cell)).or_insert_with(|| match (cell.number(), axis.scale) {
                        (Some(value), Some(scale)) => number::readable(value * scale.get()),
                        _ => labels.short(name, cell),
                    });
                }
            }
            if layers.iter().any(|(layer, _)| layer.mark == Mark::Tiles) {
                let number = |key: &Key| key.cell().number().unwrap_or_default();
                categories.sort_by(|a, _, b, _| number(a).total_cmp(&number(b)));
            }
            categories
        });
        let column = columns.first().map_or("", |(name, _)| name);
        let title = axis.label.clone().unwrap_or_else(|| labels.in_words(column));
        let stated = Unit::of(column).filter(|_| axis.scale.is_none() && !title.is_empty() && !title.ends_with(')'));
        let label = match axis.unit.clone().or(stated.map(|unit| number::typeset_unit(unit.symbol()))) {
            Some(unit) if !unit.is_empty() => format!("{title} ({unit})"),
            _ => title,
        };
        Ok(Self { axis, label, categories })
    }

    fn read(&self, table: &Table, column: &Option<String>, from: &str) -> Result<Vec<Option<f64>>> {
        let Some(name) = column else { return Ok(vec![None; table.len()]) };
        if let Some(categories) = &self.categories {
            let index = |cell| categories.get_index_of(&Key::from(cell)).map(|index| index as f64);
            return Ok(table.column(name)?.cells().map(index).collect());
        }
        let scale = self.axis.scale.map_or(1.0, |scale| scale.get());
        let scaled = |value: Option<f64>| value.map(|value| (value * scale).clamp(-LARGEST, LARGEST));
        Ok(table.values(name, from)?.into_iter().map(scaled).collect())
    }

    fn dimension(&self, values: impl Iterator<Item = f64>, margin: f64) -> Dimension {
        let scale = match &self.categories {
            Some(categories) => Scale::Discrete(categories.values().cloned().collect()),
            None => Scale::covering(self.axis, values, margin),
        };
        Dimension { label: self.label.clone(), scale }
    }
}

impl<'a> Chart<'a> {
    pub fn bind(figure: &'a Figure, source: Source<'_>, labels: &Labels) -> Result<Self> {
        let mut chart = Self { plots: Vec::new(), legend: Legend::default() };
        for (index, panel) in figure.panels.iter().enumerate() {
            let bound = |layer: &'a Layer| Ok((layer, layer.filter.apply(&source(&layer.from)?)?));
            let layers = panel.layers.iter().map(bound).collect::<Result<Vec<_>>>()?;
            let labels = layers.iter().fold(labels.clone(), |labels, (_, table)| labels.named_by(table));
            chart.add(index, panel, &layers, &labels)?;
        }
        Ok(chart)
    }

    fn add(&mut self, index: usize, panel: &Panel, layers: &[Bound<'a>], labels: &Labels) -> Result<()> {
        let has = |mark: Mark| layers.iter().any(|(layer, _)| layer.mark == mark);
        let y = Reader::new(&panel.y, layers, |layer| &layer.y, has(Mark::Tiles), labels)?;
        let has_upright_bars = has(Mark::Bars) && y.categories.is_none();
        let x = Reader::new(&panel.x, layers, |layer| &layer.x, has(Mark::Tiles) || has_upright_bars, labels)?;
        let value = Reader::new(&panel.value, layers, |layer| &layer.value, false, labels)?;
        if value.categories.is_some() {
            return Err(Error::input("invalid `value`")
                .cause("a colour bar needs a column of numbers")
                .hint("colour the tiles by `series` instead"));
        }

        let facets = facets(panel, layers)?;
        let mut traces: Vec<Vec<Trace<'a>>> = facets.iter().map(|_| Vec::new()).collect();
        for (layer, table) in layers {
            let is_level = y.categories.is_some() && x.categories.is_none();
            let data = read(layer, table, [&x, &y, if is_level { &x } else { &y }, &value], labels)?;
            let facet_column = panel.facet.as_ref().and_then(|name| table.find(name));
            let each_column = layer.each.as_ref().map(|name| table.column(name)).transpose()?;
            let series = table.groups(layer.series.as_slice())?;
            let worst = series.keys().filter_map(|key| key.first()?.cell().whole()).max();
            let mut piles = HashMap::new();
            for (slot, (key, rows)) in series.iter().enumerate() {
                let cell = layer.series.as_deref().zip(key.first().map(Key::cell));
                let name =
                    cell.map(|(column, cell)| labels.long(column, cell)).or(layer.name.clone()).unwrap_or_default();
                let short = cell.map(|(column, cell)| labels.short(column, cell)).unwrap_or_default();
                let graded = cell.and_then(|(_, cell)| Colour::graded(cell.whole()?, worst?)).filter(|_| layer.ordered);
                let style = self.legend.style(layer, &name, cell.map(|(_, cell)| cell), graded);
                let mut lines: IndexMap<usize, IndexMap<Key, Vec<Datum>>> = IndexMap::new();
                for &row in rows {
                    let own = facet_column.and_then(|column| facets.get_index_of(&Key::from(column.cell(row))));
                    for facet in own.map_or(0..facets.len(), |own| own..own + 1) {
                        let mut datum = data[row].clone();
                        if layer.stacked {
                            pile(&mut datum, facet, is_level, &mut piles);
                        }
                        let each = each_column.map_or(Key::Empty, |column| column.cell(row).into());
                        lines.entry(facet).or_default().entry(each).or_default().push(datum);
                    }
                }
                for (facet, lines) in lines {
                    let lines = lines.into_iter().map(|(each, data)| (each.cell().to_string(), data)).collect();
                    let (name, short, slot) = (name.clone(), short.clone(), (slot, series.len()));
                    traces[facet].push(Trace { layer, name, short, style, slot, is_level, lines });
                }
            }
        }

        let all = || traces.iter().flatten();
        let shared_x = x.dimension(all().flat_map(|trace| trace.extent(true)), 0.03);
        let shared_y = y.dimension(all().flat_map(|trace| trace.extent(false)), 0.06);
        let shades = layers.iter().any(|(layer, _)| layer.value.is_some());
        let value = shades.then(|| value.dimension(all().flat_map(Trace::data).filter_map(|datum| datum.value), 0.0));
        for (facet, traces) in facets.iter().zip(traces) {
            let dimension = |reader: &Reader<'_>, shared: &Dimension, along_x: bool| match reader.axis.free {
                true => reader.dimension(traces.iter().flat_map(|trace| trace.extent(along_x)), 0.05),
                false => shared.clone(),
            };
            let (x, y) = (dimension(&x, &shared_x, true), dimension(&y, &shared_y, false));
            let facet =
                panel.facet.as_ref().filter(|_| *facet != Key::Empty).map(|name| labels.long(name, facet.cell()));
            let title = [panel.title.clone()].into_iter().chain(facet).filter(|part| !part.is_empty());
            let title = title.collect::<Vec<_>>().join(": ");
            let aspect = match (&x.scale, &y.scale) {
                _ if !panel.to_scale => None,
                (Scale::Linear { min: left, max: right }, Scale::Linear { min, max }) => {
                    Some((max - min) / (right - left))
                }
                _ => return Err(Error::input("only two linear axes can be to scale").hint("remove `to_scale`")),
            };
            self.plots.push(Plot { panel: index, title, x, y, value: value.clone(), traces, aspect });
        }
        Ok(())
    }

    /// What the drawing leaves out.
    pub fn note(&self) -> String {
        let mut notes = Vec::new();
        let is_lost = |value: Option<f64>, dimension: &Dimension| {
            matches!(dimension.scale, Scale::Log { .. }) && value.is_some_and(|value| value <= 0.0)
        };
        let lost = |plot: &Plot<'_>| {
            let points = plot.traces.iter().filter(|trace| trace.layer.mark == Mark::Points).flat_map(Trace::data);
            points.filter(|datum| is_lost(datum.x, &plot.x) || is_lost(datum.y, &plot.y)).count()
        };
        match self.plots.iter().map(lost).sum() {
            0_usize => {}
            1 => notes.push("One point at or below zero has no place on a logarithmic axis.".to_owned()),
            count => notes.push(format!("{count} points at or below zero have no place on a logarithmic axis.")),
        }
        if self.plots.len() > MOST_PLOTS {
            notes.push(format!("The first {MOST_PLOTS} of {} plots.", self.plots.len()));
        }
        notes.join(" ")
    }
}

/// The values of the facet column. There is always at least one plot.
fn facets(panel: &Panel, layers: &[Bound<'_>]) -> Result<IndexSet<Key>> {
    let mut facets = IndexSet::new();
    if let Some(name) = &panel.facet {
        let mut columns = layers.iter().filter_map(|(_, table)| table.find(name)).peekable();
        if columns.peek().is_none() {
            let known: IndexSet<&str> = layers.iter().flat_map(|(_, table)| table.names()).collect();
            return Err(Error::unknown("facet column", name, known));
        }
        facets.extend(columns.flat_map(Column::cells).map(Key::from));
    }
    if facets.is_empty() {
        facets.insert(Key::Empty);
    }
    Ok(facets)
}

fn read(
    layer: &Layer,
    table: &Table,
    [x, y, interval, value]: [&Reader<'_>; 4],
    labels: &Labels,
) -> Result<Vec<Datum>> {
    let read = |reader: &Reader<'_>, column| reader.read(table, column, &layer.from);
    let (x, y, value) = (read(x, &layer.x)?, read(y, &layer.y)?, read(value, &layer.value)?);
    let (low, high) = (read(interval, &layer.low)?, read(interval, &layer.high)?);
    let texts = layer.text.as_ref().map(|name| table.column(name).map(|column| (name, column))).transpose()?;
    let datum = |row: usize| {
        let text = texts.map(|(name, column)| labels.long(name, column.cell(row)));
        let text =
            text.filter(|_| texts.is_some_and(|(_, column)| column.cell(row) != Cell::Empty)).unwrap_or_default();
        Datum { x: x[row], y: y[row], low: low[row], high: high[row], value: value[row], base: 0.0, text }
    };
    Ok((0..table.len()).map(datum).collect())
}

/// Sets a bar on top of the earlier ones of its facet, category and sign.
fn pile(datum: &mut Datum, facet: usize, is_level: bool, piles: &mut HashMap<(usize, u64, bool), f64>) {
    let (place, length) = if is_level { (datum.y, datum.x) } else { (datum.x, datum.y) };
    if let (Some(place), Some(length)) = (place, length) {
        let top = piles.entry((facet, place.to_bits(), length < 0.0)).or_default();
        datum.base = *top;
        *top += length;
    }
}
