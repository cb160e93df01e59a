//! Files as other programs write them.

use std::collections::HashMap;
use std::sync::Arc;

use ::parquet::basic::Compression;
use ::parquet::file::properties::WriterProperties;
use arrow_array::{
    ArrayRef, BinaryArray, DictionaryArray, Float32Array, Int8Array, Int64Array, RecordBatch, TimestampSecondArray,
};
use rust_xlsxwriter::{Format, Workbook, Worksheet};
use serde_json::json;

use super::*;

fn workbook(
    fill: impl FnOnce(&mut Worksheet) -> std::result::Result<&mut Worksheet, rust_xlsxwriter::XlsxError>,
) -> Vec<u8> {
    let mut workbook = Workbook::new();
    fill(workbook.add_worksheet()).unwrap();
    workbook.save_to_buffer().unwrap()
}

fn archive(files: Vec<(String, Vec<u8>)>) -> Vec<u8> {
    let mut writer = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, bytes) in files {
        let stored = zip::write::SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
        writer.start_file(name, stored).unwrap();
        std::io::Write::write_all(&mut writer, &bytes).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

fn parquet_of(columns: Vec<(&str, ArrayRef)>, pandas: &str, compression: Compression) -> Vec<u8> {
    let batch = RecordBatch::try_from_iter(columns).unwrap();
    let schema = (*batch.schema()).clone().with_metadata(HashMap::from([("pandas".to_owned(), pandas.to_owned())]));
    let properties = WriterProperties::builder().set_compression(compression).build();
    let mut writer = ::parquet::arrow::ArrowWriter::try_new(Vec::new(), Arc::new(schema), Some(properties)).unwrap();
    writer.write(&batch).unwrap();
    writer.into_inner().unwrap()
}

#[test]
fn a_mark_for_a_missing_value_is_a_number_however_it_is_spelt() {
    let marked = options(json!({"missing": ["-9999", "-999.9"]}));
    let singles: ArrayRef = Arc::new(Float32Array::from(vec![1.5, -9999.0, -999.9]));
    let files = [
        b"v\n1.5\n-9999.0\n-999.90\n".to_vec(),
        b"v;\n1,5;\n-9.999;\n-999,9;\n".to_vec(),
        workbook(|sheet| sheet.write(0, 0, "v")?.write_column(1, 0, [1.5, -9999.0, -999.9])),
        parquet_of(vec![("v", singles)], "", Compression::SNAPPY),
    ];
    for file in files {
        assert_eq!(csv_with(file, &marked), "v\n1.5\n\"\"\n\"\"\n");
    }
}

#[test]
fn a_workbooks_text_with_a_point_asks_for_the_decimal_mark() {
    let file = workbook(|sheet| sheet.write_column(0, 0, ["volume_m3", "6.600"])?.write(2, 0, 1.125));
    assert!(csv(&file).contains("`decimal: comma`"));
    assert_eq!(csv_with(&file, &options(json!({"decimal": "comma"}))), "volume_m3\n6600\n1.125\n");
}

#[test]
fn short_rows_are_not_split_on_their_decimal_commas() {
    let text = "Date;Volume (m3);Remarque\n2020-06-01;1200,5\n2020-07-02;800,25\n";
    assert!(csv(text).contains("`short_rows: true`"));
    let expected = "Date,Volume (m3),Remarque\n2020-06-01,1200.5,\n2020-07-02,800.25,\n";
    for text in [text.to_owned(), text.replace(';', "\t")] {
        assert_eq!(csv_with(text, &options(json!({"short_rows": true}))), expected);
    }
}

#[test]
fn a_file_with_no_header_or_no_table_is_named_as_such() {
    let storage = "0 0\n1 540\n2 870\n";
    refused(storage, &["no header", "`names: ["]);
    assert_eq!(csv_with(storage, &options(json!({"names": ["z", "v"]}))), "z,v\n0,0\n1,540\n2,870\n");
    assert!(warnings("A,540\nB,870\nC,990\n", &Options::default()).contains("line 1 is taken as the header"));
    assert_eq!(warnings("dam,2015,2020\nA,1,2\nB,2,2\n", &Options::default()), "");
    refused("ncols 3\nnrows 1\n10.5 10.2 10.1\n", &["ESRI ASCII raster"]);
    refused("{\n \"type\": \"FeatureCollection\", \"features\": []}", &["GeoJSON"]);
    refused("II*\0\x08\0\0\0", &["TIFF"]);
}

#[test]
fn a_merged_cell_fills_its_rows_and_a_header_may_have_two() {
    let plain = Format::new();
    let grades = workbook(|sheet| {
        sheet.write_row(0, 0, ["Dam", "Year"])?.write_column(1, 1, [2010, 2015, 2010])?;
        sheet.merge_range(1, 0, 2, 0, "B1", &plain)?.merge_range(3, 0, 9, 0, "B2", &plain)
    });
    assert_eq!(csv(grades), "Dam,Year\nB1,2010\nB1,2015\nB2,2010\n");
    let storage = workbook(|sheet| {
        sheet.merge_range(0, 0, 1, 0, "Level (m)", &plain)?.merge_range(0, 1, 0, 2, "Volume (10³ m³)", &plain)?;
        sheet.write_row(1, 1, ["old survey", "new survey"])?.write_row_matrix(2, 0, [[1000, 0, 0], [1001, 5, 3]])
    });
    assert_eq!(csv(&storage), "Level (m),old survey,new survey\n1000,0,0\n1001,5,3\n");
    let converting = options(json!({"convert": true, "columns": {"volume_m3": "new survey"}}));
    assert!(csv_with(&storage, &converting).ends_with("1001,5,3000\n"));
    assert_eq!(
        csv("Level,Left,,Right,\n,min,max,min,max\n1,2,3,4,5\n"),
        "Level,Left min,Left max,Right min,Right max\n1,2,3,4,5\n"
    );

    let cell = |attribute: &str, text: &str| {
        format!("<table:table-cell office:value-type=\"string\" {attribute}><text:p>{text}</text:p></table:table-cell>")
    };
    let rows = [
        cell("", "Dam") + &cell("", "Year"),
        cell("table:number-rows-spanned=\"2\"", "B1") + &cell("", "2010"),
        "<table:covered-table-cell/>".to_owned() + &cell("", "2015"),
    ];
    let rows = rows.map(|row| format!("<table:table-row>{row}</table:table-row>")).concat();
    let files = [
        ("mimetype", "application/vnd.oasis.opendocument.spreadsheet".to_owned()),
        ("META-INF/manifest.xml", "<manifest:manifest/>".to_owned()),
        (
            "content.xml",
            format!(
                "<office:document-content><table:table table:name=\"a\">{rows}</table:table></office:document-content>"
            ),
        ),
    ];
    let ods = archive(files.map(|(name, text)| (name.to_owned(), text.into_bytes())).to_vec());
    assert_eq!(csv(ods), "Dam,Year\nB1,2010\nB1,2015\n");
}

#[test]
fn a_workbook_that_counts_from_1904_keeps_its_older_dates() {
    let format = Format::new().set_num_format("yyyy-mm-dd");
    let file = workbook(|sheet| sheet.write(0, 0, "date")?.write_with_format(1, 0, -1000, &format));
    let mut parts = zip::ZipArchive::new(std::io::Cursor::new(file)).unwrap();
    let from_1904 = |index: usize| {
        let part = parts.by_index(index).unwrap();
        let name = part.name().unwrap().to_string();
        (
            name,
            std::io::read_to_string(part).unwrap().replace("<workbookPr ", "<workbookPr date1904=\"1\" ").into_bytes(),
        )
    };
    // 1,000 days are 1903, 1902, and the last 270 days of 1901.
    assert_eq!(csv(archive((0..9).map(from_1904).collect())), "date\n1901-04-06\n");
}

#[test]
fn parquet_keeps_its_zone_its_index_and_its_categories_in_any_compression() {
    let paris = TimestampSecondArray::from(vec![1_577_833_200, 1_590_962_400]).with_timezone("Europe/Paris");
    let grades = DictionaryArray::new(Int8Array::from(vec![1, 0]), Arc::new(Int64Array::from(vec![1, 2])));
    let geometry = BinaryArray::from(vec![&b"\x01\x01\0\0"[..], b"\x01\x01\0\0"]);
    let columns: Vec<(&str, ArrayRef)> =
        vec![("date", Arc::new(paris)), ("n", Arc::new(grades)), ("geometry", Arc::new(geometry))];
    let pandas = r#"{"index_columns": [{"kind": "range", "name": "year", "start": 2000, "stop": 2010, "step": 5}]}"#;
    for compression in
        [Compression::GZIP(Default::default()), Compression::LZ4_RAW, Compression::ZSTD(Default::default())]
    {
        let file = parquet_of(columns.clone(), pandas, compression);
        assert_eq!(csv(&file), "date,n,year\n2020-01-01T00:00:00+01:00,2,2000\n2020-06-01T00:00:00+02:00,1,2005\n");
        assert_eq!(read_with(&file, &Options::default()).unwrap().column("n").unwrap().cell(0), Cell::Integer(2));
        assert!(warnings(&file, &Options::default()).contains("column `geometry` is left out"));
        assert_eq!(warnings(&file, &options(json!({"leave_out": ["geometry"]}))), "");
    }
}

#[test]
fn the_exports_of_gauges_and_of_r_are_read() {
    let rdb = "# made-up peaks\nsite_no\tpeak_dt\tpeak_va\n15s\t10d\t8s\n00000001\t2001-06-08\t380\n";
    assert_eq!(csv(rdb), "site_no,peak_dt,peak_va\n00000001,2001-06-08,380\n");
    let gauge = "Messstelle: ;Musterbach\nPegelnullpunkt:\n  01.01.1990 ;500,00\nEinheit: ;m³/s\nWerte:\n\
                 01.06.2020 00:00:00 ;  0,574\n01.06.2020 01:00:00 ;  1,25\n";
    assert_eq!(csv(gauge), "column_1,column_2\n2020-06-01T00:00:00,0.574\n2020-06-01T01:00:00,1.25\n");
    for mark in ["\t", ",", ";", " "] {
        let table = "\"time\"|\"event\"\n\"1\"|9|1\n\"2\"|13|0\n".replace('|', mark);
        assert_eq!(csv(table), "column_1,time,event\n1,9,1\n2,13,0\n", "`{mark}`");
    }
}

#[test]
fn a_chainage_and_a_day_number_are_read() {
    assert_eq!(csv("x_m,z_m\n0+050,900\nPK 1+020.5,880\n"), "x_m,z_m\n50,900\n1020.5,880\n");
    assert_eq!(csv_with("date,v\n43831,43831\n", &options(json!({"dates": "excel"}))), "date,v\n2020-01-01,43831\n");
}
