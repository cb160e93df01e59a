//! A random result must lie within four of its own standard errors; any other is exact but for rounding.

use talweg_core::quantity::{Finite, Invalid, NonNegative, Positive};
use talweg_core::random::{Seed, Stream};

use super::*;
use crate::statistics::Moments;

fn arcs(places: &str) -> Arcs {
    let mut arcs = Arcs::new();
    for place in places.split_whitespace() {
        *arcs.entry(place.to_owned()).or_default() += 1;
    }
    arcs
}

fn fixed(delay: f64) -> Delay {
    Delay::Fixed(NonNegative::of(delay))
}

fn rate(rate: f64) -> Delay {
    Delay::Exponential { rate: Positive::of(rate) }
}

fn step(from: &str, to: &str, delay: Delay) -> Transition {
    Transition { from: arcs(from), to: arcs(to), delay, ..Transition::default() }
}

/// The places are those that the arcs name.
fn net<const N: usize>(marking: &str, transitions: [(&str, Transition); N]) -> Net {
    let marking = arcs(marking);
    let mut net = Net::default();
    for (name, transition) in transitions {
        for place in transition.from.keys().chain(transition.to.keys()).chain(marking.keys()) {
            net.places
                .insert(place.clone(), Place { tokens: marking.get(place).copied().unwrap_or(0), capacity: None });
        }
        net.transitions.insert(name.to_owned(), transition);
    }
    net
}

struct Found(Net, Means);

fn try_run(net: Net, horizon: f64, histories: usize) -> Result<Found, Invalid> {
    let means = Means::of(
        &Simulator::new(&net, &Laws::new(), FastPaths::All).unwrap(),
        horizon,
        histories,
        Seed::new(3),
        |_| (),
    )?;
    Ok(Found(net, means))
}

fn run(net: Net, horizon: f64, histories: usize) -> Found {
    try_run(net, horizon, histories).unwrap()
}

impl Found {
    fn place(&self, name: &str) -> usize {
        self.0.places.keys().position(|place| place == name).unwrap()
    }

    fn time(&self, place: &str) -> Moments {
        self.1.time_marked[self.place(place)]
    }

    fn tokens(&self, place: &str) -> Moments {
        self.1.tokens[self.place(place)]
    }

    fn firings(&self, name: &str) -> Moments {
        self.1.firings[self.0.transitions.keys().position(|transition| transition == name).unwrap()]
    }
}

#[track_caller]
fn assert_mean(found: Moments, expected: f64) {
    let reach = 4.0 * found.std_err().unwrap_or(0.0) + 1e-9;
    assert!(reach < 0.1 * expected + 1e-6, "the run is too short to tell: {found:?}");
    assert!((found.mean() - expected).abs() <= reach, "found {} +- {reach}, expected {expected}", found.mean());
}

fn exact_net() -> Net {
    net(
        "good waiting",
        [
            ("t12", step("good", "poor", rate(0.14))),
            ("t13", step("good", "very_poor", rate(0.09))),
            ("t14", step("good", "failed", rate(0.08))),
            ("t23", step("poor", "very_poor", rate(0.23))),
            ("t24", step("poor", "failed", rate(0.27))),
            ("t34", step("very_poor", "failed", rate(0.5))),
            ("arrive", step("waiting", "inspecting", fixed(1.0))),
            ("leave", Transition { priority: -1, ..step("inspecting", "waiting", fixed(0.0)) }),
            ("start2", step("poor inspecting", "minor repair inspecting", fixed(0.0))),
            ("start3", step("very_poor inspecting", "major repair inspecting", fixed(0.0))),
            ("start4", step("failed inspecting", "corrective repair inspecting", fixed(0.0))),
            ("end2", step("minor repair", "good", fixed(0.291))),
            ("end3", step("major repair", "good", fixed(0.375))),
            ("end4", step("corrective repair", "good", fixed(0.458))),
        ],
    )
}

#[test]
fn the_inspected_markov_chain_has_its_exact_means() {
    // From the matrix exponential of the chain, taken from one inspection to the next.
    let found = run(exact_net(), 50.0, 20_000);
    let exact = [39.473_854, 2.320_886, 1.652_788, 2.039_601, 4.512_871];
    let places = ["good", "poor", "very_poor", "failed", "repair"];
    for (place, years) in places.iter().zip(exact) {
        assert_mean(found.time(place), years);
    }
    assert!((places.iter().map(|place| found.time(place).mean()).sum::<f64>() - 50.0).abs() < 1e-9);
    assert_mean(found.firings("arrive"), 49.0);
    // The total has a deviation of 2.9 a history, so four standard errors are 0.08.
    let repairs: f64 = ["end2", "end3", "end4"].iter().map(|name| found.firings(name).mean()).sum();
    assert!((repairs - 11.992_563).abs() < 0.08, "{repairs}");
}

