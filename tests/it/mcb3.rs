use crate::project::{Project, numbers, text};
use crate::slips::warns;

/// A basin with a slit, then a bridge. The event is long and the basin small, so the flow is nearly steady at its peak.
fn folder() -> Project {
    let project = Project::empty();
    let ranges = |name: &str| ["min", "BestEstimate", "max"].map(|part| format!("{name}_{part}")).join("\t");
    let events = ["Volume", "PeakDischarge", "TimeLag", "DepositionSlope"].map(ranges).join("\t");
    project
        .write("in/Events.txt", format!("Name\t{events}\r\n100\t30000\t40000\t60000\t15\t20\t30\t0.5\t0.5\t0.5\t0.04\t0.06\t0.08\r\n"))
        .write("in/InitialConditions.txt", format!("Name\t{}\t{}\nEmpty\t0\t0\t0\t0\t0\t0\n1 m jam\t0\t0\t0\t1\t1\t1\n", ranges("DepositHeight"), ranges("JammingHeight")))
        .write("in/RangeOfBoulders.txt", "Diameter_min\tDiameter_max\tNumber_BestEstimate\tNumber_min\tNumber_max\tReferenceVolume\n2\t3\t3\t1\t5\t10000\n")
        .write("in/StructureList.txt", "Variable\tValue\nStructure\tplage é\nInitialCondition\t1 m jam\nTransferDownstream\tMixing 2000\nStructure\tpont\nInitialCondition\tEmpty")
        .write("in/plage é/ElevationStorageCurves.txt", "Z S0.08 S0.04\n100 0 0\n110 500 1500\n")
        .write("in/plage é/Opening.txt", b"Number,Type,Width,BaseLevel,TopLevel,SideAngle,Comment\n1,slit,2.5,100,108,90,\n2,weir,10,108,110,45,cr\xeate\n")
        .write("in/pont/bridge.txt", "width\tslope\n6\t0.1\n")
        .write("in/pont/Opening.txt", "Number,Type,Width,BaseLevel,TopLevel,SideAngle,Comment\n1,slot,6,50,54,90\n");
    project
}

#[test]
fn an_imported_event_gives_the_steady_levels_worked_by_hand() {
    let project = folder();
    project.ok("import mcb3 in --to study");
    let table = project.table("show study summary --set boulders=false --set runs=1");
    // Q = 1.9194 w h^1.5 passes 20 m³/s at these depths. The basin, halfway between its curves, holds 100 m³ a metre.
    let [slit_m, bridge_m] = [2.5, 6.0].map(|width_m: f64| (20.0 / (1.9194 * width_m)).powf(2.0 / 3.0));
    let expected = [
        ("max_level_m", [101.0 + slit_m, 50.0 + bridge_m]),
        ("max_stored_m3", [100.0 * (1.0 + slit_m), 6.0 * bridge_m * bridge_m / 0.08]),
    ];
    for ((column, expected), tolerance) in expected.into_iter().zip([0.02, 3.0]) {
        // Storage delays the peak by about 10 s of a 2,000 s limb, which takes under 1 % off the depths.
        assert!(
            numbers(&table, column).iter().zip(expected).all(|(found, expected)| (found - expected).abs() < tolerance),
            "{table}"
        );
    }
    project.refuses("show study summary --set event=10", &["did you mean `100`?"]);
}

#[test]
fn boulders_jam_ranges_are_sampled_and_the_basin_gets_a_maintenance_study() {
    let project = folder();
    project.ok("import mcb3 in --to study");
    let first = |flags: &str, column: &str| {
        numbers(&project.table(&format!("show study summary --set runs=20 {flags}")), column).into_iter().step_by(2)
    };
    assert!(
        first("", "final_stored_m3").filter(|&stored_m3| stored_m3 > 290.0).count() > 15,
        "a boulder raises the sill by 2 m or more"
    );
    let peaks: Vec<f64> = first("--set sample=true", "peak_in_m3s").collect();
    assert!(peaks.iter().all(|peak| (15.0..30.0).contains(peak)) && peaks[0] != peaks[1]);
    project.ok("run study --set runs=3");
    project.ok("run study/maintenance.yaml --set scenarios=20 --set histories=100");
}

