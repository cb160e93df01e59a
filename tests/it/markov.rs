//! Rates fitted to an owner's inspection records.

use std::f64::consts::LN_2;

use crate::project::{Project, numbers};
use crate::slips::warns;

/// The grades of 2000, 2004, 2012 and 2016, which lie whole numbers of 365.25 days apart. Zero is no visit.
const GRADES: [[usize; 4]; 6] = [[1, 1, 2, 3], [1, 2, 2, 0], [0, 1, 1, 2], [2, 2, 3, 3], [1, 0, 3, 3], [1, 1, 1, 1]];
const YEARS: [usize; 4] = [2000, 2004, 2012, 2016];
const SHOW: &str = "show p.yaml s";

fn project(with: &str, table: &str) -> Project {
    let fit = format!("s: {{uses: fit_markov, inputs: {{inspections: t}}, with: {{{with}}}}}");
    let project = Project::new(&format!("stages:\n  t: {{uses: read, with: {{path: t.csv}}}}\n  {fit}\n"));
    project.write("t.csv", table);
    project
}

/// One row a visit, the newest first. `row` is given the structure, the year and the grade.
fn long(header: &str, row: impl Fn(usize, usize, usize) -> String) -> String {
    let visits = (0..YEARS.len()).rev().flat_map(|visit| (0..GRADES.len()).map(move |dam| (dam, visit)));
    let made = visits.filter(|&(dam, visit)| GRADES[dam][visit] > 0);
    made.fold(format!("{header}\n"), |text, (dam, visit)| text + &row(dam, YEARS[visit], GRADES[dam][visit]) + "\n")
}

fn plain() -> String {
    long("structure,time,state", |dam, year, grade| format!("{dam},{year},{grade}"))
}

fn wide() -> String {
    let row = |(dam, grades): (usize, &[usize; 4])| {
        let cells = grades.map(|grade| if grade == 0 { String::new() } else { grade.to_string() });
        format!("B{dam},{},{},{}\n", ["stone", "concrete"][dam % 2], cells.join(","), 1000 * (dam + 1))
    };
    let header = "structure,material,grade_2000,grade_2004,grade_2012,grade_2016,price_eur\n".to_owned();
    header + &GRADES.iter().enumerate().map(row).collect::<String>()
}

#[test]
fn every_layout_gives_the_same_fit() {
    let fit = |with: &str, table: &str| {
        let rates = project(with, table).table("show p.yaml s --strict");
        ["rate_per_year", "low", "high"].map(|column| numbers(&rates, column))
    };
    let word = |grade: usize| ["Bon", "MOYEN", "Dégradé"][grade - 1];
    let french = long("Structure;Date;State", |dam, year, grade| format!("B{dam};23/06/{year};{}", word(grade)));
    let down = long("structure,year,state", |dam, year, grade| format!("{dam},{year},{}", 10 - grade));
    let layouts = [
        ("", wide()),
        ("", plain() + "0,2000,1\n"),
        ("states: [good, fair, poor], moves: [[good, fair], [fair, poor]]", plain()),
        ("states: [bon, moyen, dégradé], moves: [[1, 2], [2, 3]]", french),
        ("states: [9, 8, 7], moves: [[9, 8], [8, 7]]", down),
    ];
    let expected = fit("", &plain());
    for (with, table) in layouts {
        // Dates become years with a rounding error.
        let is_same = |(found, expected): (&f64, &f64)| (found / expected - 1.0).abs() < 1e-8;
        assert!(fit(with, &table).iter().flatten().zip(expected.iter().flatten()).all(is_same), "{table}");
    }
}

#[test]
fn the_latest_visits_keep_their_other_columns_and_groups_have_their_own_rates() {
    let project = project("states: [good, fair, poor]", &wide());
    let latest = project.ok("show p.yaml s.latest --format csv");
    let start = "structure,time,state,state_name,material,price_eur\nB0,2016,3,poor,stone,1000\nB1,2012,2,fair,";
    assert!(latest.starts_with(start), "{latest}");

    project.edit("p.yaml", "uses: fit_markov", "uses: fit_markov, by: [material]");
    assert_eq!(numbers(&project.table("show p.yaml s.fit"), "inspections"), [10.0, 11.0]);
    assert_eq!(numbers(&project.table("show p.yaml s.latest"), "price_eur").len(), 6);
}