#[test]
fn skipping_idle_ticks_changes_nothing() {
    let [played, skipped, kept] = [FastPaths::None, FastPaths::IdleTicks, FastPaths::All].map(|fast_paths| {
        let simulator = Simulator::new(&exact_net(), &Laws::new(), fast_paths).unwrap();
        Means::of(&simulator, 50.0, 300, Seed::new(3), |_| ()).unwrap()
    });
    assert!(played == skipped && played == kept);
    let plan = plan::Plan::new(&exact_net(), &Laws::new()).unwrap();
    let clocks = clock::Clocks::of(&plan);
    assert_eq!((0..plan.firings.len()).filter_map(|transition| clocks.get(transition)).count(), 1);
}

/// Round delays make ties, and two clocks make idle ticks of both kinds.
fn random_net(draws: &mut Stream) -> Net {
    let transition = |draws: &mut Stream| {
        let mut places = |most: usize| {
            let count = draws.index(most + 1);
            (0..count).map(|_| ["a ", "b ", "c ", "d ", "tick "][draws.index(5)]).collect::<String>()
        };
        let from = places(1) + ["a", "b", "c", "d"][places(3).len() / 2 % 4];
        let to = places(3);
        let inhibitors = places(1);
        let steps = Delay::Empirical(Empirical::new(&[(0.0, 0.3), (1.0, 0.6), (2.5, 0.9)]).unwrap());
        let delay =
            [fixed(0.0), fixed(0.0), fixed(0.1), fixed(1.0), rate(0.3), rate(1.0), steps][draws.index(7)].clone();
        let resets = if draws.index(6) == 0 { vec!["d".into()] } else { Vec::new() };
        Transition { inhibitors: arcs(&inhibitors), resets, priority: draws.index(3) as i32, ..step(&from, &to, delay) }
    };
    let [p, q, r, s, t, u] = [(); 6].map(|()| transition(draws));
    let option = |to, delay| Transition { choice: Some("exit".into()), ..step("a", to, delay) };
    let own = [
        ("left", option("b", rate(0.5))),
        ("right", option("c d", fixed(2.0))),
        ("come", step("", "a", rate(0.4))),
        ("arrive", step("wait", "tick", fixed([1.0, 0.3, 2.0][draws.index(3)]))),
        ("leave", Transition { priority: -1, ..step("tick", "wait", fixed(0.0)) }),
        ("sweep", Transition { resets: vec!["c".into()], ..step("", "", fixed([1.0, 0.7, 99.0][draws.index(3)])) }),
    ];
    let mut net = net("a b wait", own);
    net.transitions.extend(["p", "q", "r", "s", "t", "u"].map(String::from).into_iter().zip([p, q, r, s, t, u]));
    for place in net.places.values_mut() {
        place.capacity = Some(3);
    }
    net
}

#[test]
fn the_graph_of_markings_changes_nothing_whatever_its_room() {
    let mut draws = Seed::new(5).stream();
    let mut finished = 0;
    for _ in 0..60 {
        let mut net = random_net(&mut draws);
        // Fuel ends the loops that take no time, which are slow to refuse.
        net.places.insert("fuel".into(), Place { tokens: 40, capacity: None });
        for (_, own) in net.transitions.iter_mut().filter(|(name, own)| name.len() == 1 && own.delay == fixed(0.0)) {
            own.from.insert("fuel".into(), 1);
        }
        let [none, little, full] = [0, 4000, graph::MAX_BYTES].map(|max_graph_bytes| {
            let mut simulator = Simulator::new(&net, &Laws::new(), FastPaths::All).unwrap();
            simulator.max_graph_bytes = max_graph_bytes;
            let means = Means::of(&simulator, 20.0, 40, Seed::new(3), |_| ());
            // The last edge explored may pass the limit by its own size.
            assert!(simulator.graphs.lock().unwrap().iter().all(|graph| graph.bytes() < max_graph_bytes + 3000));
            means
        });
        assert!(none == little && none == full, "{net:?}");
        finished += usize::from(none.is_ok());
    }
    assert_eq!(finished, 60);
}

