//! The study's tables and pipelines.

use std::path::Path;

use serde_json::json;
use talweg_core::error::{Error, Result};
use talweg_core::table::{Column, Row, Table};
use talweg_report::export::{self, Format};

use super::input::Input;
use super::slope::slopes_as_fractions;
use super::structures::{Level, Opening, Site, Structures};
use crate::shipped;
use crate::template::{Folder, relocated, schema_file, schema_link};

pub struct Imported {
    pub files: Folder,
    /// What was changed or left out.
    pub warnings: Vec<String>,
}

/// A shipped file, with each of the named parameters at the given value.
fn filled(path: &str, values: &[(&str, serde_json::Value)]) -> Vec<u8> {
    let text = relocated(shipped::file(&Path::new("pipelines").join(path)).unwrap_or_default());
    let line = |line: &str| {
        let value =
            values.iter().find_map(|(name, value)| Some((name, value, line.strip_prefix(&format!("  {name}: ~"))?)));
        value.map_or(line.to_owned(), |(name, value, rest)| format!("  {name}: {value}{rest}"))
    };
    let link = if values.is_empty() { String::new() } else { schema_link() };
    (link + &text.split_inclusive('\n').map(line).collect::<String>()).into_bytes()
}

pub fn import(folder: &Path) -> Result<Imported> {
    // The program's own folder holds its inputs in `1Data`.
    let folder = [folder.to_owned(), folder.join("1Data")]
        .into_iter()
        .find(|folder| folder.join("StructureList.txt").is_file())
        .ok_or_else(|| {
            Error::input("this is not an MCB3 input folder")
                .at(folder.display())
                .cause("it has no `StructureList.txt`")
                .hint("name the folder that holds that file, such as `1Data`")
        })?;
    let conditions = Input::read(folder.join("InitialConditions.txt"), &["Name"])?;
    let mut all = Structures::read(&folder, &conditions.values("Name")?)?;
    let initial = conditions.estimates::<Option<f64>>(&[("deposit_m", "DepositHeight"), ("jam_m", "JammingHeight")])?;
    let initial = initial.columns().map(|(name, column)| {
        (
            name,
            Column::of(
                &all.conditions.iter().map(|row| row.and_then(|row| column.cell(row).number())).collect::<Vec<_>>(),
            ),
        )
    });
    let sites = Site::table(&all.sites).beside(&Table::new(initial)?)?;

    let file = Input::read(folder.join("Events.txt"), &["Name"])?;
    let names: Vec<String> = file.values("Name")?;
    let sizes = [
        ("volume_m3", "Volume"),
        ("peak_m3s", "PeakDischarge"),
        ("time_lag", "TimeLag"),
        ("deposition_slope", "DepositionSlope"),
    ];
    let sizes = slopes_as_fractions(&file, &file.estimates::<f64>(&sizes)?, &mut all.warnings)?;
    let events = Table::new([("event", Column::of(&names))])?.beside(&sizes)?;
    let volume_m3 = sizes.values::<f64>("volume_m3", "")?[0];
    let slope = sizes.values::<f64>("deposition_slope", "")?[0];

    let file = Input::read(folder.join("RangeOfBoulders.txt"), &[])?;
    let classes =
        [("diameter_min_m", "Diameter_min"), ("diameter_max_m", "Diameter_max"), ("reference_m3", "ReferenceVolume")];
    let classes = classes.iter().map(|(ours, theirs)| Ok((*ours, Column::of(&file.values::<f64>(theirs)?))));
    let boulders =
        Table::new(classes.collect::<Result<Vec<_>>>()?)?.beside(&file.estimates::<f64>(&[("count", "Number")])?)?;

    let mut files =
        vec![("pipeline.yaml".to_owned(), filled("mcb3/event.yaml", &[("event", json!(names[0]))])), schema_file()];
    for (name, table) in [
        ("events", events),
        ("structures", sites),
        ("openings", Opening::table(&all.openings)),
        ("storage", Level::table(&all.levels)),
        ("boulders", boulders),
    ] {
        files.push((format!("data/{name}.csv"), export::render(&table, Format::Csv)?));
    }
    if let Some((structure, capacity_m3)) = all.first_barrier(slope) {
        let values = [
            ("structure", json!(structure)),
            ("deposition_slope", json!(slope)),
            ("thresholds_m3", json!([0.1, 0.45, 0.9].map(|share| (share * capacity_m3).round() as i64))),
            ("volumes", json!({"shape": 0, "scale_m3": volume_m3})),
        ];
        files.push(("maintenance.yaml".to_owned(), filled("mcb3/maintenance.yaml", &values)));
        files.push(("parts/maintenance.yaml".to_owned(), filled("parts/maintenance.yaml", &[])));
    }
    Ok(Imported { files, warnings: all.warnings })
}
