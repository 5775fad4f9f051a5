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

#[test]
fn cores_help_where_threads_do_not() {
    let (report, verdict) = run("threads-on-two-cores", 100_000);
    assert_close(tail(&report, "400 threads"), tail(&report, "Today"), 0.05);
    assert!(tail(&report, "3 cores") < tail(&report, "Today") / 3.0);
    assert!(verdict.contains("CPU is full; more threads will not help."), "{verdict}");
}

#[test]
fn a_limit_throttles_at_low_mean_use() {
    let (report, verdict) = run("cpu-limit", 40_000);
    assert_close(value(&report, "Limit of 0.5", "api", "cpu_utilization"), 0.4, 0.02);
    assert!(value(&report, "Limit of 0.5", "api", "throttled_fraction") > 0.2);
    assert!(tail(&report, "Limit of 0.5") > 1.7 * tail(&report, "No limit"));
    let unthrottled =
        find(&report, "Limit of 0.5", "all", "unthrottled_sojourn_quantile", Some(0.99));
    assert_close(unthrottled.unwrap().value.unwrap(), tail(&report, "No limit"), 0.1);
    assert!(
        verdict.contains("The limit throttles") && verdict.contains("99th percentile"),
        "{verdict}"
    );
}

#[test]
fn cheap_requests_wait_behind_a_costly_one_only_in_an_event_loop() {
    let (report, _) = run("event-loop", 100_000);
    let slow = |policy| {
        find(&report, policy, "all", "sojourn_exceeds", Some(50.0)).unwrap().value.unwrap()
    };
    assert_close(slow("Event loop"), 0.25, 0.15);
    assert!(slow("Threads on one core") < 0.01);
}

#[test]
fn a_smaller_pool_does_more() {
    let scenario = &presets::find("pool-size").unwrap().scenario;
    let report = solve(scenario);
    let [large, best, small] = ["As set", "Pool of 22", "Pool of 10"]
        .map(|policy| value(&report, policy, "all", "goodput"));
    assert!(large < small && small < best);
    assert!(verdict(scenario, &report).contains("the most done with 22 jobs at once"));
}

#[test]
fn a_larger_batch_adds_little() {
    let report = solve(&presets::find("gpu-batch").unwrap().scenario);
    assert_close(value(&report, "Batch of 32", "all", "sojourn_mean"), 3600.0, 0.01);
    let [small, usual, large] = ["Batch of 16", "Batch of 32", "Batch of 64"]
        .map(|policy| value(&report, policy, "all", "saturation_rate"));
    assert!(0.0044 > 0.95 * small && large < 1.25 * usual);
}
