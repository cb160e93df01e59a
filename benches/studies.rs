//! Times the real binary. `cargo bench --bench studies -- WORD` runs the groups whose name holds the word.

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// A group of timings, made in an empty folder.
type Group = fn(&Path);

const GROUPS: [(&str, Group); 7] = [
    ("studies", studies),
    ("threads", threads),
    ("tenfold", tenfold),
    ("direct", direct),
    ("sweeps", sweeps),
    ("snakemake", snakemake),
    ("reader", reader),
];
const CLARET_SWEEP: &str = "sweep claret --set histories=1000 --collect costs --format csv";

fn main() {
    let words: Vec<String> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    println!("| What | Seconds | Peak memory (MB) |\n|---|--:|--:|");
    for (name, group) in GROUPS {
        if words.is_empty() || words.iter().any(|word| name.contains(word)) {
            let folder = tempfile::tempdir().unwrap();
            fs::create_dir(folder.path().join(".git")).unwrap();
            group(folder.path());
        }
    }
}

/// Linux alone tells it, and only while the process lives.
fn peak_memory_mb(process: u32) -> Option<u64> {
    let status = fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    Some(status.split_once("VmHWM:")?.1.split_whitespace().next()?.parse::<u64>().ok()? / 1000)
}

/// Prints a row, and gives the seconds.
fn timed(what: &str, folder: &Path, program: &str, arguments: &str) -> f64 {
    let started = Instant::now();
    let mut command = Command::new(program);
    command.args(arguments.split_whitespace()).current_dir(folder).stdout(Stdio::null()).stderr(Stdio::null());
    let mut child = command.spawn().unwrap();
    let (process, ended) = (child.id(), AtomicBool::new(false));
    std::thread::scope(|scope| {
        let memory = scope.spawn(|| {
            let mut peak = None;
            while !ended.load(Ordering::Relaxed) {
                std::thread::sleep(Duration::from_millis(10));
                peak = peak.max(peak_memory_mb(process));
            }
            peak
        });
        let (status, seconds) = (child.wait().unwrap(), started.elapsed().as_secs_f64());
        ended.store(true, Ordering::Relaxed);
        assert!(status.success(), "`{program} {arguments}` failed");
        println!(
            "| {what} | {seconds:.3} | {} |",
            memory.join().unwrap().map_or(String::new(), |peak| peak.to_string())
        );
        seconds
    })
}

fn talweg(what: &str, folder: &Path, arguments: &str) -> f64 {
    timed(what, folder, env!("CARGO_BIN_EXE_talweg"), arguments)
}

fn empty_store(folder: &Path) {
    [".talweg", "reports"].iter().for_each(|name| drop(fs::remove_dir_all(folder.join(name))));
}

fn cold_and_again(what: &str, folder: &Path, arguments: &str) -> [f64; 2] {
    empty_store(folder);
    ["cold", "again"].map(|state| talweg(&format!("{what}, {state}"), folder, arguments))
}

fn ratio(what: &str, ratio: f64) {
    println!("| {what}: {ratio:.2} | | |");
}

fn studies(folder: &Path) {
    for arguments in ["run claret", "run faucon", "run manival", "reproduce"] {
        cold_and_again(&format!("`{arguments}`"), folder, arguments);
    }
}

fn threads(folder: &Path) {
    let [one, two] = [1, 2].map(|jobs| {
        empty_store(folder);
        talweg(&format!("`reproduce --jobs {jobs}`"), folder, &format!("reproduce --jobs {jobs}"))
    });
    ratio("Two threads against one", one / two);
}

/// The scenarios and histories that a shipped study has by default.
fn sizes(study: &str) -> [usize; 2] {
    let text = fs::read_to_string(format!("{}/pipelines/{study}.yaml", env!("CARGO_MANIFEST_DIR"))).unwrap();
    ["\n  scenarios:", "\n  histories:"]
        .map(|key| text.split_once(key).unwrap().1.split_whitespace().next().unwrap().parse().unwrap())
}

fn tenfold(folder: &Path) {
    for study in ["claret", "faucon", "manival"] {
        let [usual, larger] = [1, 10].map(|factor| {
            empty_store(folder);
            let [scenarios, histories] = sizes(study).map(|size| factor * size);
            let arguments = format!("run {study} --set scenarios={scenarios} --set histories={histories}");
            talweg(&format!("{study}, {scenarios} scenarios and {histories} histories"), folder, &arguments)
        });
        ratio("Ten times the size against the default", larger / usual);
    }
}

