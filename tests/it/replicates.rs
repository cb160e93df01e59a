//! Replicates, declared doubts, and the intervals of `answer`.

use talweg_core::random::Seed;

use crate::project::{Project, numbers, with_status};

/// Option 1 costs `a`, and option 2 costs `b`.
const TWO: &str = "params: {a: 10, b: 11}
replicates: 2000
uncertain:
  a: {normal: [10, 2]}
stages:
  costs:
    uses: sql
    with: {query: 'select 1 as strategy, $a * 1.0 as cost_eur union all select 2, $b * 1.0'}
  answer: {uses: answer, inputs: {table: costs}}
";

#[test]
fn a_declared_doubt_gives_its_own_quantiles_and_chance() {
    let project = Project::new(TWO);
    let answer = project.table("show p.yaml answer --strict");
    // 10 ± 1.96 × 2, and Φ(½). From 2,000 draws an end is off by 0.12, and the chance by 0.01. Allow three times that.
    let [low, high, chance] = ["cost_eur_low", "cost_eur_high", "chance_cheapest"].map(|name| numbers(&answer, name));
    assert!(
        (low[0] - 6.08).abs() < 0.36 && (high[0] - 13.92).abs() < 0.36 && (chance[0] - 0.691).abs() < 0.03,
        "{answer}"
    );
    assert_eq!((numbers(&answer, "cost_eur"), &answer[0]["holds"]), (vec![10.0, 11.0], &"the declared doubts".into()));
    assert!((low[1] - 11.0).abs() < 1e-9 && (high[1] - 11.0).abs() < 1e-9);
    assert_eq!(project.table("show p.yaml answer.ranking")[1]["distinct"], false);
    assert_eq!(
        project.ok("show p.yaml answer --format csv -j 1 --store other"),
        project.ok("show p.yaml answer --format csv")
    );
    // A value that is set is no longer in doubt.
    assert_eq!(project.table("show p.yaml answer --set a=12")[0]["holds"], "nothing");
}

#[test]
fn slips_among_the_doubts_are_told() {
    for (old, new, words) in [
        ("a: {normal", "c: {normal", &["p.yaml:4", "unknown parameter `c`"][..]),
        ("normal: [10, 2]", "normal: [10]", &["p.yaml:4", "write `[mean, sd]`"]),
        ("normal: [10, 2]", "triangular: [9, 12, 11]", &["its numbers fall"]),
        ("normal: [10, 2]", "lognormal: [55000, 0.2]", &["median"]),
        ("normal: [10, 2]", "uniform: [20, 30]", &["`a` lies outside its own law"]),
        ("normal: [10, 2]", "gauss: [10, 2]", &["unknown choice `gauss`"]),
        ("replicates: 2000", "replicates: 10", &["too few replicates"]),
        ("replicates: 2000", "replicates: {pool: cots}", &["did you mean `costs`?"]),
        ("  answer: {uses: answer, inputs: {table: costs}}\n", "", &["nothing uses `uncertain`"]),
    ] {
        let project = Project::new(TWO);
        project.edit("p.yaml", old, new).write("p.yaml", project.read("p.yaml").replace("2000", "50"));
        project.refuses("run p.yaml --strict", words);
    }
}

/// A record of 40 years, at one event a year, whose volumes are exponential with a mean of 5,000 m³.
fn record(seed: u64, years: f64) -> String {
    let mut stream = Seed::new(seed).stream();
    let mut text = "date,volume_m3\n".to_owned();
    let mut time_years = stream.exponential();
    while time_years < years {
        text += &format!("{}-07,{:.1}\n", 1500 + time_years as usize, 1.0 + 5000.0 * stream.exponential());
        time_years += stream.exponential();
    }
    text
}

/// The basin example's first stages, and a cost that is known: the mean volume a year, at 1 € for each m³.
const RECORD: &str = "params: {last: 1539}
replicates: 100
stages:
  records: {uses: read, with: {path: events.csv}}
  volumes: {uses: fit_gpd, inputs: {events: records}, with: {column: volume_m3}}
  rate: {uses: event_rate, inputs: {events: records}, with: {first_year: 1500, last_year: $last}}
  events:
    uses: debris_flows
    inputs: {volumes: volumes, rate: rate, season: rate.season}
    with: {scenarios: 300, horizon_years: 10}
  costs:
    uses: sql
    inputs: {events: events}
    with: {query: 'select 1 as strategy, sum(volume_m3) / max(scenario) / 10 as cost_eur from events'}
  answer: {uses: answer, inputs: {table: costs}}
";

