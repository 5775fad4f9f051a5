//! The best value, the inverse question and limits.

use proptest::prelude::*;
use serde_json::{Value, json};
use sojourn::{
    Method,
    unstable::study::{Goal, Optimum, Study, optimize, sweep},
};

use super::{checked, constant, exponential, fleming, overload, study};
use crate::support::{cases, check_reference, solve, value};

#[track_caller]
fn best(scenario: &Value, document: Value) -> Optimum {
    optimize(&checked(scenario), &study(document), &mut |_| ()).unwrap()
}

#[test]
fn reference_cases() {
    let folder =
        std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/reference")).unwrap();
    let mut files = 0;
    for path in folder.map(|entry| entry.unwrap().path()) {
        if std::fs::read_to_string(&path).unwrap().contains("\"optimize\"") {
            check_reference(path.file_stem().unwrap().to_str().unwrap(), "optimize");
            files += 1;
        }
    }
    assert!(files >= 4);
}

#[test]
fn the_highest_load_meets_the_closed_form() {
    // In M/M/1, P(sojourn > t) = exp(−(1 − ρ)t).
    let limit = json!({"metric": "sojourn_quantile", "at": 0.99, "max": 20});
    let found = best(
        &overload(0.5, json!([{"kind": "fifo"}])),
        json!({"vary": "/load", "from": 0, "to": 3, "goal": "highest", "limit": limit}),
    );
    assert!((found.x - (1.0 - 100f64.ln() / 20.0)).abs() < 1e-7, "{}", found.x);
    assert!(found.value <= 20.0 + 1e-9 && !found.at_edge);
}

#[test]
fn the_fewest_servers_meet_erlangs_formula() {
    for offered in [3.2, 47.0, 2500.5] {
        let mut blocked = 1.0;
        let enough = (1..).map(f64::from).find(|&servers| {
            blocked = offered * blocked / (servers + offered * blocked);
            let waits = servers * blocked / (servers - offered * (1.0 - blocked));
            servers > offered && waits * (-(servers - offered) * 0.1).exp() <= 0.01
        });
        let limit = json!({"metric": "wait_exceeds", "at": 0.1, "max": 0.01});
        let found = best(
            &overload(offered, json!([{"kind": "fifo"}])),
            json!({"vary": "/servers", "from": 1, "to": 10_000, "goal": "lowest", "limit": limit}),
        );
        assert_eq!(Some(found.x), enough);
    }
}

#[test]
fn a_figure_with_no_formula_is_simulated_and_the_answer_says_so() {
    let mut scenario = overload(3.2, json!([{"kind": "fifo"}]));
    scenario["service"] = constant(1.0);
    scenario["simulation"] = json!({"arrivals": 10_000, "replications": 5});
    // Half of M/M/c's mean wait is close to M/D/c's: 0.37, 0.08 and 0.02 for 4, 5 and 6 servers.
    let limit = json!({"metric": "wait_mean", "max": 0.05});
    let document =
        json!({"vary": "/servers", "from": 1, "to": 30, "goal": "lowest", "limit": limit});
    let found = best(&scenario, document.clone());
    assert_eq!((found.x, found.method), (6.0, Method::Simulated));
    assert!(found.notes[0].contains("simulation, with seed 1"));
    assert_eq!(found, best(&scenario, document));
}

#[test]
fn a_relative_limit_binds() {
    let wait = |quantum, class| value(&solve(&fleming(quantum)), "round-robin", class, "wait_mean");
    let found = best(
        &fleming(6.0),
        json!({
            "vary": "/policies/0/quantum", "from": 0.4, "to": 10, "goal": "minimize",
            "metric": "wait_mean", "class": "I", "limit": {"class": "II", "max": 1.1, "relative": true}
        }),
    );
    assert!((wait(found.x, "II") / wait(6.0, "II") - 1.1).abs() < 1e-6, "{}", found.x);
    assert!(wait(3.0, "I") < found.value && found.value < wait(6.0, "I"));
}

#[test]
fn a_narrow_band_between_two_bounds_is_found() {
    let limit = json!({"metric": "wait_mean", "min": 2.0, "max": 2.0001});
    let found = best(
        &overload(0.5, json!([{"kind": "fifo"}])),
        json!({"vary": "/load", "from": 0.1, "to": 0.9, "goal": "lowest", "limit": limit}),
    );
    assert!((found.x - 2.0 / 3.0).abs() < 1e-7, "{}", found.x);
}

