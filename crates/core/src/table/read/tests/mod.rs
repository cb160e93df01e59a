mod foreign;
mod units;

use super::options::{DateOrder, Decimal};
use super::*;
use crate::error::Result;
use crate::files::File;
use crate::quantity::Count;
use crate::random::Seed;
use crate::table::column::{Cell, Column};
use crate::table::frame::Table;
use crate::table::{csv, parquet};

const CLEAN: &str = "site,date,volume_m3\nBréziers,2020-04-03,1250.5\nLe Claret,2021-12-25,\nÉté,2022-01-13,-30000\n";

fn read_with(bytes: impl AsRef<[u8]>, options: &Options) -> Result<Table> {
    sheet(&File::of("t.csv", bytes.as_ref().to_vec().into()), options).map(|sheet| sheet.table)
}

fn csv_with(text: impl AsRef<[u8]>, options: &Options) -> String {
    let shown = |table| String::from_utf8(csv::encode(&table).unwrap()).unwrap();
    read_with(text, options).map_or_else(|error| error.to_string(), shown)
}

fn csv(text: impl AsRef<[u8]>) -> String {
    csv_with(text, &Options::default())
}

#[track_caller]
fn refused(text: &str, words: &[&str]) {
    let message = read_with(text, &Options::default()).unwrap_err().to_string();
    assert!(words.iter().all(|word| message.contains(word)), "{message}");
}

#[test]
fn every_saved_form_gives_the_clean_table() {
    let french =
        "site;date;volume_m3\nBréziers;03/04/2020;1\u{202f}250,5\nLe Claret;25/12/2021;#N/A\nÉté;13/01/2022;−30 000\n";
    let texts = [
        french.to_owned(),
        format!("sep=;\n{french}"),
        format!("Laves torrentielles;;\nSource : RTM, 2023;;\n;;\n{french};;\nVolumes estimés à 20 % près;;\n"),
        format!("Site:,Claret\nYear:,2020\n\n{CLEAN}"),
        format!("Events, Claret, all years\n# a, b, c\n{CLEAN}# the end\n\u{1a}"),
        CLEAN.replace('\n', "\r\n\r\n"),
        CLEAN.replace('\n', ",,\r"),
        CLEAN.replace(',', " , "),
        CLEAN.replace(',', "\t"),
        CLEAN.replacen('\n', "\n,,[m3]\n", 1),
        CLEAN.replacen('\n', "\n-,,-\n", 1).replace("Le C", "Le\u{a0}C"),
        format!("{CLEAN}Total,,-28749.5\n"),
        CLEAN.replace("1250.5", "\"1,250.5\"").replace(",\n", ",NaN\n").replace("2020-04-03", "3 avr. 2020"),
        CLEAN.replace("2021-12-25", "12/25/2021 12:00 AM").replace("2020-04-03", "4/3/2020").replace("-30000", "-3E+4"),
        "site        date         volume_m3\nBréziers    2020-04-03     1 250.5\nLe Claret   2021-12-25          NA\nÉté   2022-01-13  -30000  \n".to_owned(),
        "# site date volume_m3\nBréziers 03.04.2020 1250.5\n\"Le Claret\" 25.12.2021 -\nÉté 13.01.2022 -30000".to_owned(),
        "| site | date | volume_m3 |\n|---|---|--:|\n|Bréziers|2020-04-03|1250.5|\n|Le Claret|2021-12-25||\n|Été|2022-01-13|-30000|".to_owned(),
    ];
    let clean = read_with(CLEAN, &Options::default()).unwrap();
    let utf16 = |mark: &[u8]| [mark, &CLEAN.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>()].concat();
    let encoded = [
        utf16(b"\xff\xfe"),
        utf16(b""),
        encoding_rs::WINDOWS_1252.encode(CLEAN).0.into(),
        format!("\u{feff}{CLEAN}").into(),
    ];
    let exported = [parquet::encode(&clean).unwrap()];
    for bytes in texts.map(String::into_bytes).into_iter().chain(encoded).chain(exported) {
        assert_eq!(csv(&bytes), CLEAN, "for:\n{}", String::from_utf8_lossy(&bytes));
    }
}

