//! The Rust library, and `--input`.

use std::sync::mpsc;

use talweg::Study;
use talweg::arrow_array::cast::AsArray;
use talweg::arrow_array::types::Float64Type;

use crate::project::{Project, numbers};

fn project() -> Project {
    let project = Project::new(
        "params: {share: 1.0, unused: 0}
stages:
  events: {uses: read, with: {path: a.csv, convert: true, columns: {volume_m3: V (1000 m3)}}}
  total: {uses: sql, inputs: {t: events}, with: {query: select $share * sum(volume_m3) as volume_m3 from t}}",
    );
    project.write("a.csv", "V (1000 m3)\n1.5\n2\n").write("other/b.csv", "volume_m3\n40\n");
    project
}

#[test]
fn a_study_takes_parameters_and_files_and_gives_arrow_with_units() {
    let project = project();
    let (sender, warnings) = mpsc::channel();
    let study =
        Study::open(project.path("p.yaml")).unwrap().on_warning(move |text| sender.send(text.to_owned()).unwrap());
    let total = |study: &Study| study.table("total").unwrap().column(0).as_primitive::<Float64Type>().value(0);
    let study = study.set("share", 0.5).unwrap();
    assert_eq!(total(&study), 1750.0);
    assert_eq!(study.table("total").unwrap().schema().field(0).metadata().get("unit").unwrap(), "m3");
    assert!(warnings.try_recv().unwrap().contains("nothing uses the parameter `unused`"));
    assert!(study.table("totl").unwrap_err().to_string().contains("did you mean `total`?"));
    assert_eq!(total(&study.input("events", project.path("other/b.csv")).unwrap()), 20.0);
    assert_eq!(project.ran("--set share=0.5"), [""; 0], "the command line finds the library's results");
}

#[test]
fn input_replaces_the_file_of_a_read_stage_only() {
    let project = project();
    assert_eq!(numbers(&project.table("show p.yaml total --input events=other/b.csv"), "volume_m3"), [40.0]);
    project.refuses("show p.yaml total --input total=other/b.csv", &["--input total"]);
    project.refuses("show p.yaml total --input events=c.csv", &["cannot read", "c.csv"]);
}