#[test]
fn edges_and_flat_tops_are_reported() {
    let search = |to: f64| {
        best(
            &fleming(1.0),
            json!({
                "vary": "/policies/0/quantum", "from": 1, "to": to, "goal": "minimize",
                "metric": "wait_mean", "class": "II"
            }),
        )
    };
    let edge = search(7.0);
    assert!(edge.x == 7.0 && edge.at_edge && edge.sentence.contains("edge"));
    // From the largest size on, round robin is FIFO.
    let flat = search(20.0);
    assert_eq!((flat.x, flat.near_best[1], flat.at_edge), (8.0, 20.0, false));
    let at_low_end = value(&solve(&fleming(flat.near_best[0])), "round-robin", "II", "wait_mean");
    assert!((at_low_end / flat.value - 1.01).abs() < 1e-3);
}

/// Checks a search against every point of a grid that it has not seen.
fn check_against_grid(scenario: &Value, document: Value) {
    let (scenario, study) = (checked(scenario), Study { steps: Some(501), ..study(document) });
    let found = optimize(&scenario, &study, &mut |_| ()).unwrap();
    let sign = if study.goal == Some(Goal::Maximize) { -1.0 } else { 1.0 };
    let rows = sweep(&scenario, &study).unwrap().rows;
    assert!(rows.len() >= 100);
    for row in rows.iter().filter(|row| row.method == Method::Exact) {
        let gain = sign * (found.value - row.value.unwrap());
        assert!(gain <= 1e-9 * found.value, "{row:?} beats {} at {}", found.value, found.x);
    }
}

fn size() -> impl Strategy<Value = Value> {
    let value = || 0.5..12.0;
    prop_oneof![
        value().prop_map(constant),
        (value(), 0.01..3.0)
            .prop_map(|(min, width)| json!({"kind": "uniform", "min": min, "max": min + width})),
        prop::collection::vec(value(), 2..30)
            .prop_map(|values| json!({"kind": "discrete", "values": values})),
    ]
}

proptest! {
    #![proptest_config(cases(48))]

    #[test]
    fn no_grid_point_beats_the_best_quantum(
        sizes in [size(), size()],
        load in 0.1..0.8,
        overhead in prop_oneof![Just(0.0), 0.0..0.3],
        kind in "(priority-)?round-robin",
        entry in "(|/0|/1)",
        class in "a|b|all",
        from in 0.2..2.0,
    ) {
        let quantum = if entry.is_empty() { json!(1) } else { json!([1.5, 0.7]) };
        let scenario = json!({
            "model": "time-sharing", "load": load,
            "classes": [{"name": "a", "rate": 3, "size": sizes[0]}, {"name": "b", "rate": 1, "size": sizes[1]}],
            "policies": [{"kind": kind, "quantum": quantum, "overhead": overhead}]
        });
        check_against_grid(&scenario, json!({
            "vary": format!("/policies/0/quantum{entry}"), "from": from, "to": 11,
            "goal": "minimize", "metric": "delay_mean", "class": class
        }));
    }
}

proptest! {
    #![proptest_config(cases(12))]

    #[test]
    fn no_grid_point_beats_the_best_goodput(
        patience in prop_oneof![size(), (1.0..30.0).prop_map(exponential)],
        load in 0.5..3.0,
        kind in "fifo-(blocking|pushout|timeout)|lifo-(pushout|timeout)",
    ) {
        let (key, to) = if kind.ends_with("timeout") { ("timeout", 40) } else { ("capacity", 100) };
        let mut scenario = overload(load, json!([{"kind": kind, key: 5}]));
        scenario["patience"] = patience;
        check_against_grid(&scenario, json!({
            "vary": format!("/policies/0/{key}"), "from": 0, "to": to, "goal": "maximize", "metric": "goodput"
        }));
    }
}

#[test]
fn a_running_search_tells_its_best_value_so_far() {
    let scenario = json!({"model": "overload", "arrival_rate": 8, "servers": 20, "service": exponential(1.0),
        "policies": [{"kind": "fifo"}], "simulation": {"replications": 4, "arrivals": 20_000}});
    for simulates in [false, true] {
        let question = study(json!({"vary": "/servers", "from": 1, "to": 40, "goal": "lowest",
            "simulate": simulates, "limit": {"metric": "wait_mean", "max": 0.15}}));
        let mut told = Vec::new();
        let found = optimize(&checked(&scenario), &question, &mut |progress| told.push(progress));
        // Erlang C gives waits of 0.205 with 10 servers, and 0.082 with 11.
        assert_eq!(found.unwrap().x, 11.0);
        assert!(told.is_sorted_by_key(|progress| progress.tried));
        let best = told.pop().unwrap().best.unwrap();
        assert!(best.starts_with("11, where the mean wait is "), "{best}");
        assert_eq!(best.contains("about"), simulates);
    }
}
