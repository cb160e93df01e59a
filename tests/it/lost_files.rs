//! talweg replaces only what it wrote, and `diff` sees what was edited.

use crate::project::{Project, files_below, text};

const PIPELINE: &str = "
params: {x: 2}
stages:
  raw: {uses: read, with: {path: tables/events.csv}}
  events: {uses: sql, inputs: {raw: raw}, with: {query: 'select id, volume_m3 * $x as volume_m3 from raw'}}
";
const EVENTS: &str = "id,volume_m3\n1,500\n2,1500\n";

fn project() -> Project {
    let project = Project::new(PIPELINE);
    project.write("tables/events.csv", EVENTS);
    project
}

#[test]
fn no_output_replaces_an_input() {
    let project = project();
    project.refuses("run p.yaml --out .", &["tables/events.csv", "the study reads this file", "--out"]);
    project.refuses("show p.yaml events --output tables/events.csv", &["would replace an input"]);
    project.refuses("diff p.yaml --set x=3 --output tables/events.csv", &["would replace an input"]);
    assert_eq!(project.read("tables/events.csv"), EVENTS);

    project.write("out/sweep.csv", "x\n1\n2\n");
    project.refuses("sweep p.yaml --from out/sweep.csv --collect events --out out", &["out/sweep.csv"]);
    assert_eq!(project.read("out/sweep.csv"), "x\n1\n2\n");
}

#[test]
fn a_report_spares_the_users_files_and_keeps_a_copy_of_an_edited_one() {
    let project = project();
    project.write("mine/report.html", "mine").refuses("run p.yaml --out mine", &["talweg did not write this file"]);
    assert_eq!(files_below(&project.path("mine")).len(), 1);

    project.ok("run p.yaml --out out");
    project.write("out/tables/notes.csv", "mine").write("out/tables/events.md", "edited");
    project.ok("run p.yaml --out out --set x=3 --store other");
    assert_eq!(project.read("out/tables/notes.csv"), "mine");
    assert_eq!(files_below(&project.path("other/replaced")).into_values().collect::<Vec<_>>(), [b"edited"]);
}

#[test]
fn a_report_with_no_manifest_is_known_by_its_provenance() {
    let project = project();
    project.ok("run p.yaml --out out");
    std::fs::remove_file(project.path("out/talweg-manifest.json")).unwrap();
    project.ok("run p.yaml --out out --set x=3 --store other");
    assert!(project.read("out/tables/events.csv").contains("4500"));
}

#[test]
fn diff_sees_an_edit_in_a_reports_folder() {
    let project = project();
    let differs = |line: &str| {
        let output = project.output(&format!("diff {line} --exit-code --format csv"));
        assert_eq!(output.status.code(), Some(1), "{line}: {}", text(&output.stderr));
        text(&output.stdout)
    };
    project.ok("run p.yaml --out a");
    project.ok("run p.yaml --out b");
    project.ok("diff a b --exit-code");
    project.ok("diff a p.yaml --exit-code");
    project.edit("b/tables/events.csv", "3000", "300");
    let edit = "value,tables/events.csv,id=2,volume_m3,3000,300,-90";
    assert!(["a b", "p.yaml b", "a b --table events"].iter().all(|line| differs(line).contains(edit)));
    project.ok("diff a b");

    project.edit("b/report.html", "<body", "<body hidden").write("b/tables/raw.tex", "");
    assert!(differs("a b").contains("hash,report.html") && differs("a b").contains("hash,tables/raw.tex"));
    project.ok("run p.yaml --out c --set x=3");
    assert!(differs("c b").contains("tables/events.csv,id=2,volume_m3,4500,300"), "beside a real difference");
}

#[test]
fn a_sweeps_folder_records_its_design_and_can_be_compared() {
    let project = project();
    for (folder, values) in [("a", "1,2"), ("b", "1,2"), ("c", "1,3")] {
        project.ok(&format!("sweep p.yaml --vary x={values} --collect events --out {folder}"));
    }
    let provenance = project.read("a/provenance.json");
    assert!(
        ["p.yaml", "tables/events.csv", "x=1,2", "\"seed\"", "\"version\""]
            .iter()
            .all(|word| provenance.contains(word))
    );
    project.ok("diff a b --exit-code");
    assert!(project.ok("diff a c --format csv").contains("sweep,vary,,,\"x=1,2\",\"x=1,3\""));
    project.edit("b/sweep.csv", "3000", "3001").fails("diff a b --exit-code", 1);
}
