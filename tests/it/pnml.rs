use crate::project::{Project, numbers};
use crate::slips::warns;

/// A queue in PIPE's dialect: arrivals at rate 1, a server at rate 2, and room for two.
const QUEUE: &str = r#"<?xml version="1.0" encoding="iso-8859-1"?>
<pnml><net id="queue" type="P/T net">
<definition id="mu" expression="2.0"/>
<place id="waiting"><initialMarking><value>Default,0</value></initialMarking><capacity><value>2</value></capacity></place>
<transition id="arrive"><rate><value>1.0</value></rate><timed><value>true</value></timed></transition>
<transition id="serve"><rate><value>mu</value></rate><timed><value>true</value></timed></transition>
<arc id="in" source="arrive" target="waiting"><inscription><value>Default,1</value></inscription></arc>
<arc id="out" source="waiting" target="serve"><type value="normal"/></arc>
</net></pnml>"#;
/// The same in the ISO form, with no timing, and an inhibitor in place of the capacity.
const ISO: &str = r#"<pnml xmlns="http://www.pnml.org/version-2009/grammar/pnml"><net id="queue">
<page id="a"><place id="waiting"><name><text>R &amp; D</text></name></place><transition id="arrive"/><transition id="serve"/>
<arc id="in" source="arrive" target="waiting"/><arc id="out" source="waiting" target="serve"/></page>
<page id="b"><referencePlace id="again" ref="waiting"/>
<arc id="full" source="again" target="arrive" type="inhibitor"><inscription><text>2</text></inscription></arc></page>
</net></pnml>"#;

fn project(net: &str, delays: &str) -> Project {
    let project = Project::new(&format!(
        "stages:\n  net: {{uses: petri_net, with: {{net: n.pnml, horizon: 2000, histories: 50{delays}}}}}"
    ));
    project.write("n.pnml", net);
    project
}

#[test]
fn both_dialects_give_the_mean_length_of_a_finite_queue() {
    let delays = ", delays: {arrive: {exponential: {rate: 1}}, serve: {exponential: {rate: 2}}}";
    for project in [project(QUEUE, ""), project(ISO, delays)] {
        let table = project.table("show p.yaml net");
        // The chances of 0, 1 and 2 are as 4 : 2 : 1. The empty start weighs less than a standard error.
        assert!(
            (numbers(&table, "mean_tokens")[0] - 4.0 / 7.0).abs() < 4.0 * numbers(&table, "mean_tokens_se")[0],
            "{table}"
        );
    }
}

#[test]
fn what_cannot_be_kept_is_refused_by_name() {
    project(ISO, "").refuses("run p.yaml", &["n.pnml:1", "no transition has a `rate`"]);
    for (old, new, words) in [
        ("Default,0", "Default,0,Red,1", ["n.pnml:7", "coloured tokens"]),
        ("Default,0", "Red,1", ["n.pnml:7", "`Red` and `Default`"]),
        (">mu<", ">#(waiting)<", ["n.pnml:6", "only a constant"]),
        ("\"normal\"", "\"transport\"", ["n.pnml:8", "`transport`"]),
        ("<capacity>", "<invariant/><capacity>", ["n.pnml:4", "`invariant` is not supported"]),
        (">1.0<", ">-1<", ["n.pnml:5", "-1"]),
        ("</net>", "", ["n.pnml:9", "not valid XML"]),
        ("Default,1", "&lol9;", ["n.pnml:7", "lol9"]),
        ("<net ", &("<a>".repeat(100_000) + "<net "), ["n.pnml:2", "64 levels"]),
    ] {
        project(&QUEUE.replace(old, new), "").refuses("run p.yaml", &words);
    }
}

#[test]
fn one_colour_in_any_position_and_pipes_state_groups_change_nothing() {
    let expected = project(QUEUE, "").table("show p.yaml net");
    let varied = QUEUE.replace("Default,1", "Red,0,Default,1").replace("</net>", "<stategroup id=\"SG0\"/></net>");
    assert_eq!(project(&varied, "").table("show p.yaml net --strict"), expected);
}

#[test]
fn the_weights_and_delays_of_a_stochastic_block_are_read() {
    let transition = |id: &str, law: &str, parameter: &str, weight: u32| {
        let properties =
            [("distributionType", law), ("distributionParameters", parameter), ("weight", &weight.to_string())]
                .map(|(key, value)| format!("<property key=\"{key}\">{value}</property>"));
        format!(
            "<transition id=\"{id}\"><toolspecific tool=\"StochasticPetriNet\">{}</toolspecific></transition>",
            properties.concat()
        )
    };
    // A token comes every 2 time units, and leaves at once by `a` or by `b`.
    let net = format!(
        "<pnml><net><place id=\"p\"/>{}{}{}<arc source=\"come\" target=\"p\"/>\
         <arc source=\"p\" target=\"a\"/><arc source=\"p\" target=\"b\"/></net></pnml>",
        transition("a", "IMMEDIATE", "", 9),
        transition("b", "IMMEDIATE", "", 1),
        transition("come", "DETERMINISTIC", "2", 1)
    );
    let firings = numbers(&project(&net, "").table("show p.yaml net.transitions --strict"), "firings");
    // The share of 50,000 choices has a standard error of 0.0013.
    assert!(firings[2] == 999.0 && (firings[0] / 999.0 - 0.9).abs() < 0.006, "{firings:?}");

    let normal = net.replace("DETERMINISTIC", "NORMAL");
    project(&normal, "").refuses("run p.yaml", &["`NORMAL` is not supported", "`delays"]);
    let delays = ", delays: {come: {fixed: 2}}";
    assert_eq!(numbers(&project(&normal, delays).table("show p.yaml net.transitions"), "firings"), firings);
    warns(&project(&net.replace("StochasticPetriNet", "Other"), delays), "run p.yaml", &["`Other`", "is ignored"]);
}