#[test]
fn odd_but_clear_tables_keep_their_meaning() {
    for (text, expected) in [
        ("time\n1,5\n2,25\n", "time\n1.5\n2.25\n"),
        ("flow volume\n1,5\n2,25\n", "flow volume\n1.5\n2.25\n"),
        ("a,b\n1,5\n2,25\n", "a,b\n1,5\n2,25\n"),
        ("name\nJean Dupont\nMarie Curie\n", "name\nJean Dupont\nMarie Curie\n"),
        ("A title\nname,kind\nx,y\nz,w\n", "name,kind\nx,y\nz,w\n"),
        ("z,0.05,0.1\n900,0,0\n901,5,9\n", "z,0.05,0.1\n900,0,0\n901,5,9\n"),
        (",x\n0,2.5\n1,3\n", "column_1,x\n0,2.5\n1,3\n"),
        ("dam,x\n1.1,1.1\n1.10,1.10\n", "dam,x\n1.1,1.1\n1.10,1.1\n"),
        ("dam,x\n1.0,1\n2.0,2\n", "dam,x\n1,1\n2,2\n"),
        ("id,x\n007,1\n#8,2\n", "id,x\n007,1\n#8,2\n"),
        ("a,b\n\"x\ny\",\"5\"\" pipe\"\n", "a,b\n\"x\ny\",\"5\"\" pipe\"\n"),
        ("a,b\n1,x\n2,3\nlost,4\n", "a,b\n1,x\n2,3\nlost,4\n"),
        ("a;b\n1,250;0,5\n", "a,b\n1.25,0.5\n"),
        ("a,b\n1.250,2\n", "a,b\n1.25,2\n"),
        ("a,b\n", "a,b\n"),
        ("\"a\" \"b\"\n\"1\" 1.5 1\n\"2\" 2.5 0\n", "column_1,a,b\n1,1.5,1\n2,2.5,0\n"),
        ("Volume (m3)\n1 200\n3 400\n", "Volume (m3)\n1200\n3400\n"),
        ("v\n1.5\n\"\"\n3\n", "v\n1.5\n\"\"\n3\n"),
        ("dam,x\nA,1\nB,2\n\nC,\n", "dam,x\nA,1\nB,2\nC,\n"),
        ("at\n2020-01-02 03:04\n2020-01-03\n", "at\n2020-01-02T03:04:00\n2020-01-03T00:00:00\n"),
    ] {
        assert_eq!(csv(text), expected, "for:\n{text}");
    }
}

#[test]
fn what_is_ambiguous_names_the_cell_and_the_option() {
    refused("a;b\n2;1\n3;1,250\n", &["t.csv:3", "column `b`", "`1,250`", "`decimal: comma`"]);
    refused("a,b\n03/04/2020,1\n", &["t.csv:2", "`03/04/2020`", "`dates: day_first`"]);
    refused("a,b\n25/04/20,1\n", &["two digits", "`dates: day_first`"]);
    refused("a;b\n1,5;1\n2.5;1\n", &["t.csv:3", "`2.5` has a decimal point, but `1,5` on line 2"]);
    refused("name,x\nA,unknown\nB,3\n", &["line 1 and line 2", "`header_line: 1`"]);
    refused("Site,Volume (m3)\nA,lost\nB,lost\nC,3\nD,4\n", &["line 1 and line 3"]);
    refused("a,b\n1,2\n\nc,d\n3,4\n", &["line 1 and line 4", "`last_line`"]);
    refused("time,event\nunknown,lost\n1,1\n2,0\n", &["line 1 and line 2"]);
    refused("date\tvolume\n13.04.2020\t1.250\n", &["`1.250`", "`decimal: comma`"]);
    let with = |options: Options| csv_with("a;b\n1,250;03/04/2020\n", &options);
    let (dates, decimal) = (Some(DateOrder::MonthFirst), Some(Decimal::Point));
    assert_eq!(with(Options { dates, decimal, ..Options::default() }), "a,b\n1250,2020-03-04\n");
    let (header_line, last_line) = (Some(Count::of(1)), Some(Count::of(2)));
    assert_eq!(
        csv_with("a,b\n1,2\n\nc,d\n3,4\n", &Options { header_line, last_line, ..Options::default() }),
        "a,b\n1,2\n"
    );
}

#[test]
fn what_is_broken_names_the_line() {
    refused("a,b\n1,2\n3\n4,5\n", &["t.csv:3", "it has 1, and the header on line 1 has 2"]);
    refused("a,b\n1,2\n3,4,5\n6,7\n", &["t.csv:3", "decimal commas"]);
    refused("a,b\n1,\"x\n2,y\n", &["t.csv:2", "never closed"]);
    refused("1,2\n3,4\n", &["no header", "`names: ["]);
    refused("a,a\n1,2\n", &["t.csv:1", "two columns are named `a`"]);
    refused("\n", &["it is empty"]);
    assert!(csv(b"site,x\n\xc3\xa9t\xc3\xa9,1\n\xe9,2\n").contains("line 3 holds bytes that are not text in UTF-8"));
    assert!(csv(b"site,x\n\xd1\xf3\xef\xf3,1\n").contains("`encoding`"));
    refused("PK\x03\x04 and no more", &["cannot read the workbook"]);
    refused("PAR1 and no more", &["cannot read the Parquet file"]);
    refused(&"a,".repeat(20_000), &["too large"]);
}

