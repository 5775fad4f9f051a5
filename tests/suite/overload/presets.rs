//! Each preset shows what its summary says.

use serde_json::{Value, json};
use sojourn::{Report, unstable::scenario::presets};

use super::{assert_close, figure, has_note};
use crate::support::{find, simulate, solve};

const BOUNDED: &str = "Bounded queue";
/// The paper's five policies, from the shortest mean wait to the longest.
const BY_WAIT: [&str; 5] = [
    "Newest first with a timeout",
    "Newest first with pushout",
    "Oldest first with pushout",
    "Oldest first with a timeout",
    BOUNDED,
];

fn preset(name: &str) -> Value {
    presets::find(name).unwrap().scenario.clone()
}

fn briefly(name: &str) -> Report {
    let mut scenario = preset(name);
    scenario["simulation"] = json!({"replications": 4, "arrivals": 20_000});
    simulate(&scenario)
}

fn waits(scenario: &Value) -> [f64; 5] {
    let report = solve(scenario);
    BY_WAIT.map(|policy| figure(&report, policy, "wait_mean"))
}

#[test]
fn newest_first_keeps_the_web_service_useful() {
    let report = solve(&preset("web-service"));
    assert_eq!(figure(&report, "Oldest first", "goodput"), 0.0);
    assert!(
        figure(&report, BY_WAIT[0], "goodput") > 0.85 * figure(&report, BY_WAIT[0], "throughput")
    );
}

#[test]
fn only_the_plain_queue_stays_collapsed_in_the_retry_storm() {
    let report = simulate(&preset("retry-storm"));
    let goodput = |at| {
        find(&report, "Oldest first", "all", "goodput_timeline", Some(at)).unwrap().value.unwrap()
    };
    assert!(goodput(15_500.0) > 0.15 && goodput(99_500.0) == 0.0);
    assert!(has_note(&report, "Oldest first: Useful work does not recover"), "{:?}", report.notes);
    for policy in ["Newest first", BOUNDED, "CoDel"] {
        assert!(figure(&report, policy, "recovery_time") <= 3000.0, "{policy}");
    }
}

#[test]
fn a_budget_lets_the_plain_queue_recover() {
    let report = simulate(&preset("retry-budget"));
    assert!(figure(&report, "Oldest first", "recovery_time") > 20_000.0);
    assert!(figure(&report, "Newest first", "recovery_time") <= 3000.0);
}

#[test]
fn tomcat_on_its_defaults_answers_nothing_in_time() {
    let report = solve(&preset("tomcat"));
    let in_time = |policy| figure(&report, policy, "goodput") / 2.4;
    assert!(in_time("Tomcat's default") < 1e-9);
    assert_close(in_time(BOUNDED), 0.8, 0.05);
}

#[test]
fn only_the_plain_queue_stays_down_after_a_stall() {
    let report = briefly("stall");
    assert_eq!(
        ["Oldest first", BOUNDED].map(|policy| figure(&report, policy, "collapse_fraction")),
        [1.0, 0.0]
    );
    assert!(figure(&report, "Oldest first", "success_fraction") > 0.999);
}

#[test]
fn the_shape_of_the_traffic_decides_the_wait() {
    let [smooth, random, bursty] = ["smooth", "random", "bursty"].map(|shape| {
        figure(&solve(&preset(&format!("{shape}-traffic"))), "Oldest first", "wait_mean")
    });
    assert!(
        (0.2..0.3).contains(&(smooth / random)) && bursty > 20.0 * random,
        "{smooth} {random} {bursty}"
    );
}

#[test]
fn adaptive_queues_beat_a_plain_timeout() {
    let report = briefly("folly-codel");
    for policy in ["CoDel", "Adaptive timeout", "Adaptive newest first"] {
        let row = |policy, metric| find(&report, policy, "all", metric, None).unwrap();
        assert!(
            row(policy, "wait_mean").high < row("Oldest first with a timeout", "wait_mean").low,
            "{policy}"
        );
        assert!(
            row(policy, "goodput").low > row("Oldest first with a timeout", "goodput").high,
            "{policy}"
        );
    }
}

#[test]
fn budgets_hold_retries_to_their_ratio() {
    let reports = ["envoy-retries", "grpc-retry-throttle", "finagle-retry-budget"].map(briefly);
    for policy in [BOUNDED, "Newest first with a timeout"] {
        let [free, throttled, budgeted] =
            reports.each_ref().map(|report| figure(report, policy, "attempts_mean"));
        assert!(
            free > 1.5 && throttled < 1.02 && budgeted < 1.25,
            "{policy}: {free} {throttled} {budgeted}"
        );
        let answered = find(&reports[0], policy, "all", "success_fraction", None).unwrap();
        assert!(answered.low.unwrap() < 1.0 / 1.2);
    }
}

#[test]
fn the_papers_mean_waits_keep_their_order() {
    let [first, third, fourth] =
        [1, 3, 4].map(|number| waits(&preset(&format!("doshi-heffes-{number}"))));
    assert!(first.is_sorted() && third.is_sorted() && fourth.is_sorted());
    assert!(first[1] < first[4] / 4.0 && third[4] < 1.5 * third[0]);
    assert!(
        (0..2).all(|i| fourth[i] < 1.2 * first[i]) && (2..5).all(|i| fourth[i] > 2.0 * first[i])
    );
    for capacity in 3..=20 {
        let mut scenario = preset("doshi-heffes-2");
        for policy in scenario["policies"].as_array_mut().unwrap() {
            let pointer =
                if policy["capacity"].is_null() { "/timeout/match_capacity" } else { "/capacity" };
            *policy.pointer_mut(pointer).unwrap() = capacity.into();
        }
        let waits = waits(&scenario);
        assert!(
            waits.iter().all(|wait| (waits[0]..=waits[4]).contains(wait)),
            "{capacity}: {waits:?}"
        );
    }
}

#[test]
fn the_best_policy_depends_on_the_spread_of_patience() {
    let [varied, alike] = ["doshi-heffes-5", "doshi-heffes-6"].map(|name| solve(&preset(name)));
    let goodputs = |report| BY_WAIT.map(|policy| figure(report, policy, "goodput"));
    let (varied_goodputs, alike_goodputs) = (goodputs(&varied), goodputs(&alike));
    assert!(varied_goodputs.iter().rev().is_sorted());
    assert!(
        alike_goodputs.iter().all(|goodput| (0.98..=1.0).contains(&(goodput / alike_goodputs[3])))
    );
    assert!(
        figure(&alike, BY_WAIT[3], "wait_mean") > 8.0 * figure(&alike, BY_WAIT[0], "wait_mean")
    );
}
