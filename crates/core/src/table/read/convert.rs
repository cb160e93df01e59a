//! From the unit that a file states to the one that a column's new name states.

use super::options::Options;
use crate::error::{Error, Result};
use crate::table::column::Column;
use crate::table::heading::position;
use crate::table::unit::{Measure, Quantity, Stated, Unit};

/// A column as its file has it.
pub struct FileColumn<'a> {
    pub title: &'a str,
    /// Its cell in the row of units, if there is one.
    pub unit_cell: &'a str,
    /// The title of the group of columns above it.
    pub group: &'a str,
}

impl FileColumn<'_> {
    fn stated(&self) -> Stated {
        let stated = [Stated::of_cell(self.unit_cell), Stated::of_title(self.title), Stated::of_title(self.group)];
        let known = stated.iter().find(|stated| matches!(stated, Stated::Known(_)));
        let other = || stated.iter().find(|stated| **stated != Stated::Nothing);
        // A row of units overrules a name, but a word such as `AMSL` in it leaves the title to tell.
        let is_renamed_unit = Unit::of(self.title).is_some() && matches!(stated[0], Stated::Unknown(_));
        known.filter(|_| !is_renamed_unit).or_else(other).cloned().unwrap_or(Stated::Nothing)
    }
}

/// The unit that a new name asks for. Among talweg's columns, a share or a slope with no unit is a fraction.
fn wanted(name: &str, source: &FileColumn<'_>, from: Option<Measure>) -> Option<Measure> {
    let fits = |measure: &Measure| from.is_some_and(|from| from.unit.quantity == measure.unit.quantity);
    let is_fraction = |from: Measure| {
        name != source.title
            && (from.unit.quantity == Quantity::Ratio
                || from.unit.quantity == Quantity::Angle && name.contains("slope"))
    };
    match (Stated::of_title(name), Unit::of(name)) {
        (Stated::Known(measure), _) => Some(measure),
        (_, Some(unit)) => Some(unit.into()),
        (Stated::Perhaps(measure), _) if fits(&measure) => Some(measure),
        _ => Measure::parse("m/m").filter(|_| from.is_some_and(is_fraction)),
    }
}

/// The column in the unit of its `name`. What stays unconverted, and may be a slip, goes to `warnings`.
pub fn converted(
    column: Column,
    name: &str,
    source: &FileColumn<'_>,
    options: &Options,
    warnings: &mut Vec<Error>,
) -> Result<Column> {
    // A replacement that has the new name already was made from the converted table.
    let is_converted = options.is_replacement && options.columns.contains_key(name) && source.title == name;
    let given = position(options.units.keys().map(String::as_str), name).filter(|_| !is_converted);
    let stated = match given.map(|index| &options.units[index]) {
        Some(text) => Stated::Known(Measure::parse(text).ok_or_else(|| {
            Error::input(format!("unknown unit `{text}`"))
                .cause(format!("`units` gives it for `{name}`"))
                .hint("write it as in `ft`, `1000 m3`, `l/s` or `k€`, or convert the column in an `sql` stage")
        })?),
        None if options.convert == Some(false) || name == source.title && source.unit_cell.is_empty() => {
            return Ok(column);
        }
        None => source.stated(),
    };
    let from = match stated {
        Stated::Known(from) | Stated::Perhaps(from) => Some(from),
        _ => None,
    };
    let (title, converts) = (source.title, given.is_some() || options.convert == Some(true));
    let Some(to) = wanted(name, source, from) else {
        let unstated = Error::input(format!("`{name}` states no unit to convert to"))
            .cause("`units` gives the file's unit, and the column's name gives the new one")
            .hint("rename it under `columns`, with an ending such as `_m` or `_years`");
        return if given.is_some() { Err(unstated) } else { Ok(column) };
    };
    let key = format!("columns.{name}");
    let say_unit = format!("give the file's unit, as in `units: {{{name}: {to}}}`");
    let from = match stated {
        Stated::Known(from) if !from.is_same(to) => from,
        Stated::Perhaps(from) if !from.is_same(to) && from.unit.quantity == to.unit.quantity => {
            let doubt = Error::input(format!("`{title}` may be in {from}, and is taken to be in {to}"));
            warnings.push(doubt.cause("its last word may be a unit, or not").hint(say_unit).in_key(&key));
            return Ok(column);
        }
        Stated::Unknown(text) => {
            let doubt = Error::input(format!("`{title}` is taken to be in {to}"));
            warnings.push(
                doubt.cause(format!("the file says `{text}`, which is not a known unit")).hint(say_unit).in_key(&key),
            );
            return Ok(column);
        }
        _ => return Ok(column),
    };
    let mismatch = Error::input(format!("`{title}` is in {from}, but `{name}` is in {to}"));
    let keep = "`convert: false` if a later stage converts it";
    match (from.conversion(to), &column) {
        (None, _) => {
            let error =
                mismatch.cause("they measure different things").hint(format!("name another column, or {say_unit}"));
            if converts {
                return Err(error);
            }
            warnings.push(error.in_key(&key));
        }
        (Some(_), _) if !converts => {
            let doubt = mismatch.cause("the numbers have been kept as they are");
            warnings.push(doubt.hint(format!("add `convert: true` to this stage, or {keep}")).in_key(&key));
        }
        (Some(_), Column::Text(_) | Column::Boolean(_)) => {
            let error = mismatch.cause("it cannot be converted, since not all of its cells are numbers");
            return Err(error.hint(format!("add `types: {{{name}: real}}`, which names the first such cell")));
        }
        (Some(convert), _) => {
            let values: Vec<Option<f64>> = column.cells().map(|cell| cell.number().map(&convert)).collect();
            // Once converted, a mark for a missing value would pass for a number.
            if let Some(mark) = column.cells().find(|cell| cell.is_missing_mark() && cell.number() < Some(0.0)) {
                let doubt =
                    Error::input(format!("`{title}` holds {mark}")).cause("it looks like a mark for a missing value");
                warnings.push(doubt.hint(format!("add `missing: [{mark}]` to this stage")).in_key(&key));
            }
            return Ok(Column::of(&values));
        }
    }
    Ok(column)
}
