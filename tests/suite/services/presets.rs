//! Each preset teaches what its summary says, and its verdict names the cause.

use serde_json::json;
use sojourn::{Report, unstable::scenario::presets};

use super::{assert_close, verdict};
use crate::support::{find, simulate, solve, value};

/// A short run of a preset, and its verdict.
fn run(name: &str, arrivals: u32) -> (Report, String) {
    let mut scenario = presets::find(name).unwrap().scenario.clone();
    let duration = scenario["simulation"]["duration"].take();
    scenario["simulation"] = json!({"replications": 2, "arrivals": arrivals, "duration": duration});
    let report = simulate(&scenario);
    let verdict = verdict(&scenario, &report);
    (report, verdict)
}

fn failures(report: &Report, policy: &str) -> f64 {
    1.0 - value(report, policy, "all", "success_fraction")
}

fn tail(report: &Report, policy: &str) -> f64 {
    find(report, policy, "all", "sojourn_quantile", Some(0.99)).unwrap().value.unwrap()
}

#[test]
fn threads_run_out_although_the_database_is_half_idle() {
    let (report, verdict) = run("slow-database", 30_000);
    assert!(value(&report, "Today", "db", "utilization") < 0.5);
    assert!(failures(&report, "Twice the database") > 0.02);
    assert!(failures(&report, "Twice the threads") < 0.001);
    assert!(
        verdict.contains("web is full: its servers are held while they wait for db."),
        "{verdict}"
    );
}

#[test]
fn balancers_that_look_lose_less() {
    let (report, verdict) = run("four-balancers", 30_000);
    assert_close(failures(&report, "Random"), 0.05, 0.15);
    assert!(failures(&report, "Less busy of two") < 0.005);
    assert!(verdict.contains("api drops"), "{verdict}");
    let (report, verdict) = run("slow-replica", 30_000);
    assert!(failures(&report, "Round robin") > 0.1 && failures(&report, "Less busy of two") < 0.01);
    assert!(verdict.contains("one replica is 4 times as slow"), "{verdict}");
}

#[test]
fn each_cure_for_retries_helps() {
    let (report, verdict) = run("retries-multiply", 5000);
    let cures = ["Retry budgets", "Propagated deadlines", "Breaker"];
    let worst = failures(&report, "Retry everywhere");
    assert!(cures.iter().all(|cure| failures(&report, cure) < worst), "{verdict}");
    assert!(verdict.contains("db is full") && verdict.contains("retries bring it"), "{verdict}");
}

#[test]
fn a_quorum_or_a_hedge_cuts_the_tail() {
    let (report, _) = run("fan-out", 1500);
    let slow = |policy| {
        find(&report, policy, "all", "sojourn_exceeds", Some(500.0)).unwrap().value.unwrap()
    };
    assert_close(slow("Wait for all"), 1.0 - 0.99f64.powi(100), 0.04);
    assert!(slow("Wait for 95") < 0.02 && slow("Hedge after 25 ms") < 0.02);
    let (report, _) = run("hedging", 30_000);
    assert!(tail(&report, "Hedge after 60 ms") < 0.8 * tail(&report, "No hedging"));
    assert!(value(&report, "Hedge at once", "api", "utilization") > 0.85);
}

#[test]
fn a_cold_cache_fills_the_database() {
    let (report, verdict) = run("cold-cache", 20_000);
    assert!(failures(&report, "70% hits") > 0.04 && failures(&report, "90% hits") < 0.001);
    assert!(verdict.contains("db is full: its own work is 120% of what it can do"), "{verdict}");
}

#[test]
fn only_the_bottleneck_matters_in_the_closed_network() {
    let report = solve(&presets::find("closed-network").unwrap().scenario);
    let rate = |policy| value(&report, policy, "all", "goodput");
    assert!(rate("Faster processor") < 1.01 * rate("Today"));
    assert!(rate("Second slow disk") > 1.2 * rate("Today"));
}

#[test]
fn a_short_fault_outlasts_itself_and_the_verdict_leads_with_that() {
    let (report, verdict) = run("passing-fault", 1000);
    let collapses = ["Today", "Retry budget", "Newest first"]
        .map(|policy| value(&report, policy, "all", "collapse_fraction"));
    assert_eq!(collapses, [1.0, 0.0, 0.0]);
    assert!(verdict.starts_with("Today can collapse"), "{verdict}");
}
