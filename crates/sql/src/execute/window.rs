//! Window functions. The rows are put in the window's order, and each result goes back to its row.

use std::ops::Range;

use polars::prelude::{ChunkCompareEq, DataType, IdxSize, IntoSeries, Series};

use super::executor::Executor;
use super::groups::Groups;
use super::rows::Rows;
use crate::plan::{Frame, FrameUnit, Ranking, Window, WindowFunction};
use crate::refusal::Outcome;
use crate::scalar::expression::ColumnId;
use crate::scalar::keys::{SortColumn, sorted};
use crate::scalar::series::{numbers, of_integers, of_reals, where_true};

/// The rows in a window's order. A position counts along it.
struct Layout {
    rows: Vec<IdxSize>,
    /// The position at which each set of tied rows starts, and then the end of the last.
    ties: Vec<usize>,
    /// Each partition's sets of tied rows.
    partitions: Vec<Range<usize>>,
    first_key: Option<SortColumn>,
}

/// Where a row stands.
struct Place {
    position: usize,
    /// The number of its set of tied rows, and the numbers of its partition's.
    tie: usize,
    ties: Range<usize>,
    /// The positions of the rows that tie with it, and those of its partition.
    peers: Range<usize>,
    partition: Range<usize>,
}

impl Executor<'_> {
    pub fn windows<'w>(&mut self, windows: impl Iterator<Item = &'w (ColumnId, Window)>, rows: &Rows) -> Outcome<Rows> {
        let mut result = Rows::without_columns(rows.len);
        let mut last: Option<(&Window, Layout)> = None;
        for (id, window) in windows {
            let layout = match last.filter(|(last, _)| last.partition == window.partition && last.order == window.order)
            {
                Some((_, layout)) => layout,
                None => Layout::of(
                    self.columns(&window.partition, rows)?,
                    self.sort_columns(&window.order, rows)?,
                    rows.len,
                )?,
            };
            let column = match &window.function {
                WindowFunction::Ranking(ranking) => layout.ranks(*ranking),
                WindowFunction::Aggregate(aggregate, frame) => {
                    let (frames, frame_of_row) = layout.frames(*frame)?;
                    self.aggregate(aggregate, rows, &frames)?.take_slice(&frame_of_row)?
                }
            };
            result.columns.push((*id, column));
            self.limits.check_size(rows.len, result.columns.len(), "a `select`")?;
            last = Some((window, layout));
        }
        Ok(result)
    }
}

impl Layout {
    fn of(partition: Vec<Series>, order: Vec<SortColumn>, len: usize) -> Outcome<Self> {
        let partition_keys = partition.len();
        let mut keys: Vec<SortColumn> = partition.into_iter().map(SortColumn::ascending).chain(order).collect();
        let rows = sorted(&keys, len)?;
        for key in &mut keys {
            key.values = key.values.take_slice(&rows)?;
        }
        let partition_starts = changes(&keys[..partition_keys], len)?;
        let order_starts = changes(&keys[partition_keys..], len)?;
        let mut ties = Vec::new();
        let mut partitions: Vec<Range<usize>> = Vec::new();
        for position in (0..len).filter(|&position| partition_starts[position] || order_starts[position]) {
            match partitions.last_mut() {
                Some(partition) if !partition_starts[position] => partition.end += 1,
                _ => partitions.push(ties.len()..ties.len() + 1),
            }
            ties.push(position);
        }
        ties.push(len);
        Ok(Self { rows, ties, partitions, first_key: keys.into_iter().nth(partition_keys) })
    }

    /// Gives each row, in the rows' own order, a value made from its place.
    fn each<T: Clone + Default>(&self, mut value: impl FnMut(&Place) -> T) -> Vec<T> {
        let mut values = vec![T::default(); self.rows.len()];
        for ties in &self.partitions {
            let partition = self.ties[ties.start]..self.ties[ties.end];
            for tie in ties.clone() {
                let peers = self.ties[tie]..self.ties[tie + 1];
                for position in peers.clone() {
                    let place =
                        Place { position, tie, ties: ties.clone(), peers: peers.clone(), partition: partition.clone() };
                    values[self.rows[position] as usize] = value(&place);
                }
            }
        }
        values
    }

