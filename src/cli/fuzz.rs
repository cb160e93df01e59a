//! Mutation fuzzing of the parsers that talweg has of its own. An error is a fine answer; a panic or a hang is not.
//! `TALWEG_FUZZ_SECONDS` runs each for that long, in place of a fixed few cases.

use std::fs;
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use crate::error::catching;
use crate::files::{File, Source};
use crate::models::random::{Seed, Stream};
use crate::pipeline::{Overrides, mcb3};
use crate::runner::load_study;
use crate::runner::sweep::{Design, Points, Varied};
use crate::table::read;
use crate::table::sql::Query;
use crate::yaml::{self, Location, Scope};

const QUICK_CASES: usize = 300;
const SLOWEST: Duration = Duration::from_secs(20);
const PIECES: [&str; 44] = [
    "\"",
    "'",
    "\n",
    "\r",
    "\t",
    " ",
    "  ",
    ",",
    ";",
    "|",
    ".",
    "..",
    ":",
    "-",
    "−",
    "/",
    "#",
    "$",
    "${",
    "}",
    "[",
    "]",
    "<",
    ">",
    "&",
    "*",
    "=",
    "é",
    "\u{feff}",
    "\u{202f}",
    "0",
    "1e308",
    "1e-320",
    "99999999999999999999",
    "4294967295",
    "NaN",
    "inf",
    "T",
    "Z",
    "PM",
    "sep=",
    ":log",
    "Total",
    "\0",
];

fn mutated(seeds: &[&str], stream: &mut Stream) -> Vec<u8> {
    let mut bytes = seeds[stream.index(seeds.len())].as_bytes().to_vec();
    let most = 1 + stream.index(12);
    for _ in 0..=stream.index(most) {
        let start = stream.index(bytes.len() + 1);
        let end = bytes.len().min(start + [0, 1, 3, 12, 80][stream.index(5)]);
        let other = seeds[stream.index(seeds.len())].as_bytes();
        let new: Vec<u8> = match stream.index(8) {
            0 => Vec::new(),
            1 => vec![stream.index(256) as u8],
            2 => bytes[start..end].repeat([2, 3, 70][stream.index(3)]),
            3 => other[stream.index(other.len())..].iter().copied().take(stream.index(40)).collect(),
            _ => PIECES[stream.index(PIECES.len())].into(),
        };
        bytes.splice(start..end, new);
    }
    bytes
}

/// `parse` says whether it accepted the input.
fn fuzz(seeds: &[&str], parse: impl Fn(&[u8]) -> bool) {
    let budget = std::env::var("TALWEG_FUZZ_SECONDS").ok().map(|seconds| Duration::from_secs(seconds.parse().unwrap()));
    let (started, mut stream) = (Instant::now(), Seed::new(1).stream());
    assert!(seeds.iter().all(|seed| parse(seed.as_bytes())), "a seed is refused");
    let (mut cases, mut accepted) = (0, 0);
    while budget.map_or(cases < QUICK_CASES, |budget| started.elapsed() < budget) {
        let (input, began) = (mutated(seeds, &mut stream), Instant::now());
        let outcome = catching(|| parse(&input));
        assert!(outcome.is_ok() && began.elapsed() < SLOWEST, "{outcome:?} for b\"{}\"", input.escape_ascii());
        (cases, accepted) = (cases + 1, accepted + usize::from(outcome == Ok(true)));
    }
    println!("{cases} cases, of which {accepted} were accepted");
}

fn somewhere() -> Location {
    Location::start_of(Arc::new(Source::Disk("p.yaml".into())))
}

fn params() -> Scope {
    Scope::of(&yaml::parse("{a: 1.5, b: [1, [2, x]], c: {d: é}}", &somewhere()).unwrap()).unwrap()
}

#[test]
fn tables() {
    let seeds = [
        "Titre;;\n\nsite;date;volume\n;;[m3]\nÉté;25/12/2021 3:04 PM;1 250,5\n\"a;\"\"b\";13/01/2022;NA\nTotal;;1250,5\n",
        "sep=,\n# note\ntime,event\n1.5,1\n\"1,200.25\",0\n\nSource: none\n",
        "# x  y  at\n1  -2e3  2020-01-02T03:04:05+01:00\n007  .5  3 avr. 2020\n",
        "|a|b|\n|---|---|\n|true|1'000|\n",
        "v\n1,5\n",
    ];
    fuzz(&seeds, |bytes| read::sheet(&File::of("t.csv", bytes.to_vec().into()), &read::Options::default()).is_ok());
}

