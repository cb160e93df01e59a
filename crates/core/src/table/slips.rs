//! Slips that any stage's input can hold: a misnamed optional column, or a mark for a missing value.

use super::column::Kind;
use super::frame::Table;
use super::heading::position;
use super::row::ColumnSpec;
use super::unit::Unit;
use crate::error::Error;

/// Larger tables come from stages, not from people.
const MOST_SCANNED_ROWS: usize = 100_000;

/// What is doubtful in the table that a stage takes as `input`, of which it reads the `declared` columns.
pub fn doubts(table: &Table, input: &str, declared: &[ColumnSpec]) -> Vec<Error> {
    let used: Vec<Option<usize>> = declared.iter().map(|spec| position(table.names(), spec.name)).collect();
    let unused = || table.names().enumerate().filter(|(index, _)| !used.contains(&Some(*index))).map(|(_, name)| name);
    let mut doubts = Vec::new();
    for (spec, _) in declared.iter().zip(&used).filter(|(spec, used)| spec.optional && used.is_none()) {
        if let Some(name) = unused().find(|name| resembles(name, spec.name) || is_described(name, spec)) {
            doubts.push(
                Error::input(format!("column `{name}` is not used"))
                    .cause(format!("the stage reads an optional column `{}`, which the table lacks", spec.name))
                    .hint(format!("if it is meant, {}; if not, `leave_out: [{name:?}]`", rename_hint(spec.name, name)))
                    .in_input(input, None),
            );
        }
    }
    let scanned = declared.iter().filter(|spec| spec.kind == Kind::Real && table.len() <= MOST_SCANNED_ROWS);
    doubts.extend(scanned.filter_map(|spec| missing_mark(table, input, spec.name)));
    doubts
}

/// A warning for the first number of a column that looks like a mark for a missing value.
pub fn missing_mark(table: &Table, input: &str, column: &str) -> Option<Error> {
    let (row, mark) = table.find(column)?.cells().enumerate().find(|(_, cell)| cell.is_missing_mark())?;
    let doubt = Error::input(format!("`{column}` may hold a mark for a missing value"))
        .cause(format!("{mark} is taken as a number"))
        .hint(format!("if it stands for an unknown value, add `missing: [{mark}]` to the `read` stage"));
    Some(doubt.in_input(input, Some(row)))
}

/// How to give a file's column the name that a stage needs.
pub fn rename_hint(wanted: &str, found: &str) -> String {
    let is_plain =
        found.chars().all(|c| c.is_alphanumeric() || c == '_') && !found.starts_with(|c: char| c.is_numeric());
    let found = if is_plain { found.to_owned() } else { format!("{found:?}") };
    let convert = if Unit::of(wanted).is_some() { " and `convert: true`" } else { "" };
    format!("give its `read` stage `columns: {{{wanted}: {found}}}`{convert}")
}

/// It has the column's unit, and its name is in the column's description: `bedrock_m` for "The level of the bedrock".
fn is_described(name: &str, spec: &ColumnSpec) -> bool {
    let meaning = spec.about.split('.').next().unwrap_or_default().to_lowercase();
    let is_in_meaning =
        |stem: &str| stem.len() > 3 && meaning.split([' ', ',']).next_back().is_some_and(|noun| noun.ends_with(stem));
    Unit::of(name) == Unit::of(spec.name) && Unit::stem(name).is_some_and(is_in_meaning)
}

/// The same word with another unit or with none, a plural, or a slip of one letter.
fn resembles(name: &str, wanted: &str) -> bool {
    let stem = |name: &str| {
        let name = name.split(['(', '[']).next().unwrap_or(name).trim().to_lowercase().replace([' ', '-'], "_");
        Unit::stem(&name).map_or(name.clone(), str::to_owned)
    };
    let (own, wanted_stem) = (stem(name), stem(wanted));
    let is_typo = |own: &str, wanted: &str| {
        let digits = |name: &str| name.chars().filter(char::is_ascii_digit).collect::<String>();
        wanted.len() > 3 && digits(own) == digits(wanted) && strsim::osa_distance(own, wanted) <= 1
    };
    own == wanted_stem || is_typo(&own, &wanted_stem) || is_typo(name, wanted)
}

#[cfg(test)]
mod tests {
    use super::resembles;
    use crate::table::column::Cell;

    #[test]
    fn only_runs_of_nines_are_marks() {
        assert!([-99.0, -999.9, -9999.0, 9999.0, 999_999.0].map(Cell::Real).into_iter().all(Cell::is_missing_mark));
        assert!(![-9.0, 999.0, 9999.5, 19_999.0, -1.0, 0.0].map(Cell::Real).into_iter().any(Cell::is_missing_mark));
    }

    #[test]
    fn a_misnamed_column_resembles_and_an_ordinary_one_does_not() {
        for name in ["floor", "Floor (cm)", "floor_ft", "flor_m", "floors_m", "floorm"] {
            assert!(resembles(name, "floor_m"), "{name}");
        }
        assert!(!["remark", "photo", "x_m", "owner", "floor_material"].iter().any(|name| resembles(name, "floor_m")));
        assert!(!resembles("d50_m", "d90_m"));
    }
}