    fn ranks(&self, ranking: Ranking) -> Series {
        let from_one =
            |before: &dyn Fn(&Place) -> usize| of_integers(&self.each(|place| Some(before(place) as i64 + 1)));
        let share = |part: &dyn Fn(&Place) -> [usize; 2]| {
            of_reals(&self.each(|place| {
                let [part, whole] = part(place);
                Some(part as f64 / whole.max(1) as f64)
            }))
        };
        match ranking {
            Ranking::RowNumber => from_one(&|place| place.position - place.partition.start),
            Ranking::Rank => from_one(&|place| place.peers.start - place.partition.start),
            Ranking::DenseRank => from_one(&|place| place.tie - place.ties.start),
            Ranking::Tiles(tiles) => {
                from_one(&|place| tile(place.position - place.partition.start, place.partition.len(), tiles))
            }
            Ranking::PercentRank => {
                share(&|place| [place.peers.start - place.partition.start, place.partition.len() - 1])
            }
            Ranking::CumulativeShare => {
                share(&|place| [place.peers.end - place.partition.start, place.partition.len()])
            }
        }
    }

    /// The distinct frames, and which of them is each row's.
    fn frames(&self, frame: Frame) -> Outcome<(Groups, Vec<IdxSize>)> {
        let measures = if frame.unit == FrameUnit::Range { self.measures()? } else { Vec::new() };
        let mut slices = Vec::new();
        let frame_of_row = self.each(|place| {
            let moved = |from: usize, by: f64, within: &Range<usize>| {
                (from as f64 + by).clamp(within.start as f64, within.end as f64) as usize
            };
            let [start, end] = match frame.unit {
                FrameUnit::Rows => [frame.start, frame.end + 1.0].map(|by| moved(place.position, by, &place.partition)),
                FrameUnit::Groups => {
                    [frame.start, frame.end + 1.0].map(|by| self.ties[moved(place.tie, by, &place.ties)])
                }
                FrameUnit::Range => measured(&measures, place, frame),
            };
            let slice = [start as IdxSize, end.saturating_sub(start) as IdxSize];
            if slices.last() != Some(&slice) {
                slices.push(slice);
            }
            slices.len() as IdxSize - 1
        });
        Ok((Groups { members: self.rows.clone(), slices }, frame_of_row))
    }

    /// The key at each position, made to rise within a partition. A null lies infinitely far from any number.
    fn measures(&self) -> Outcome<Vec<f64>> {
        let Some(key) = &self.first_key else { return Ok(Vec::new()) };
        let sign = if key.descending { -1.0 } else { 1.0 };
        let null = if key.nulls_first { f64::NEG_INFINITY } else { f64::INFINITY };
        let values = numbers(key.values.cast(&DataType::Float64)?.f64()?);
        Ok(values.into_iter().map(|value| value.map_or(null, |value| sign * value)).collect())
    }
}

/// The ends of a frame of `range`.
fn measured(measures: &[f64], place: &Place, frame: Frame) -> [usize; 2] {
    let partition = &measures[place.partition.clone()];
    let from_own = |offset: f64| if offset.is_infinite() { offset } else { measures[place.position] + offset };
    let start = partition.partition_point(|&measure| measure < from_own(frame.start));
    let end = partition.partition_point(|&measure| measure <= from_own(frame.end));
    [start, end].map(|position| place.partition.start + position)
}

/// The positions at which a key differs from that of the row before.
fn changes(keys: &[SortColumn], len: usize) -> Outcome<Vec<bool>> {
    let mut changes: Vec<bool> = (0..len).map(|position| position == 0).collect();
    for key in keys.iter().filter(|_| len > 1) {
        let differs = key.values.slice(1, len - 1).not_equal_missing(&key.values.slice(0, len - 1))?;
        where_true(&differs.into_series())?.into_iter().for_each(|before| changes[before as usize + 1] = true);
    }
    Ok(changes)
}

/// Counted from zero. Where the rows do not divide evenly, the first tiles have one more.
fn tile(row: usize, rows: usize, tiles: usize) -> usize {
    let small = rows / tiles;
    let in_large_tiles = rows % tiles * (small + 1);
    if row < in_large_tiles { row / (small + 1) } else { rows % tiles + (row - in_large_tiles) / small }
}
