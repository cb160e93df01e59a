//! The net engine against loops written for one net each.

use talweg_core::quantity::{NonNegative, Positive};
use talweg_core::random::Seed;
use talweg_maintenance::petri::{
    Arcs, Delay, Empirical, FastPaths, Law, Laws, Means, Net, Place, Simulator, Transition,
};
use talweg_maintenance::statistics::Moments;
use talweg_maintenance::strategies::{Horizon, Policy, Surrogate, Tally, net_of};

use crate::timing::{agree, race};

const HORIZON_YEARS: f64 = 50.0;
/// As in each of the studies that `reproduce` repeats. The engine's time includes laying out the net.
const HISTORIES: usize = 1000;
/// For each state, the yearly rate to each worse one.
const RATES: [[f64; 4]; 4] = [[0.0, 0.14, 0.09, 0.08], [0.0, 0.0, 0.23, 0.27], [0.0, 0.0, 0.0, 0.5], [0.0; 4]];
const REPAIR_YEARS: [f64; 3] = [0.291, 0.375, 0.458];
const SEED: Seed = Seed::new(1);

fn arcs(places: &str) -> Arcs {
    places.split_whitespace().map(|place| (place.to_owned(), 1)).collect()
}

fn step(from: &str, to: &str, years: f64) -> Transition {
    Transition { from: arcs(from), to: arcs(to), delay: Delay::Fixed(NonNegative::of(years)), ..Transition::default() }
}

fn net(marked: &str, transitions: Vec<(String, Transition)>) -> Net {
    let named = transitions.iter().flat_map(|(_, own)| [&own.from, &own.to, &own.inhibitors]).flat_map(Arcs::keys);
    let place =
        |name: &String| (name.clone(), Place { tokens: arcs(marked).contains_key(name).into(), capacity: None });
    Net { places: named.map(place).collect(), transitions: transitions.into_iter().collect() }
}

fn changes() -> impl Iterator<Item = (usize, usize)> {
    (1..4).flat_map(|from| (from + 1..=4).map(move |to| (from, to)))
}

/// A Markov chain, and an inspector who comes each year and leaves when any repair has started.
fn exact_net() -> Net {
    let mut all = vec![
        ("arrive".to_owned(), step("waiting", "inspecting", 1.0)),
        ("leave".to_owned(), Transition { priority: -1, ..step("inspecting", "waiting", 0.0) }),
    ];
    for (from, to) in changes() {
        let delay = Delay::Exponential { rate: Positive::of(RATES[from - 1][to - 1]) };
        let wear = Transition { delay, ..step(&format!("state{from}"), &format!("state{to}"), 0.0) };
        all.push((format!("T{from}-{to}"), wear));
    }
    for (state, years) in (2..).zip(REPAIR_YEARS) {
        let start = step(&format!("state{state} inspecting"), &format!("work{state} inspecting"), 0.0);
        all.push((format!("start{state}"), start));
        all.push((format!("end{state}"), step(&format!("work{state}"), "state1", years)));
    }
    net("state1 waiting", all)
}

/// The time in each state and under repair, and the count of repairs. One draw gives a sojourn and another the next
/// state, and the inspections that find nothing cost nothing.
fn exact_by_hand() -> [Moments; 6] {
    let mut means = [Moments::default(); 6];
    for history in 0..HISTORIES {
        let mut stream = SEED.item(history as u64).stream();
        let mut sums = [0.0; 6];
        let mut now = 0.0_f64;
        let mut state = 0;
        while now < HORIZON_YEARS {
            let total: f64 = RATES[state].iter().sum();
            let change = if state < 3 { now + stream.exponential() / total } else { f64::INFINITY };
            let inspection = if state > 0 { now.floor() + 1.0 } else { f64::INFINITY };
            sums[state] += change.min(inspection).min(HORIZON_YEARS) - now;
            now = change.min(inspection);
            if change < inspection {
                let mut left = stream.uniform() * total;
                let passed = RATES[state].iter().take(3).take_while(|&&rate| {
                    left -= rate;
                    left > 0.0
                });
                state = passed.count();
            } else if now < HORIZON_YEARS {
                sums[4] += REPAIR_YEARS[state - 1];
                sums[5] += 1.0;
                now += REPAIR_YEARS[state - 1];
                state = 0;
            }
        }
        for (mean, sum) in means.iter_mut().zip(sums) {
            mean.add(sum);
        }
    }
    means
}