#[test]
fn losing_a_token_stops_the_newest_delay_whatever_its_length() {
    // Two delays start together, and one is stopped at once. The other still has the law's mean.
    let serve = Transition { servers: None, ..step("a", "", rate(0.5)) };
    let found = run(net("a a thief", [("serve", serve), ("steal", step("a thief", "", fixed(0.0)))]), 99.0, 20_000);
    assert_mean(found.time("a"), 2.0);
}

#[test]
fn any_thread_count_gives_the_same_bits() {
    let [one, three] = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| run(exact_net(), 50.0, 1500).1)
    });
    assert_eq!(one, three);
}

#[test]
fn conflicts_follow_priority_and_then_weight_whatever_the_names() {
    for [light, heavy, low] in [["a", "b", "c"], ["c", "b", "a"], ["b", "a", "c"]] {
        let option =
            |weight, priority| Transition { weight: Positive::of(weight), priority, ..step("p", "q", fixed(0.0)) };
        let found =
            run(net("p", [(light, option(2.0, 1)), (heavy, option(6.0, 1)), (low, option(99.0, 0))]), 1.0, 20_000);
        assert_mean(found.firings(light), 0.25);
        assert_mean(found.firings(low), 0.0);
    }
}

#[test]
fn a_loop_in_no_time_is_named() {
    let steps = [
        ("wait", step("s", "a", fixed(2.0))),
        ("go", step("a", "b", fixed(0.0))),
        ("back", step("b", "a", fixed(0.0))),
    ];
    let cause = try_run(net("s", steps), 5.0, 1_000_000).err().unwrap().cause;
    assert_eq!(cause, "time stands still at 2, in a loop of the transitions `back`, `go`");
}

#[test]
fn a_loop_with_a_way_out_is_allowed() {
    let again = Transition { weight: Positive::of(3.0), ..step("a", "a", fixed(0.0)) };
    assert_mean(
        run(net("a", [("again", again), ("out", step("a", "b", fixed(0.0)))]), 1.0, 10_000).firings("again"),
        3.0,
    );
}

#[test]
fn time_is_counted_up_to_the_horizon_only() {
    let found = run(net("a", [("first", step("a", "b", fixed(3.0))), ("second", step("b", "c", fixed(9.0)))]), 10.0, 2);
    assert_mean(found.time("b"), 7.0);
    assert_mean(found.firings("second"), 0.0);
}

#[test]
fn near_ties_are_ties() {
    // Ten times 0.1 falls just short of 1, and 0.1 + 0.2 just past 0.3.
    assert_mean(run(net("a", [("tick", step("a", "a", fixed(0.1)))]), 1.0, 1).firings("tick"), 9.0);
    let late = Transition { priority: 1, ..step("b prize", "", fixed(0.2)) };
    let steps = [("lead", step("a", "b", fixed(0.1))), ("late", late), ("early", step("prize", "", fixed(0.3)))];
    assert_mean(run(net("a prize", steps), 1.0, 1).firings("late"), 1.0);
}

#[test]
fn short_delays_late_in_a_long_history_are_not_ties() {
    // At time 1e6, times within 1e-4 are near. One race in ten goes to the slower exponential.
    let race = |quick, slow| {
        let slow = Transition { priority: 1, ..step("b", "", slow) };
        let steps = [("wait", step("a", "b", fixed(1e6))), ("quick", step("b", "", quick)), ("slow", slow)];
        run(net("a", steps), 2e6, 40_000).firings("slow")
    };
    assert_mean(race(rate(9e5), rate(1e5)), 0.1);
    assert_mean(race(fixed(1e-5), fixed(2e-5)), 0.0);
    assert_mean(race(fixed(0.0), rate(1e3)), 0.0);
    assert_mean(race(rate(1e5), fixed(1e-5)), libm::exp(-1.0));
}

#[test]
fn an_unrelated_transition_leaves_delays_alone() {
    let wear = || step("a", "b", Delay::Weibull { shape: Positive::of(3.0), scale: Positive::of(4.0) });
    let alone = run(net("a", [("wear", wear())]), 50.0, 500);
    let busy = run(net("a c", [("wear", wear()), ("look", step("a c", "a c", rate(2.0)))]), 50.0, 500);
    assert_eq!(alone.time("a"), busy.time("a"));
}

