//! `explain`, `pack`, `check` and `serve`.

use std::io::{BufRead, BufReader, Cursor, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Stdio};

use serde_json::Value;
use zip::write::SimpleFileOptions;

use crate::project::{Project, text};

const PIPELINE: &str = "\
params: {price_eur: 10, sheet: a.csv}
stages:
  works: {uses: read, with: {path: $sheet}}
  costs: {uses: sql, inputs: {works: works}, with: {query: 'select strategy, hours * $price_eur as cost_eur from works'}}
report:
  title: Costs
  sections: [{title: Costs, blocks: [{table: {id: bill, from: costs}}]}]
";

fn study() -> Project {
    let project = Project::new(PIPELINE);
    project.write("a.csv", "strategy,hours\n1,3\n2,5\n");
    project
}

fn entries(project: &Project, name: &str) -> Vec<(String, Vec<u8>)> {
    let mut zip = zip::ZipArchive::new(std::fs::File::open(project.path(name)).unwrap()).unwrap();
    let count = zip.len();
    let entry = |index| {
        let (mut entry, mut bytes) = (zip.by_index(index).unwrap(), Vec::new());
        entry.read_to_end(&mut bytes).unwrap();
        (text(entry.name_raw()), bytes)
    };
    (0..count).map(entry).collect()
}

/// An empty folder with these entries as `s.zip`.
fn received(entries: &[(String, Vec<u8>)]) -> Project {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in entries {
        zip.start_file(name, SimpleFileOptions::default()).unwrap();
        zip.write_all(bytes).unwrap();
    }
    let project = Project::empty();
    project.write("s.zip", zip.finish().unwrap().into_inner());
    project
}

fn edited(entries: &[(String, Vec<u8>)], file: &str, old: &str, new: &str) -> Project {
    let edit = |(name, bytes): &(String, Vec<u8>)| {
        (name.clone(), if name == file { text(bytes).replace(old, new).into_bytes() } else { bytes.clone() })
    };
    received(&entries.iter().map(edit).collect::<Vec<_>>())
}

#[test]
fn a_table_of_the_claret_is_traced_to_its_equations_and_files() {
    let trail = Project::empty().ok("explain claret table-8");
    for part in [
        "inspection_costs (costs",
        "Σ cᵢ E[Nᵢ]",
        "dV/dt",
        "for each   inspection_years = 1, 0.5, 2",
        "parameter  thresholds_m3 = [",
        "file       ../data/claret/",
    ] {
        assert!(trail.contains(part), "`{part}` is not in:\n{trail}");
    }
    assert_eq!(Project::empty().ok("explain claret reports/claret/tables/table-8.csv"), trail);
    assert!(Project::empty().fails("explain claret tabel-8", 2).contains("`table-8`"));
}

#[test]
fn a_pack_checks_out_elsewhere_and_an_edit_to_it_does_not() {
    let (project, elsewhere) = (study(), Project::empty());
    elsewhere.write("b.csv", "strategy,hours\n1,3\n2,7\n");
    project.ok(&format!(
        "pack p.yaml --set price_eur=11 --input works={} --output s.zip",
        elsewhere.path("b.csv").display()
    ));
    let packed = entries(&project, "s.zip");
    for folder in [&project, &elsewhere].map(|own| own.path("").file_name().unwrap().to_str().unwrap().to_owned()) {
        assert!(packed.iter().all(|(name, bytes)| !name.contains(&folder) && !text(bytes).contains(&folder)));
    }
    drop((project, elsewhere));
    assert!(received(&packed).ok("check s.zip").contains("checks out"));

    for (file, old, new) in [
        ("report/tables/bill.csv", "77", "76"),
        ("report/report.html", ">77<", ">76<"),
        ("study/given/works/b.csv", "2,7", "2,6"),
    ] {
        let output = edited(&packed, file, old, new).output("check s.zip");
        assert_eq!(output.status.code(), Some(1), "{file}: {}", text(&output.stderr));
        assert!(text(&output.stdout).contains("77"), "{}", text(&output.stdout));
    }
}

#[test]
fn a_swapped_result_is_told_by_its_value_and_a_doubled_entry_is_refused() {
    let project = study();
    project.ok("pack p.yaml --output s.zip");
    project.ok("show p.yaml costs --set price_eur=13 --output other.parquet");
    let mut packed = entries(&project, "s.zip");
    let doubled = received(&[&[("study/A.csv".to_owned(), b"strategy,hours\n".to_vec())], &packed[..]].concat());
    let result = packed.iter_mut().find(|(name, _)| name == "results/costs.parquet").unwrap();
    result.1 = std::fs::read(project.path("other.parquet")).unwrap();
    let found: Value = serde_json::from_slice(&received(&packed).output("check s.zip --format json").stdout).unwrap();
    assert_eq!(["row", "column", "before", "after"].map(|key| &found[0][key]), ["strategy=1", "cost_eur", "39", "30"]);

    // No zip writer allows one name twice, so the second is renamed in the bytes.
    let mut bytes = std::fs::read(doubled.path("s.zip")).unwrap();
    while let Some(at) = bytes.windows(11).position(|name| name == b"study/A.csv") {
        bytes[at + 6] = b'a';
    }
    doubled.write("s.zip", bytes).refuses("check s.zip", &["two entries of one name"]);
}