#[test]
fn the_interval_covers_a_known_cost_and_narrows_as_the_record_grows() {
    let project = Project::new(RECORD);
    let interval = |seed: u64, years: f64| {
        project.write("events.csv", record(seed, years));
        let answer = project.table(&format!("show p.yaml answer --seed {seed} --set last={}", 1499.0 + years));
        (numbers(&answer, "cost_eur_low")[0], numbers(&answer, "cost_eur_high")[0])
    };
    let short: Vec<(f64, f64)> = (0..30).map(|seed| interval(seed, 40.0)).collect();
    // An interval that covers 93 times in 100 falls below 24 in 30 once in 250.
    assert!(short.iter().filter(|(low, high)| (*low..*high).contains(&5000.0)).count() >= 24, "{short:?}");
    // The volume of T years has a deviation of 5,000 √(2 / T) a year, and the scenarios add 130: 3.92 of them are 4,400
    // for 40 years, and 1,500 for 400. One width is off by a fifth, so the mean of 30 by 4 % and that of 3 by 8 %.
    let mean_width = |ends: &[(f64, f64)]| ends.iter().map(|(low, high)| high - low).sum::<f64>() / ends.len() as f64;
    assert!((mean_width(&short) / 4400.0 - 1.0).abs() < 0.15, "{}", mean_width(&short));
    let long = mean_width(&[0, 1, 2].map(|seed| interval(seed, 400.0)));
    assert!((long / 1500.0 - 1.0).abs() < 0.3, "{long}");
    assert_eq!(project.table("show p.yaml answer.sources --set last=1899")[0]["source"], "record");
}

#[test]
fn replicates_that_fail_are_counted_and_sums_are_noticed() {
    let project = Project::new(RECORD);
    // Of six events drawn again, fewer than the five of a fit come back 28 times in 100.
    project.write(
        "events.csv",
        "date,volume_m3\n1501-07,900\n1509-07,2500\n1515-07,400\n1522-07,7000\n1530-07,1500\n1538-07,4000\n",
    );
    project.refuses("show p.yaml answer --strict", &["of the 100 replicates are left out", "a fit needs at least 5"]);
    project.write("events.csv", record(1, 40.0)).edit("p.yaml", " / max(scenario)", "");
    project.refuses("show p.yaml answer --strict", &["do not resemble the base run"]);
}

#[test]
fn the_basin_example_leads_with_its_whole_interval_and_a_new_price_reruns_no_simulation() {
    let project = Project::empty();
    project.ok("init .");
    project.ok("run . --strict --set replicates=60");
    let answer = project.table("show . answer --set replicates=60");
    let [cost, low, high] = ["cost_eur", "cost_eur_low", "cost_eur_high"].map(|name| numbers(&answer, name)[3]);
    // 34 events leave the yearly volume in doubt by a fifth or more.
    assert!(low < 0.85 * cost && high > 1.15 * cost, "{answer}");
    assert!((numbers(&answer, "chance_cheapest").iter().sum::<f64>() - 1.0).abs() < 1e-9);
    let report = project.read("reports/basin/report.html");
    for words in [
        "uncertain in the record, the declared doubts, the scenarios and the histories",
        "more years of record",
        "gives up protection",
    ] {
        assert!(report.contains(words), "{words}");
    }
    let ran = with_status(&project.json("run . --json --set replicates=60 --set costs_eur.2=60000"), "ran");
    assert!(
        ran.contains(&"answer".to_owned())
            && ran.iter().all(|name| !name.contains("routing") && !name.contains("maintenance"))
    );
}

#[test]
fn a_key_a_cell_and_a_file_can_be_set_and_varied() {
    let project = Project::new(
        "stages:
  sizes: {uses: read, with: {path: a.csv}}
  drawn: {uses: sample_ranges, inputs: {table: sizes}, with: {runs: 2}}
  again: {like: drawn}
  own: {like: drawn, with: {runs: 1}}",
    );
    project.write("a.csv", "name,width_m\nx,1\ny,2\n").write("other/b.csv", "name,width_m\nx,7\n");
    let widths = |line: &str| numbers(&project.table(line), "width_m");
    assert_eq!(widths("show p.yaml sizes --set sizes[2].width_m=2.5"), [1.0, 2.5]);
    assert_eq!(widths("sweep p.yaml --vary sizes[1].width_m=3,4 --collect sizes --strict"), [3.0, 2.0, 4.0, 2.0]);
    assert_eq!(widths("sweep p.yaml --vary sizes=a.csv,other/b.csv --collect sizes --strict"), [1.0, 2.0, 7.0]);
    // A key reaches the stages that inherit it, even one that was left at its default.
    let rows = |stage: &str| widths(&format!("show p.yaml {stage} --set drawn.runs=3 --set drawn.sample=false")).len();
    assert_eq!(["drawn", "again", "own"].map(rows), [6, 6, 2]);
    project.refuses("show p.yaml sizes --set sizes[3].width_m=1", &["there is no row 3"]);
    project.refuses("show p.yaml sizes --set sizes[1].widht_m=1", &["did you mean `width_m`?"]);
    project.refuses("show p.yaml sizes --set sizes[1].width_m=wide", &["found `wide`"]);
    project.refuses("show p.yaml drawn --set drawn.run=1", &["did you mean `runs`?"]);
    project.refuses("show p.yaml drawn --set drawn[1].x=1", &["does not read a file"]);
    project.refuses("show p.yaml drawn --set dawn.runs=1", &["did you mean `drawn`?"]);
}
