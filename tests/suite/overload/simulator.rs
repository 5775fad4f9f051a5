//! What only the simulator does: retries, bursts, traces, precision, and judging its own runs.

use serde_json::{Value, json};
use sojourn::{
    Scenario,
    unstable::compute::{Fate, trace},
};

use super::{assert_close, constant, exponential, figure, has_note, scenario, seven_policies};
use crate::support::{find, simulate};

fn short(load: f64, policy: Value) -> Value {
    let mut scenario = scenario(load, exponential(1.0), json!([policy]));
    scenario["simulation"] = json!({"replications": 10, "arrivals": 10_000});
    scenario
}

#[test]
fn immediate_retries_meet_the_same_full_queue() {
    let mut scenario = short(1.0, json!({"kind": "fifo-blocking", "capacity": 1}));
    scenario["retries"] = json!({"attempts": 4});
    let report = simulate(&scenario);
    // The server is busy half the time, and a request that finds it so fails four times.
    assert_close(figure(&report, "fifo-blocking", "success_fraction"), 0.5, 0.02);
    assert_close(figure(&report, "fifo-blocking", "attempts_mean"), 2.5, 0.02);
    assert_close(figure(&report, "fifo-blocking", "served_fraction"), 0.2, 0.03);
}

#[test]
fn each_attempt_has_its_own_chance_to_meet_its_deadline() {
    let mut scenario = short(2.0, json!({"kind": "fifo"}));
    scenario["servers"] = 40.into();
    scenario["deadline"] = constant(2f64.ln());
    scenario["retries"] = json!({"attempts": 3, "backoff": exponential(1.0)});
    let report = simulate(&scenario);
    assert_close(figure(&report, "fifo", "success_fraction"), 0.875, 0.01);
    assert_close(figure(&report, "fifo", "attempts_mean"), 1.75, 0.01);
    // Abandoned attempts are served all the same.
    assert_close(figure(&report, "fifo", "throughput"), 3.5, 0.02);
}

#[test]
fn a_response_at_the_very_deadline_is_in_time() {
    let mut scenario =
        scenario(0.01, constant(0.3), json!([{"kind": "fifo-blocking", "capacity": 1}]));
    scenario["deadline"] = constant(0.3);
    scenario["retries"] = json!({"attempts": 2});
    scenario["simulation"] = json!({"replications": 2, "arrivals": 2000});
    let report = simulate(&scenario);
    assert_eq!(
        figure(&report, "fifo-blocking", "goodput"),
        figure(&report, "fifo-blocking", "throughput")
    );
}

#[test]
fn a_burst_multiplies_the_traffic_while_it_lasts() {
    let mut scenario = scenario(50.0, constant(0.01), json!([{"kind": "fifo"}]));
    scenario["servers"] = 30.into();
    scenario["burst"] = json!({"start": 40, "duration": 20, "factor": 3});
    scenario["simulation"] = json!({"duration": 100});
    let report = simulate(&scenario);
    assert_eq!(report.rows.len(), 202);
    for (at, rate) in [(20.5, 50.0), (50.5, 150.0), (80.5, 50.0)] {
        let at = |metric| find(&report, "fifo", "all", metric, Some(at)).unwrap().value.unwrap();
        assert_close(at("goodput_timeline"), rate, 0.1);
        assert_close(at("queue_length_timeline"), rate * 0.01, 0.1);
    }
    assert!(figure(&report, "fifo", "recovery_time") <= 2.0);
}

#[test]
fn recovery_waits_for_the_backlog_to_drain() {
    // The burst leaves 1,000 jobs, which drain at 5 a time unit until about 5 are left.
    let mut scenario = scenario(5.0, constant(0.1), json!([{"kind": "fifo"}]));
    scenario["patience"] = constant(2.0);
    scenario["burst"] = json!({"start": 100, "duration": 50, "factor": 6});
    scenario["simulation"] = json!({"duration": 500});
    assert_close(figure(&simulate(&scenario), "fifo", "recovery_time"), 199.0, 0.05);
}

#[test]
fn a_queue_that_outgrows_its_memory_keeps_its_rates() {
    let mut scenario = scenario(4.0, exponential(1.0), json!([{"kind": "fifo"}, {"kind": "lifo"}]));
    scenario["simulation"] = json!({"replications": 4, "arrivals": 100_000});
    let report = simulate(&scenario);
    assert_close(figure(&report, "fifo", "served_fraction"), 0.25, 0.02);
    assert_close(figure(&report, "lifo", "wait_mean"), 1.0 / 3.0, 0.02);
    assert!(find(&report, "fifo", "all", "wait_mean", None).is_none());
    assert!(has_note(&report, "grows without limit"));
}

#[test]
fn a_queue_that_cannot_fill_in_time_gives_no_confident_wait() {
    for policy in [
        json!({"kind": "fifo-blocking", "capacity": 5000}),
        json!({"kind": "fifo-timeout", "timeout": 1e9}),
    ] {
        let report = simulate(&short(1.5, policy));
        assert!(report.rows.iter().all(|row| row.metric.to_string() != "wait_mean"));
        assert!(has_note(&report, "too short"), "{:?}", report.notes);
    }
}

#[test]
fn the_clock_keeps_its_precision_on_a_nearly_idle_server() {
    let report = simulate(&short(1e-14, json!({"kind": "fifo"})));
    assert_close(figure(&report, "fifo", "utilization"), 1e-14, 0.02);
}

#[test]
fn a_precision_target_adds_replications_up_to_its_cap() {
    let mut scenario = short(0.5, json!({"kind": "fifo"}));
    scenario["simulation"] = json!({"replications": 5, "arrivals": 2000, "precision": 0.02});
    let report = simulate(&scenario);
    let wait = find(&report, "fifo", "all", "wait_mean", None).unwrap();
    assert!(wait.high.unwrap() <= 1.02 * wait.value.unwrap());
    assert_close(wait.value.unwrap(), 1.0, 0.04);
    assert!(has_note(&report, "Every mean is within ±2%"), "{:?}", report.notes);

    scenario["simulation"]["max_replications"] = 8.into();
    assert!(has_note(&simulate(&scenario), "at the cap of 8 replications"));
}

#[test]
fn a_trace_shows_every_policy_the_same_jobs() {
    let mut document = scenario(1.5, exponential(1.0), seven_policies(3, 2));
    document["patience"] = constant(1.0);
    let scenario = Scenario::from_json(document).unwrap();
    let traces: Vec<_> = (0..7).map(|policy| trace(&scenario, policy).unwrap()).collect();
    for (policy, trace) in traces.iter().enumerate() {
        let mut stretches = Vec::new();
        for (job, plain) in trace.jobs.iter().zip(&traces[0].jobs) {
            assert_eq!(job.arrival, plain.arrival);
            if let [(from, to)] = job.service[..] {
                assert_close(to - from, plain.service[0].1 - plain.service[0].0, 1e-9);
                assert_eq!(
                    job.end,
                    Some((to, if from - job.arrival <= 1.0 { Fate::Served } else { Fate::Late }))
                );
                stretches.push((from, to));
            }
        }
        stretches.sort_by(|a, b| a.0.total_cmp(&b.0));
        assert!(stretches.windows(2).all(|pair| pair[0].1 <= pair[1].0));
        assert_eq!(
            trace.jobs.iter().any(|job| matches!(job.end, Some((_, Fate::Dropped)))),
            policy >= 2
        );
    }
}
