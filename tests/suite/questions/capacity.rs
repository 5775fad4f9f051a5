//! Capacity: its counts, what it says of them, and the scenario behind them.

use serde_json::{Value, json};
use sojourn::unstable::{
    document::read_fragment,
    questions::Advice,
    scenario::link::{self, Link},
};

use super::advice;
use crate::support::command;

fn capacity(answers: Value) -> Advice {
    let advice = advice("capacity", answers);
    println!("{}\n{:#?}\n{:?}", advice.verdict, advice.notes, advice.tables);
    advice
}

fn replicas(advice: &Advice) -> u64 {
    advice.scenario["services"][0]["replicas"].as_u64().unwrap()
}

#[track_caller]
fn assert_says(text: impl ToString, phrases: &[&str]) {
    let text = text.to_string().replace('\u{a0}', " ");
    for phrase in phrases {
        assert!(text.contains(phrase), "{phrase:?} is not in: {text}");
    }
}

/// 18 cores at 70% are 13 replicas of two, and it takes 20 for a lost zone of three to leave 13.
#[test]
fn the_example_has_headroom_and_the_commands_agree_with_it() {
    let view = read_fragment("capacity", "capacity").unwrap().view;
    let advice = capacity(view["answers"].clone());
    assert_says(
        &advice.verdict,
        &[
            "You need 20 replicas",
            "even with a zone lost",
            "the requests take 18 cores. With 19 in all and a zone lost, the load is 75%, above your 70%",
            "it then recovers from a stall",
        ],
    );
    assert_says(
        advice.notes.join(" "),
        &["beyond the 99th percentile is assumed", "each of 20 runs"],
    );

    let address =
        format!("#{}", link::encode(&Link { scenario: advice.scenario, view: view.clone() }));
    assert_eq!(link::decode(&address).unwrap().view, view);
    assert!(command(&["check", &address], b"").status.success());
    let sized = command(&["size", &address, "--format", "json"], b"");
    assert_eq!(serde_json::from_slice::<Value>(&sized.stdout).unwrap()["replicas"]["service"], 20);
}

#[test]
fn a_link_without_answers_means_workers_alone_and_no_spare() {
    let advice = capacity(Value::Null);
    assert_says(
        &advice.verdict,
        &[
            "You need 8 replicas",
            "With 7, the load is 105%",
            "it then recovers from a stall",
            "Without those limits, the retries make it collapse",
        ],
    );
    assert!(
        advice.scenario["services"][0]["cpu"].is_null() && advice.scenario["policies"].is_null()
    );
    let (_, haproxy) = advice.settings.iter().find(|(system, _)| system == "HAProxy").unwrap();
    assert_eq!(haproxy.matches("maxconn 16").count(), 8, "{haproxy}");
    assert!(!haproxy.contains("add up to"), "{haproxy}");
}

#[test]
fn threads_on_two_cores_are_sized_by_their_cpu() {
    let mut answers = json!({"arrival_rate": 2.2, "workers": 200, "retries": 0, "within": 1000});
    assert_says(
        capacity(answers.clone()).verdict,
        &["1 replica", "200 workers", "fully in parallel"],
    );
    answers["limit"] = json!({"kind": "cpu", "cores": 2, "time": 8});
    answers["highest_use"] = json!(0.9);
    answers["price"] = json!(0.25);
    assert_says(
        capacity(answers).verdict,
        &["You need 10 replicas", "17.6 cores", "costs 2.5 an hour", "The CPU is 88% busy"],
    );
}

/// At 70% of its highest rate, a replica takes 70 a second in the first case, and 7 in the second.
#[test]
fn a_measured_rate_limits_a_replica_and_lost_ones_are_added() {
    for (rate, highest) in [(0.3, 0.1), (0.03, 0.01)] {
        let advice = capacity(json!({
            "arrival_rate": rate, "limit": {"kind": "rate", "rate": highest}, "highest_use": 0.7,
            "lost_replicas": 2, "retries": 0, "within": 2000, "timeout": 2000,
        }));
        assert_says(
            advice.verdict,
            &["You need 7 replicas", "2 replicas lost", "highest rate sets"],
        );
    }
}

/// One request in seven takes over 120 ms, so only a fresh attempt can save it.
#[test]
fn a_timeout_for_all_attempts_leaves_no_time_to_retry() {
    let mut answers =
        json!({"arrival_rate": 0.05, "timeout": 120, "share": 0.95, "highest_use": 0.5});
    assert_says(capacity(answers.clone()).verdict, &["You need 1 replica:"]);
    answers["timeout_for"] = json!("all");
    assert_says(
        capacity(answers).verdict,
        &["No number of replicas", "longer than the client's timeout"],
    );
}

/// 2.09% of the times are over 300 ms.
#[test]
fn an_impossible_target_gets_the_best_that_can_be_had() {
    let advice = capacity(json!({"arrival_rate": 0.2, "within": 300}));
    assert_says(
        &advice.verdict,
        &[
            "No number of replicas can answer",
            "99% take up to 400 ms",
            "best that can be had is about 97.",
        ],
    );
    assert_says(advice.notes.join(" "), &["beyond the 99th percentile is assumed"]);
}

fn long_tailed(rate: f64) -> Advice {
    capacity(json!({
        "arrival_rate": rate, "median": 25, "p99": 900, "workers": 32, "timeout": 2000, "within": 1500,
    }))
}

#[test]
fn ten_thousand_a_second_with_a_long_tail_are_simulated_and_take_26_replicas() {
    let verdict = long_tailed(10.0).verdict.to_string();
    assert!(verdict.starts_with("You need 26 replicas: about 99."), "{verdict}");
}

/// The load alone takes 256.
#[test]
fn a_hundred_thousand_a_second_are_simulated_in_a_part_of_the_fleet() {
    let advice = long_tailed(100.0);
    assert!(advice.verdict.to_string().starts_with("You need 2"), "{}", advice.verdict);
    assert!((257..=275).contains(&replicas(&advice)), "{}", advice.verdict);
    assert_says(advice.notes.join(" "), &["Fewer replicas were simulated"]);
}

#[test]
fn a_fleet_too_large_to_simulate_is_no_miss() {
    let advice = capacity(
        json!({"arrival_rate": 10_000, "median": 1e4, "p99": 1e5, "within": 1e6, "timeout": 1e6}),
    );
    assert_says(advice.verdict, &["You need at least", "is not known", "too large to simulate"]);
}