#[test]
fn parameter_references() {
    let seeds = [
        "{x: $b.1.0, y: \"${c.d}-$${a} ${b}\", z: &z [$$a, $c], <<: {w: *z}}",
        "select $a - $b.0, '$a' from t where x in ($b.1) -- $c",
    ];
    fuzz(&seeds, |bytes| {
        let (text, params) = (String::from_utf8_lossy(bytes), params());
        let is_filled = yaml::parse(&text, &somewhere()).and_then(|node| params.fill(&node)).is_ok();
        is_filled | Query::bind(&text, |name| Ok(params.lookup(name)?.to_json())).is_ok()
    });
}

#[test]
fn set_and_vary() {
    fuzz(&["a=0.5..2:4", "b.0=1..100:3:log", "a=-1e3..1", "b=[1,2],[3]", "c.d={e: 'f'}", "b.1.1=x,y"], |bytes| {
        let (text, params) = (String::from_utf8_lossy(bytes).into_owned(), params());
        let is_set = Overrides::parse(&params, std::slice::from_ref(&text), None)
            .and_then(|set| set.apply(&mut params.clone()))
            .is_ok();
        let points = |varied| Points::designed(Design::Lhs, &[varied], Some(3), Seed::new(1))?.table();
        is_set | Varied::parse(&params, &text).and_then(points).map(|table| table.finite().unwrap()).is_ok()
    });
}

#[test]
fn pnml() {
    let seed = r#"<?xml version="1.0"?><pnml><net id="n"><definition id="r" expression="2"/><page id="g">
<place id="p"><initialMarking><value>Default,1</value></initialMarking><capacity><text>3</text></capacity></place>
<referencePlace id="q" ref="p"/></page><transition id="t"><rate><value>r</value></rate><timed><value>true</value></timed>
<infiniteServer value="true"/></transition><transition id="u"><priority><value><![CDATA[2]]></value></priority></transition>
<arc id="a" source="q" target="t" weight="2"/><arc id="b&amp;" source="p" target="u"><type value="inhibitor"/></arc>
<arc id="c" source="u" target="p"><inscription><text>&#49;</text></inscription></arc></net></pnml>"#;
    let folder = tempfile::tempdir().unwrap();
    let pipeline = Source::Disk(folder.path().join("p.yaml"));
    fs::write(pipeline.path(), "stages: {n: {uses: petri_net, with: {net: n.pnml, horizon: 1, histories: 1}}}")
        .unwrap();
    fuzz(&[seed], |bytes| {
        fs::write(folder.path().join("n.pnml"), bytes).unwrap();
        load_study(&pipeline).unwrap().pipeline(&Overrides::default()).unwrap().stages().is_ok()
    });
}

#[test]
fn mcb3_folders() {
    const NAMES: [&str; 8] = [
        "StructureList",
        "Events",
        "InitialConditions",
        "RangeOfBoulders",
        "a/Opening",
        "a/ElevationStorageCurves",
        "b/Opening",
        "b/bridge",
    ];
    let seed = [
        "Variable\tValue\nStructure\ta\nInitialCondition\tE\nTransferDownstream\tMixing 50\nStructure\tb\n",
        "Name\tVolume_BestEstimate\tPeakDischarge_BestEstimate\tTimeLag_BestEstimate\tDepositionSlope_BestEstimate\nx\t900\t9\t0.1\t0.05\n",
        "Name\tDepositHeight_BestEstimate\tJammingHeight_BestEstimate\nE\t0\t1\n",
        "Diameter_min\tDiameter_max\tNumber_BestEstimate\tNumber_min\tNumber_max\tReferenceVolume\n1\t2\t3\t1\t5\t900\n",
        "Type,Width,BaseLevel,TopLevel,SideAngle\nslit,2,10,14,90\nweir,5,14,15,45\n",
        "Z S0.08 S0.04\n10 0 3\n12 200 600\n15 900 1500\n",
        "Type,Width,BaseLevel,TopLevel,SideAngle\nslot,6,5,8,90\n",
        "width slope\n6 0.1\n",
    ];
    let folder = tempfile::tempdir().unwrap();
    ["a", "b"].iter().for_each(|name| fs::create_dir(folder.path().join(name)).unwrap());
    fuzz(&[&seed.join("@")], |bytes| {
        for (name, content) in NAMES.iter().zip(bytes.split(|&byte| byte == b'@')) {
            fs::write(folder.path().join(Path::new(name).with_extension("txt")), content).unwrap();
        }
        mcb3::import(folder.path()).is_ok()
    });
}