#[test]
fn a_pack_names_no_temporary_folder_and_says_why_a_path_cannot_move() {
    let project = study();
    let said = text(
        &project.edit("p.yaml", "price_eur: 10", "idle: 1, price_eur: 10").output("pack p.yaml --output s.zip").stderr,
    );
    assert!(said.contains("warning: s.zip: study/p.yaml:1"), "{said}");

    project.write("site/pipeline.yaml", PIPELINE.replace("a.csv", "../site/a.csv"));
    project
        .write("site/a.csv", project.read("a.csv"))
        .refuses("pack site --output t.zip", &["cannot be moved", "shortest path"]);
    project.edit("site/pipeline.yaml", "../site/a.csv", "a.csv").ok("pack site --output t.zip");
}

#[test]
fn a_report_lists_its_inputs_with_their_sources_and_what_the_run_changed() {
    let project = study();
    let sources = "  input_sources: {price_eur: The 2024 contract, works: The foreman}\n  sections:";
    project.edit("p.yaml", "  sections:", sources).edit(
        "p.yaml",
        "stages:",
        "uncertain: {price_eur: {uniform: [8, 12]}}\nstages:",
    );
    project.ok("run p.yaml --set works[2].hours=6");
    let page = project.read("reports/p/report.html");
    for part in [
        r#"<td>price_eur</td><td>10</td><td>€</td><td class="prose">The 2024 contract</td>"#,
        "Changed for this run. Before that: The foreman",
        r#"<td>works[2].hours</td><td class="code">6</td>"#,
        "<td>price_eur</td><td>uniform: [8, 12]</td>",
        r#"<td class="n ">2</td><td class="n ">6</td>"#,
    ] {
        assert!(page.contains(part), "`{part}` is not in:\n{page}");
    }
    let found = project.table("diff p.yaml --set works[2].hours=6");
    assert_eq!(["kind", "name", "after"].map(|key| &found[0][key]), ["set", "works[2].hours", "6"]);
    project.edit("p.yaml", "works: The", "work: The").refuses("run p.yaml", &["p.yaml:8", "`works`"]);
}

#[test]
fn a_report_lists_the_inputs_of_a_used_pipeline_and_marks_a_parameter_that_a_stage_does_not_take() {
    let project = study();
    project.edit("p.yaml", "  sections:", "  input_sources: {price_eur: The 2024 contract}\n  sections:");
    project.write("b.csv", (1..20).fold("strategy,hours\n".to_owned(), |text, row| text + &format!("s{row},{row}\n")));
    project.write(
        "q.yaml",
        "use: {site: {path: p.yaml, params: {price_eur: 55}}}
stages: {total: {uses: sql, inputs: {t: site/costs}, with: {query: select * from t}}}",
    );
    project.ok("run q.yaml --set site/works.path=b.csv");
    let page = project.read("reports/q/report.html").replace("&#x2f;", "/");
    for part in [
        r#"<td>site/price_eur</td><td>55</td><td>€</td><td class="prose">The 2024 contract"#,
        "<td>a.csv<small>(not for site/works.path)</small>",
        r#"<td>strategy</td><td></td><td class="n ">not numbers</td>"#,
        r#"<td class="n ">1</td><td class="n ">19</td>"#,
    ] {
        assert!(page.contains(part), "`{part}` is not in:\n{page}");
    }
}

#[test]
fn a_later_include_wins_and_a_stage_named_with_brackets_is_listed_as_its_own() {
    let project = study();
    project.write(
        "later.yaml",
        "params: {price_eur: 55}
stages: {costs (old): {like: costs}}
report: {sections: [{title: Old costs, blocks: [{table: {id: old, from: costs (old)}}]}]}",
    );
    project.write("q.yaml", "include: [p.yaml, later.yaml]").ok("run q.yaml");
    let page = project.read("reports/q/report.html");
    assert!(page.contains("<td>price_eur</td><td>55</td>"), "{page}");
    assert!(page.contains("<td>costs (old)</td>"), "{page}");
    assert!(page.find("Old costs</h2>").unwrap() < page.find(">Costs</h2>").unwrap());
}

#[test]
fn a_pack_keeps_the_seed_that_it_was_given() {
    let project = study();
    project.ok("pack p.yaml --seed 7 --output s.zip");
    let packed = entries(&project, "s.zip");
    let file = |wanted: &str| text(&packed.iter().find(|(name, _)| name == wanted).unwrap().1);
    assert_eq!(serde_json::from_str::<Value>(&file("report/provenance.json")).unwrap()["seed"], 7);
    assert!(file("report/report.html").contains("Changed for this run: the seed."));
    received(&packed).ok("check s.zip");
}