#[test]
fn delays_have_the_means_of_their_laws() {
    let steps = Empirical::new(&[(2.0, 0.5), (6.0, 0.75)]).unwrap();
    for (delay, mean) in [
        (rate(0.25), 4.0),
        (Delay::Weibull { shape: Positive::of(2.0), scale: Positive::of(3.0) }, 1.5 * std::f64::consts::PI.sqrt()),
        (Delay::Lognormal { mu: Finite::of(0.7), sigma: Positive::of(0.5) }, libm::exp(0.825)),
        // A quarter never fire, and stay until the horizon.
        (Delay::Empirical(steps), 1.0 + 1.5 + 25.0),
        (Delay::Never, 100.0),
    ] {
        assert_mean(run(net("a", [("go", step("a", "b", delay))]), 100.0, 20_000).time("a"), mean);
    }
}

#[test]
fn a_choice_is_not_a_race() {
    let option = |to, delay, weight| Transition {
        choice: Some("exit".into()),
        weight: Positive::of(weight),
        ..step("a", to, fixed(delay))
    };
    let found = run(net("a", [("quick", option("b", 2.0, 1.0)), ("slow", option("c", 6.0, 3.0))]), 10.0, 20_000);
    assert_mean(found.firings("slow"), 0.75);
    assert_mean(found.time("a"), 5.0);
}

#[test]
fn an_interrupted_delay_is_forgotten_or_resumed() {
    // The work takes 5, and is inhibited from time 2 to time 6.
    for (memory, done) in [(Memory::Forget, 11.0), (Memory::Resume, 9.0)] {
        let work = Transition { inhibitors: arcs("stop"), memory, ..step("job", "", fixed(5.0)) };
        let steps = [("work", work), ("halt", step("go", "stop", fixed(2.0))), ("free", step("stop", "", fixed(4.0)))];
        assert_mean(run(net("job go", steps), 20.0, 1).time("job"), done);
    }
}

#[test]
fn servers_and_double_arcs_set_the_pace() {
    // Six tokens leave in pairs, each pair after 2.
    for (servers, empty_at) in [(Some(1), 6.0), (Some(2), 4.0), (None, 2.0)] {
        let serve = Transition { servers, ..step("a a", "b", fixed(2.0)) };
        assert_mean(run(net("a a a a a a", [("serve", serve)]), 10.0, 1).time("a"), empty_at);
    }
}

#[test]
fn a_bounded_queue_has_its_stationary_mean() {
    // M/M/1/2 at load 1/2 holds 0, 1 and 2 with chances 4/7, 2/7 and 1/7. The empty start biases it by 1e-4.
    let mut queue = net("", [("come", step("", "queue", rate(2.0))), ("go", step("queue", "", rate(4.0)))]);
    queue.places.get_mut("queue").unwrap().capacity = Some(2);
    assert_mean(run(queue, 1000.0, 50).tokens("queue"), 4.0 / 7.0);
}

#[test]
fn a_reset_empties_its_place_and_an_idle_clock_keeps_time() {
    // Tokens come at 3.5 and 7, and are swept at 4 and, by priority, at once at 7.
    let sweep = Transition { resets: vec!["pile".into()], priority: -1, ..step("clock", "clock", fixed(1.0)) };
    let found = run(net("clock", [("drop", step("", "pile pile", fixed(3.5))), ("sweep", sweep)]), 10.0, 1);
    assert_mean(found.tokens("pile"), 2.0 * 0.5 / 10.0);
    assert_mean(found.firings("sweep"), 9.0);
}

#[test]
fn flawed_nets_are_refused() {
    let flaw = |transition| net("a", [("t", transition)]).check().unwrap_err();
    assert!(matches!(flaw(Transition { inhibitors: arcs("x"), ..Transition::default() }), Flaw::UnknownPlace { .. }));
    assert!(matches!(flaw(Transition { servers: None, ..Transition::default() }), Flaw::Transition { .. }));
    let option = |from| Transition { choice: Some("c".into()), ..step(from, "", fixed(1.0)) };
    assert!(net("a b", [("s", option("a")), ("t", option("b"))]).check().is_err());
    let named = net("a", [("t", Transition { law: Some("x".into()), ..Transition::default() })]);
    assert!(matches!(Simulator::new(&named, &Laws::new(), FastPaths::All), Err(Flaw::UnknownLaw { .. })));
    assert_eq!(Empirical::new(&[(1.0, 0.5), (2.0, 0.4)]).unwrap_err().row, Some(1));
}