fn direct(folder: &Path) {
    for (study, histories) in [("claret-direct", 10_000), ("manival-cascade", 1_000)] {
        empty_store(folder);
        let arguments = format!("show {study} costs --set histories={histories}");
        talweg(&format!("`{arguments}`"), folder, &arguments);
    }
}

fn sweeps(folder: &Path) {
    let grid = |first: usize, second: usize| {
        format!(
            "{CLARET_SWEEP} --vary thresholds_m3.0=1000..6000:{first} --vary thresholds_m3.1=8000..14000:{second} --vary inspection_years=0.5..5:10"
        )
    };
    cold_and_again("Claret sweep, a grid of 1,000 points", folder, &grid(10, 10));
    let ranges = "--vary thresholds_m3.0=1000..6000 --vary thresholds_m3.1=8000..14000 --vary inspection_years=0.5..3";
    cold_and_again(
        "Claret sweep, a hypercube of 1,000 points",
        folder,
        &format!("{CLARET_SWEEP} {ranges} --design lhs --points 1000"),
    );
    let mut last = None;
    for (first, second) in [(5, 4), (10, 8), (20, 16), (40, 32)] {
        empty_store(folder);
        let seconds =
            talweg(&format!("Claret sweep, a grid of {} points", first * second * 10), folder, &grid(first, second));
        last.replace(seconds).inspect(|last| ratio("Four times the points", seconds / last));
    }
}

const SNAKEFILE: &str = r#"
rule gather:
    input: expand("c/{x}", x=range(1, 201))
    output: "all.csv"
    shell: "cat {input} > {output}"
rule a:
    output: "a/{x}"
    shell: "echo {wildcards.x} > {output}"
rule b:
    input: "a/{x}"
    output: "b/{x}"
    shell: "cat {input} > {output}"
rule c:
    input: "b/{x}"
    output: "c/{x}"
    shell: "cat {input} > {output}"
"#;
const QUERIES: &str = "
params: {x: 1}
stages:
  a: {uses: sql, with: {query: select $x as a}}
  b: {uses: sql, inputs: {t: a}, with: {query: select a + 1 as b from t}}
  c: {uses: sql, inputs: {t: b}, with: {query: select b + 1 as c from t}}
";
const PROGRAMS: &str = r#"
params: {x: 1}
stages:
  a: {uses: command, with: {run: [sh, -c, 'printf "a\n${x}\n" > {output}']}}
  b: {uses: command, inputs: {t: a}, with: {run: [cp, "{inputs.t}", "{output}"]}}
  c: {uses: command, inputs: {t: b}, with: {run: [cp, --, "{inputs.t}", "{output}"]}}
"#;

/// 200 points of three trivial stages, and a gather.
fn snakemake(folder: &Path) {
    fs::write(folder.join("Snakefile"), SNAKEFILE).unwrap();
    let peer = Command::new("snakemake").arg("--version").output().ok().map(|version| {
        let name = format!("Snakemake {}, `shell` rules", String::from_utf8_lossy(&version.stdout).trim());
        ["cold", "again"].map(|state| timed(&format!("{name}, {state}"), folder, "snakemake", "--cores all --quiet"))
    });
    for (kind, pipeline) in [("sql", QUERIES), ("command", PROGRAMS)] {
        fs::write(folder.join("p.yaml"), pipeline).unwrap();
        let own = cold_and_again(
            &format!("talweg, `{kind}` stages"),
            folder,
            "sweep p.yaml --vary x=1..200:200 --collect c --output c.csv",
        );
        if let Some(peer) = peer {
            ratio("Times faster, cold", peer[0] / own[0]);
            ratio("Times faster, again", peer[1] / own[1]);
        }
    }
}

fn reader(folder: &Path) {
    fs::write(folder.join("p.yaml"), "stages: {t: {uses: read, with: {path: t.csv}}}").unwrap();
    let [few, many] = [100_000, 1_000_000].map(|rows: usize| {
        let row = |row: usize| {
            format!("Site {};{}/04/2020;{} {:03},5\n", row % 7, 1 + row % 30, 1 + row / 1000 % 999, row % 1000)
        };
        fs::write(folder.join("t.csv"), "site;date;volume\n".to_owned() + &(0..rows).map(row).collect::<String>())
            .unwrap();
        talweg(&format!("A French CSV file of {rows} rows"), folder, "show p.yaml t --output t.parquet")
    });
    ratio("Ten times the rows", many / few);
}