#[test]
fn a_received_pack_reaches_nothing_outside_itself() {
    let project = study();
    project.ok("pack p.yaml --output s.zip");
    let packed = entries(&project, "s.zip");
    received(&[&packed[..], &[("../out.txt".to_owned(), Vec::new())]].concat()).refuses("check s.zip", &["outside"]);
    let outside = project.path("a.csv").display().to_string();
    edited(&packed, "study/p.yaml", "a.csv", &outside).refuses("check s.zip", &["outside its pack"]);
    let script =
        format!("stages:\n  mark: {{uses: command, with: {{run: [touch, {}]}}}}\n", project.path("ran").display());
    edited(&packed, "study/p.yaml", "stages:\n", &script).refuses("check s.zip", &["--allow-commands"]);
    assert!(!project.path("ran").exists());
    project.refuses("pack p.yaml --output a.csv", &["would replace"]);
}

#[test]
fn a_reports_folder_checks_out_until_a_cell_is_edited() {
    let project = study();
    project.ok("run p.yaml --set price_eur=12");
    project.ok("check reports/p");
    let output = project.edit("reports/p/tables/bill.csv", "60", "61").output("check reports/p --format json");
    let found: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert_eq!(["row", "column", "before", "after"].map(|key| &found[0][key]), ["strategy=2", "cost_eur", "61", "60"]);
    for input in ["a.csv", "reports/p/tables/bill.csv"] {
        project.refuses(&format!("check reports/p --output {input}"), &["would replace an input"]);
    }
    project.edit("reports/p/tables/bill.csv", "61", "60").write("reports/p/tables/more.csv", "a\n1\n");
    project.fails("check reports/p", 1);
}

#[test]
fn a_study_keeps_its_name_and_is_told_from_its_twin() {
    let project = Project::empty();
    for (folder, hours) in [("lower", 3), ("upper", 4)] {
        project.write(&format!("{folder}/pipeline.yaml"), PIPELINE);
        project.write(&format!("{folder}/a.csv"), format!("strategy,hours\n1,{hours}\n"));
    }
    project.ok("run upper --out out");
    project.ok("check out");
    project.ok(&format!("run upper --set works.path={} --out other", project.path("lower/a.csv").display()));
    project.ok("check other --pipeline upper");
    project.ok(&format!("pack upper --set works.path={} --output s.zip", project.path("lower/a.csv").display()));
    let packed = entries(&project, "s.zip");
    assert!(packed.iter().any(|(name, _)| name == "study/given/works/a.csv"));
    assert!(packed.iter().any(|(_, bytes)| text(bytes).contains(r#""name": "upper""#)));
    received(&packed).ok("check s.zip");
}

struct Served(Child, String);

impl Served {
    fn ask(&self, line: &str, headers: &str, body: &str) -> String {
        let mut stream = TcpStream::connect(&self.1).unwrap();
        let host = if headers.contains("Host") { String::new() } else { format!("Host: {}\r\n", self.1) };
        write!(stream, "{line} HTTP/1.0\r\n{host}{headers}Content-Length: {}\r\n\r\n{body}", body.len()).unwrap();
        std::io::read_to_string(stream).unwrap()
    }
}

impl Drop for Served {
    fn drop(&mut self) {
        self.0.kill().and_then(|()| self.0.wait()).unwrap();
    }
}

#[test]
fn the_served_page_follows_its_controls_and_answers_no_one_else() {
    let project = study();
    project.edit("p.yaml", "sheet: a.csv", "stem: a, crew: north").edit("p.yaml", "$sheet", "'${stem}.csv'");
    project.edit("p.yaml", "select strategy", "select $crew as crew, strategy");
    let mut child = project.command("serve p.yaml").stdout(Stdio::piped()).spawn().unwrap();
    let line = BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    let served = Served(child, line.split('/').nth(2).unwrap().to_owned());
    assert!(
        served
            .ask("POST /change", "", r#"{"price_eur": "13", "crew": "south"}"#)
            .contains("talweg run p.yaml --set price_eur=13 --set 'crew=")
    );
    while !served.ask("GET /status", "", "").contains(r#""answered":1"#) {
        std::thread::sleep(std::time::Duration::from_millis(20));
    }
    assert!(served.ask("GET /report/tables/bill.csv", "", "").ends_with("south,2,65\n"));

    for (line, headers, body, status) in [
        ("POST /change", "", r#"{"price_eur": "1 from works"}"#, " 422 "),
        ("POST /change", "", r#"{"stem": "a"}"#, " 422 "),
        ("POST /change", "", r#"{"crew": "../a.csv"}"#, " 422 "),
        ("POST /change", "", r#"{"works": "1"}"#, " 422 "),
        ("POST /change", "Origin: http://other.invalid\r\n", "{}", " 403 "),
        ("GET /", "Host: other.invalid\r\n", "", " 403 "),
        ("GET /report/../a.csv", "", "", " 404 "),
    ] {
        assert!(served.ask(line, headers, body).lines().next().unwrap().contains(status), "{line} {headers} {body}");
    }
}