#[test]
fn a_workbook_keeps_old_dates_and_the_values_of_formulas() {
    let mut workbook = rust_xlsxwriter::Workbook::new();
    let sheet = workbook.add_worksheet().write_row(0, 0, ["date", "note"]).unwrap();
    // 1 January 1900 is day 2, so a common year earlier is day -363.
    sheet.write_with_format(1, 0, -363, &rust_xlsxwriter::Format::new().set_num_format("yyyy-mm-dd")).unwrap();
    sheet.write_formula(1, 1, rust_xlsxwriter::Formula::new("=1+1").set_result("2")).unwrap();
    assert_eq!(csv(workbook.save_to_buffer().unwrap()), "date,note\n1899-01-01,2\n");
}

#[test]
fn a_small_parquet_file_that_unpacks_past_the_limit_is_told() {
    let batch = Table::new([("a", Column::of(&vec!["x".repeat(1000); 1000]))]).unwrap().to_batch().unwrap();
    let mut writer = ::parquet::arrow::ArrowWriter::try_new(Vec::new(), batch.schema(), None).unwrap();
    writer.write(&batch).unwrap();
    let bytes = bytes::Bytes::from(writer.into_inner().unwrap());
    assert!(bytes.len() < 10_000);
    assert!(parquet::unpacks_past(bytes.clone(), 900_000).unwrap());
    assert!(!parquet::unpacks_past(bytes, 1_100_000).unwrap());
}

#[test]
fn options_rename_type_and_blank() {
    let mut options = Options { missing: vec!["-9999".into()], ..Options::default() };
    options.columns.insert("volume_m3".into(), "volume[m3]".into());
    options.types.insert("id".into(), crate::table::Kind::Text);
    assert_eq!(csv_with("id,Volume[m3]\n1.50,-9999\n2,7\n", &options), "id,volume_m3\n1.50,\n2,7\n");
    assert!(
        csv_with("id,size\n1,2\n", &Options { columns: [("size".into(), "volume_m3".into())].into(), ..options })
            .contains("the new name comes first")
    );
}

#[test]
fn one_stray_cell_does_not_blow_a_workbook_up() {
    let mut workbook = rust_xlsxwriter::Workbook::new();
    workbook.add_worksheet().write(0, 0, "Notes").unwrap();
    let sheet = workbook.add_worksheet();
    sheet.write(2, 1, "x").unwrap().write(3, 1, 1.125).unwrap().write(1_000_000, 16_000, "a note").unwrap();
    assert_eq!(csv(workbook.save_to_buffer().unwrap()), "x\n1.125\n");
}

#[test]
fn any_table_of_numbers_comes_back_from_any_separator() {
    let mut stream = Seed::new(5).stream();
    for _ in 0..300 {
        let (width, height) = (1 + stream.index(4), 1 + stream.index(5));
        let mut rows = vec![(0..width).map(|column| format!("c{column}")).collect::<Vec<_>>()];
        rows.extend(
            (0..height)
                .map(|_| (0..width).map(|_| ((stream.index(200_000) as f64 - 1e5) / 100.0).to_string()).collect()),
        );
        let written = |separator: &str| rows.iter().map(|row| row.join(separator) + "\n").collect::<String>();
        for text in [written(";").replace('.', ","), written("\t").replace('.', ","), written(" "), written(", ")] {
            assert_eq!(csv(&text), written(","), "for:\n{text}");
        }
    }
}

#[test]
fn a_table_of_text_keeps_its_header_when_a_late_cell_is_a_number() {
    let text = "input,value\nlaw,Pareto\nslope,steep\nbed,gravel\nrate,0\n";
    assert_eq!(csv(text), text);
}

fn options(json: serde_json::Value) -> Options {
    let mut json = json;
    json["path"] = "t.csv".into();
    serde_json::from_value(json).unwrap()
}

fn warnings(bytes: impl AsRef<[u8]>, options: &Options) -> String {
    let warnings = sheet(&File::of("t.csv", bytes.as_ref().to_vec().into()), options).unwrap().warnings;
    warnings.iter().map(ToString::to_string).collect()
}
