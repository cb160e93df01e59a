use serde_json::json;

use super::*;

const BASINS: &str = "Basin,Area,Crest,Top,Capacity\n,Sq. mi.,Ft.,AMSL,Cu yds\nUpper,2,1000,1010,1000\n";

#[test]
fn a_row_of_units_is_converted_and_a_datum_is_asked_about() {
    let columns = json!({"area_km2": "Area", "crest_m": "Crest", "top_m": "Top", "capacity_m3": "Capacity"});
    let converting = options(json!({"convert": true, "columns": columns}));
    assert!(warnings(BASINS, &converting).contains("the file says `AMSL`"));
    let told = options(json!({"convert": true, "columns": columns, "units": {"top_m": "ft"}}));
    assert_eq!(warnings(BASINS, &told), "");
    // 1 mile is 1.609344 km, 1 foot 0.3048 m and 1 yard 0.9144 m, exactly.
    let table = read_with(BASINS, &told).unwrap();
    for (name, value) in
        [("area_km2", 5.179_976_220_672), ("crest_m", 304.8), ("top_m", 307.848), ("capacity_m3", 764.554_857_984)]
    {
        assert!((table.column(name).unwrap().cell(0).number().unwrap() / value - 1.0).abs() < 1e-14, "{name}");
    }
    assert_eq!(csv(BASINS), "Basin,Area,Crest,Top,Capacity\nUpper,2,1000,1010,1000\n");
}

#[test]
fn a_slope_with_no_unit_in_its_name_is_a_fraction() {
    let columns = json!({"slope": "Pente (%)", "time": "Durée (ans)", "d50_m": "d50_cm"});
    let text = "Pente (%),Durée (ans),d50_cm\n8,3,35\n";
    assert_eq!(
        csv_with(text, &options(json!({"convert": true, "columns": columns}))),
        "slope,time,d50_m\n0.08,3,0.35\n"
    );
    assert!(warnings(text, &options(json!({"columns": columns}))).contains("`Pente (%)` is in %"));
}

#[test]
fn a_row_of_units_that_belies_a_name_is_told_with_no_rename() {
    assert!(warnings("year,volume_m3\n-,10^3 m3\n2020,4\n", &Options::default()).contains("is in 1000 m3"));
}

#[test]
fn what_cannot_be_converted_is_refused() {
    let converting = options(json!({"convert": true, "columns": {"volume_m3": "column_1"}}));
    assert!(csv_with("Area (ha),x\n1,1\n", &converting).contains("they measure different things"));
    assert!(csv_with("V (Mm3),x\n1,1\n~2,1\n3,1\n", &converting).contains("`types: {volume_m3: real}`"));
    assert!(warnings("V (Mm3),x\n1,1\n-9999,1\n", &converting).contains("`missing: [-9999]`"));
}