#[test]
fn an_improved_grade_is_a_repair_or_a_disagreement() {
    let rates = |with: &str, more: &str| project(with, &(plain() + more)).table(SHOW);
    let improving = "9,2000,2\n9,2003,1\n9,2008,2\n";
    assert_eq!(rates("improved: repair", improving), rates("", "9,2003,1\n9,2008,2\n"));
    assert_eq!(rates("improved: keep_worst", improving), rates("", "9,2000,2\n9,2003,2\n9,2008,2\n"));
    let unsettled = project("", &(plain() + improving));
    unsettled.refuses(SHOW, &["1 grade(s) improve", "t.csv:24", "`improved: repair`", "`improved: keep_worst`"]);

    let down = long("structure,time,state", |dam, year, grade| format!("{dam},{year},{}", 4 - grade));
    project("", &down).refuses(SHOW, &["count down", "`states: [3, 2, 1]`"]);
    warns(&project("improved: repair", &down), SHOW, &["count down", "`states: [3, 2, 1]`"]);
}

#[test]
fn bad_records_are_refused_at_their_row() {
    let cases: [(&str, &str, &[&str]); 10] = [
        ("", "a,2000,1\na,2000,2", &["two grades on one date", "t.csv:3", "structure `a`"]),
        ("", "a,2000,1\na,2004,0", &["unknown grade `0`", "t.csv:3", "`states:"]),
        ("states: [good, poor]", "a,2000,good\na,2004,por", &["unknown grade `por`", "t.csv:3", "`poor`"]),
        ("moves: [[1, 2], [1, 3]]", "a,2000,2\na,2004,3", &["`moves` cannot give", "t.csv:3", "[2, 3]"]),
        ("", "a,2000,1\na,20004,2", &["centuries apart", "t.csv:3"]),
        ("", "a,2000,1\na,,2", &["invalid `time`", "t.csv:3"]),
        ("", "a,2000,1\n,2004,2", &["invalid `structure`", "t.csv:3"]),
        ("", "a,2000,1\nb,2004,2", &["no pair of visits"]),
        ("moves: [[2, 1]]", "a,2000,1\na,2004,2", &["invalid `moves`", "p.yaml:3", "[2, 1]"]),
        ("moves: [[1, 2], [1, 2]]", "a,2000,1\na,2004,2", &["listed twice"]),
    ];
    for (with, rows, words) in cases {
        project(with, &format!("structure,time,state\n{rows}\n")).refuses(SHOW, words);
    }
    project("", "structure,time,grade\na,2000,1\n").refuses(SHOW, &["no column `state`"]);
    project("", "structure,age,state\na,2000,1\n").refuses(SHOW, &["no column `date` or `time`"]);
}

#[test]
fn a_rate_that_is_not_identified_is_named() {
    let project = project("states: [good, fair, poor, bad, failed]", &plain());
    warns(&project, SHOW, &["from state `poor` to state `bad`", "from state `bad` to state `failed`"]);
    let rates = project.table(SHOW);
    assert!(rates[1]["identified"] == true && rates[2]["identified"] == false, "{rates}");
    assert!(rates[2]["rate_per_year"] == 0.0 && rates[2]["high"].is_null() && rates[3]["rate_per_year"].is_null());
    assert_eq!(project.table("show p.yaml s.laws")[2]["family"], "never");
}

#[test]
fn the_laws_give_maintenance_the_fitted_chain() {
    // In 2 years, half leave the first state, so its leaving rate is ln 2 / 2. Three in four of them go to the second.
    let rows = [1, 1, 1, 1, 2, 2, 2, 3].iter().enumerate().map(|(dam, grade)| format!("{dam},1,{grade}\n"));
    let project = project("moves: [[1, 2], [1, 3]]", &format!("structure,g2000,g2002\n{}", rows.collect::<String>()));
    let policy = "states: 3, operations: {rebuild: {years: 0.1, to: 1}}, strategies: {never: {do: {}}}";
    let with = format!("horizon_years: 10, histories: 20000, inspection_years: 1, {policy}");
    let maintenance = format!("  m: {{uses: maintenance, inputs: {{laws: s.laws}}, with: {{{with}}}}}\n");
    project.write("p.yaml", project.read("p.yaml") + &maintenance);

    let first_years = (1.0 - 1.0 / 32.0) / (LN_2 / 2.0);
    let exact = [first_years, 0.75 * (10.0 - first_years), 0.25 * (10.0 - first_years)];
    let sojourn = project.table("show p.yaml m");
    assert_eq!(numbers(&sojourn, "state"), [1.0, 2.0, 3.0]);
    for ((found, std_err), exact) in numbers(&sojourn, "years").iter().zip(numbers(&sojourn, "years_se")).zip(exact) {
        assert!((found - exact).abs() < 4.0 * std_err, "found {found} years, and not {exact}");
    }
}