#[test]
fn all_runs_at_once_give_what_one_at_a_time_gives() {
    let project = folder();
    project.ok("import mcb3 in --to study");
    let tables = || {
        ["summary --set jam_window_s=2.5", "routed", "first_run"]
            .map(|table| project.table(&format!("show study {table} --set runs=40 --set sample=true")))
    };
    let at_once = tables();
    assert_eq!(at_once[2][1], at_once[1][1], "the traced run is the first");
    assert_ne!(numbers(&at_once[0], "released_m3"), numbers(&at_once[1], "released_m3"));
    project.edit("study/pipeline.yaml", "uses: barrier_series", "uses: barrier_series\n    by: run\n    streams: run");
    assert_eq!(tables(), at_once);
}

#[test]
fn a_faulty_folder_is_refused_at_its_line() {
    let refuses = |file: &str, old: &str, new: &str, words: &[&str]| {
        let project = folder();
        project.edit(file, old, new).refuses("import mcb3 in --to study", words);
        assert!(!project.path("study").exists());
    };
    refuses("in/StructureList.txt", "1 m jam", "1 m jams", &["StructureList.txt:3", "did you mean `1 m jam`?"]);
    refuses("in/StructureList.txt", "Mixing 2000", "Mixing", &["StructureList.txt:4"]);
    refuses("in/StructureList.txt", "pont", "bridge", &["StructureList.txt:5", "Opening.txt"]);
    refuses("in/plage é/ElevationStorageCurves.txt", "S0.04", "flat", &["ElevationStorageCurves.txt:1", "`flat`"]);
}

#[test]
fn a_slit_whose_top_is_its_base_never_jams_and_an_unknown_height_is_zero() {
    let project = folder();
    project.write("in/plage é/Opening.txt", "Type,Width,BaseLevel,TopLevel,SideAngle\nslit,2.5,100,100,90\n");
    project.edit("in/InitialConditions.txt", "0\t0\t0\t1\t1\t1", "NA\tNA\tNA\tNA\tNA\tNA");
    project.ok("import mcb3 in --to study");
    let first = |flags: &str| project.table(&format!("show study summary --set runs=1 {flags}"))[0].clone();
    assert_eq!(first(""), first("--set boulders=false"));
    // As in the first test, with no initial jam.
    assert!(
        (first("")["max_level_m"].as_f64().unwrap() - 100.0 - (20.0 / (1.9194 * 2.5_f64)).powf(2.0 / 3.0)).abs() < 0.02
    );
}

#[test]
fn slopes_in_percent_are_converted_with_a_warning() {
    let summary = "show study summary --set runs=1";
    let fractions = folder();
    fractions.ok("import mcb3 in --to study");
    let percent = folder();
    percent.edit("in/Events.txt", "0.04\t0.06\t0.08", "4\t6\t8").edit("in/pont/bridge.txt", "0.1", "10");
    percent.edit("in/plage é/ElevationStorageCurves.txt", "S0.08 S0.04", "S8 S4");
    let said = text(&percent.output("import mcb3 in --to study").stderr);
    assert_eq!(said.matches("taken to be in percent").count(), 3, "{said}");
    assert_eq!(percent.table(summary), fractions.table(summary));

    fractions.edit("study/data/events.csv", ",0.06,", ",6,").refuses(summary, &["3 % is 0.03"]);
}

#[test]
fn an_opening_under_a_misspelt_structure_is_warned_of() {
    let project = folder();
    project.ok("import mcb3 in --to study");
    project.edit("study/data/openings.csv", "plage é,weir", "plage e,weir");
    warns(&project, "show study summary --set runs=1", &["openings.csv:3", "`plage e`"]);
}