/// The quantiles of a sojourn in a state, in 100 steps. `pace` multiplies the rates.
fn sojourns(from: usize, pace: f64) -> Vec<(f64, f64)> {
    let total = pace * RATES[from - 1].iter().sum::<f64>();
    (1..=100).map(f64::from).map(|step| (-libm::log(1.005 - step / 100.0) / total, step / 100.0)).collect()
}

fn policy() -> Policy {
    Policy::of_the_papers(1.0, REPAIR_YEARS, [None; 2])
}

fn empirical_laws(pace: f64) -> Laws {
    let law = |(from, to): (usize, usize)| {
        let delay = Delay::Empirical(Empirical::new(&sojourns(from, pace)).unwrap());
        (format!("T{from}-{to}"), Law { delay, weight: RATES[from - 1][to - 1] })
    };
    changes().map(law).collect()
}

fn maintenance_by_hand(laws: &[Vec<(f64, f64)>; 3]) -> Tally {
    let mut tally = Tally::new(&policy(), &Horizon::of(HORIZON_YEARS));
    for history in 0..HISTORIES {
        let mut stream = SEED.item(history as u64).stream();
        let mut now = 0.0_f64;
        let mut state = 0;
        while now < HORIZON_YEARS {
            tally.enter(state, now);
            let change = laws.get(state).map_or(f64::INFINITY, |law| now + law[stream.index(law.len())].0);
            let inspection = if state > 0 { now.floor() + 1.0 } else { f64::INFINITY };
            now = change.min(inspection);
            if change < inspection {
                let mut left = stream.uniform() * RATES[state].iter().sum::<f64>();
                let passed = RATES[state].iter().take(3).take_while(|&&rate| {
                    left -= rate;
                    left > 0.0
                });
                state = passed.count();
            } else if now < HORIZON_YEARS {
                tally.start(state - 1, now);
                now += REPAIR_YEARS[state - 1];
                state = 0;
            }
        }
        tally.finish();
    }
    tally
}

/// Races a loop by hand, and the engine with each of its fast paths in turn.
fn compare(title: &str, by_hand: &dyn Fn() -> Moments, engine: &dyn Fn(FastPaths) -> Moments) {
    agree(by_hand(), engine(FastPaths::All));
    assert_eq!(engine(FastPaths::None), engine(FastPaths::All));
    race(
        title,
        (HISTORIES, "history"),
        &[
            ("by hand", by_hand),
            ("every firing", &|| engine(FastPaths::None)),
            ("idle ticks", &|| engine(FastPaths::IdleTicks)),
            ("kept markings", &|| engine(FastPaths::All)),
        ],
    );
}

pub fn run() {
    let net = exact_net();
    let good = net.places.keys().position(|place| place == "state1").unwrap();
    let engine = |fast_paths| {
        let simulator = Simulator::new(&net, &Laws::new(), fast_paths).unwrap();
        Means::of(&simulator, HORIZON_YEARS, HISTORIES, SEED, |_| ()).unwrap().time_marked[good]
    };
    compare("Net: the inspected Markov chain", &|| std::hint::black_box(exact_by_hand())[0], &engine);

    // A basin stays good for about 3 years, and a check dam for about 13.
    for (title, pace) in [("Net: maintenance of a basin", 1.0), ("Net: maintenance of a check dam", 0.25)] {
        let policy = policy();
        let named_laws = empirical_laws(pace);
        let net = net_of(&policy, &policy.strategies[0], &named_laws);
        let laws = [1, 2, 3].map(|from| sojourns(from, pace));
        let years_failed = |tally: Tally| std::hint::black_box(tally).sojourn_years()[3];
        let engine = |fast_paths| {
            let surrogate = Surrogate::new(&policy, &policy.strategies[0], &net, &named_laws, fast_paths).unwrap();
            years_failed(surrogate.simulate(0..HISTORIES, &Horizon::of(HORIZON_YEARS), SEED).unwrap())
        };
        compare(title, &|| years_failed(maintenance_by_hand(&laws)), &engine);
    }
}
