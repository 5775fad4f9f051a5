//! Replicas whose jobs share a CPU.

use proptest::{prelude::*, sample::select};
use serde_json::{Value, json};
use sojourn::unstable::scenario::pointer;

use super::{
    assert_close, assert_covers, constant, exponential, figure, has_note, has_row, scenario,
    verdict,
};
use crate::support::{cases, check_reference, find, refusal, simulate, solve};

#[test]
fn the_reference_cases_hold() {
    check_reference("cpu", "solve");
    check_reference("cpu", "simulate");
}

fn api(rate: f64, servers: u32, work: Value, cpu: Value) -> Value {
    let services = json!([{"name": "api", "servers": servers, "service": work, "cpu": cpu}]);
    scenario(rate, json!([{"to": "api"}]), services)
}

fn closed(mut scenario: Value, users: u32, think: f64) -> Value {
    scenario["arrival_rate"] = Value::Null;
    scenario["users"] = json!({"count": users, "think": exponential(think)});
    scenario
}

const MEANS: [(&str, &str); 5] = [
    ("all", "sojourn_mean"),
    ("api", "wait_mean"),
    ("api", "utilization"),
    ("api", "residence_mean"),
    ("all", "goodput"),
];

#[test]
fn with_a_core_for_each_server_nothing_changes() {
    let open = |cpu| api(2.5, 3, exponential(1.0), cpu);
    for shape in [|own| own, |own| closed(own, 40, 10.0)] {
        let plain = shape(open(Value::Null));
        for cpu in [json!({"kind": "shared", "cores": 3}), json!({"kind": "contended"})] {
            let shared = shape(open(cpu));
            for run in [solve, simulate] {
                let [plain, shared] = [&plain, &shared].map(run);
                for (class, metric) in MEANS {
                    assert_close(
                        figure(&shared, class, metric),
                        figure(&plain, class, metric),
                        1e-9,
                    );
                }
            }
        }
    }
}

/// The rate and the mean jobs at one station with `users`, from the balance of its birth-death chain.
fn by_balance(users: usize, think: f64, rate_with: impl Fn(usize) -> f64) -> (f64, f64) {
    let mut logs = vec![0.0];
    for jobs in 1..=users {
        logs.push(logs[jobs - 1] + ((users - jobs + 1) as f64 / think / rate_with(jobs)).ln());
    }
    let top = logs.iter().copied().fold(f64::MIN, f64::max);
    let weights: Vec<f64> = logs.iter().map(|log| (log - top).exp()).collect();
    let total: f64 = weights.iter().sum();
    let mean =
        |of: &dyn Fn(usize) -> f64| (1..=users).map(|k| of(k) * weights[k]).sum::<f64>() / total;
    (mean(&rate_with), mean(&|jobs| jobs as f64))
}

#[test]
fn thousands_of_users_past_the_peak_are_solved() {
    for (users, servers, think) in [(5000, 1000, 50.0), (3000, 20, 400.0), (1, 1000, 1.0)] {
        let cpu = json!({"kind": "contended", "contention": 0.075, "coherency": 0.0025});
        let report = solve(&closed(api(1.0, servers, exponential(1.0), cpu), users, think));
        let (rate, jobs) = by_balance(users as usize, think, |jobs| {
            let n = jobs.min(servers as usize) as f64;
            n / (1.0 + 0.075 * (n - 1.0) + 0.0025 * n * (n - 1.0))
        });
        assert_close(figure(&report, "all", "goodput"), rate, 1e-8);
        assert_close(figure(&report, "all", "sojourn_mean"), jobs / rate, 1e-8);
    }
}

proptest! {
    #![proptest_config(cases(12))]

    #[test]
    fn the_exact_means_of_a_network_agree_with_the_simulator(
        cpu in select(vec![
            json!({"kind": "shared", "cores": 2}),
            json!({"kind": "contended", "contention": 0.2}),
            json!({"kind": "contended", "contention": 0.05, "coherency": 0.08}),
        ]),
        replicas in 1..4, servers in 3..6, is_closed in any::<bool>(),
    ) {
        let services = json!([
            {"name": "api", "replicas": replicas, "servers": servers, "service": exponential(1.0), "cpu": cpu,
                "calls": [{"to": "db", "probability": 0.5}]},
            {"name": "db", "servers": 4, "service": exponential(1.0)},
        ]);
        let open = scenario(1.3 * f64::from(replicas), json!([{"to": "api"}]), services);
        let network = if is_closed { closed(open, 12 * replicas as u32, 4.0) } else { open };
        let [exact, simulated] = [solve, simulate].map(|run| run(&network));
        let of_cpu = has_row(&exact, "api", "cpu_utilization").then_some(("api", "cpu_utilization"));
        for (class, metric) in MEANS.into_iter().chain(of_cpu) {
            assert_covers(&simulated, class, metric, figure(&exact, class, metric));
        }
    }
}

#[test]
fn capacity_is_that_of_whichever_is_full_first() {
    let saturation = |servers, cpu| {
        figure(&solve(&api(0.01, servers, constant(20.0), cpu)), "all", "saturation_rate")
    };
    assert_close(saturation(200, json!({"kind": "shared", "cores": 2, "share": 0.25})), 0.4, 1e-12);
    assert_close(saturation(4, json!({"kind": "in-turn", "cores": 2, "share": 0.25})), 0.2, 1e-12);
    assert_close(
        saturation(200, json!({"kind": "shared", "cores": 8, "limit": 0.5, "period": 100})),
        0.025,
        1e-12,
    );
    assert_close(saturation(200, json!({"kind": "shared", "cores": 2, "time": 5})), 0.4, 1e-12);
    let usage = json!({"kind": "shared", "cores": 2, "usage": {"cores": 1.5, "rate": 0.3}});
    assert_close(saturation(200, usage), 0.4, 1e-12);
}

#[test]
fn a_lone_job_is_slowed_only_by_a_limit() {
    let lone = |cpu| {
        let mut scenario = api(0.001, 10, constant(125.0), cpu);
        scenario["time_unit"] = "ms".into();
        scenario["traffic"] = json!({"kind": "renewal", "cv": 0});
        scenario["simulation"] = json!({"replications": 400, "arrivals": 60});
        simulate(&scenario)
    };
    let free = lone(json!({"kind": "shared", "cores": 1, "share": 0.4}));
    assert_close(figure(&free, "all", "sojourn_mean"), 125.0, 1e-9);
    assert!(!has_row(&free, "api", "throttled_fraction"));
    // It runs for 50 in each period. If it comes u before one ends, it takes 225 for u below 25, 175 for u
    // below 50, and else u + 125.
    let limited = lone(json!({"kind": "shared", "cores": 1, "limit": 0.5}));
    assert_covers(&limited, "all", "sojourn_mean", 0.25 * 225.0 + 0.25 * 175.0 + 0.5 * 200.0);
    assert_close(figure(&limited, "all", "unthrottled_sojourn_mean"), 125.0, 1e-9);
    assert_covers(&limited, "api", "cpu_utilization", 0.25);
}

#[test]
fn the_usual_period_follows_the_unit_of_time() {
    let in_unit = |unit: &str, per_ms: f64| {
        let cpu = json!({"kind": "shared", "cores": 4, "limit": 1});
        let mut scenario = api(0.02 / per_ms, 20, exponential(30.0 * per_ms), cpu);
        scenario["time_unit"] = unit.into();
        figure(&simulate(&scenario), "api", "throttled_fraction")
    };
    assert_close(in_unit("s", 1e-3), in_unit("ms", 1.0), 1e-6);
}

#[test]
fn a_stall_and_a_pause_stop_a_shared_cpu_as_they_do_dedicated_servers() {
    let run = |cpu, faults| {
        let mut scenario = api(1.2, 2, exponential(1.0), cpu);
        scenario["calls"][0] = json!({"to": "api", "timeout": 20, "retries": {"attempts": 2}});
        scenario["services"][0]["queue"] = json!({"kind": "fifo-blocking", "capacity": 15});
        scenario["faults"] = faults;
        figure(&simulate(&scenario), "all", "recovery_time")
    };
    for faults in
        [Value::Null, json!([{"service": "api", "start": 500, "duration": 100, "stops": true}])]
    {
        let shared = json!({"kind": "shared", "cores": 2, "share": 0.5});
        assert_close(run(shared, faults.clone()), run(Value::Null, faults), 1e-6);
    }
}

#[test]
fn the_verdict_names_the_cure_that_fits() {
    let says = |servers, cpu| {
        let mut scenario = api(0.5, servers, exponential(20.0), cpu);
        scenario["services"][0]["queue"] = json!({"kind": "fifo-blocking", "waiting_places": 20});
        verdict(&scenario, &simulate(&scenario))
    };
    for (servers, cpu, words) in [
        (
            200,
            json!({"kind": "shared", "cores": 2, "share": 0.25}),
            "CPU is full; more threads will not help.",
        ),
        (
            200,
            json!({"kind": "shared", "cores": 8, "share": 0.25, "limit": 2, "period": 100}),
            "CPU is full, up to its limit",
        ),
        (
            6,
            json!({"kind": "shared", "cores": 4, "share": 0.25}),
            "CPU, so more threads will help.",
        ),
        (
            100,
            json!({"kind": "contended", "contention": 0.1, "coherency": 0.009}),
            "the most done with 10 jobs at once",
        ),
    ] {
        let verdict = says(servers, cpu);
        assert!(verdict.contains(words), "{verdict}");
    }
}

#[test]
fn many_servers_without_a_cpu_get_a_note() {
    let cpu = json!({"kind": "shared", "cores": 2});
    for (servers, cpu, is_noted) in
        [(200, Value::Null, true), (200, cpu, false), (16, Value::Null, false)]
    {
        for run in [solve, simulate] {
            let report = run(&api(1.0, servers, exponential(1.0), cpu.clone()));
            assert_eq!(has_note(&report, "fully in parallel"), is_noted, "{:?}", report.notes);
        }
    }
}

#[test]
fn an_overloaded_cpu_has_no_mean_however_many_threads_are_free() {
    let scenario = api(2.02, 10_000, exponential(1.0), json!({"kind": "shared", "cores": 2}));
    let exact = solve(&scenario);
    assert_eq!(find(&exact, "as-is", "all", "sojourn_mean", None).unwrap().value, None);
    assert_eq!(figure(&exact, "api", "cpu_utilization"), 1.0);
    assert!(!has_row(&simulate(&scenario), "all", "sojourn_mean"));
}

#[test]
fn impossible_values_are_named_with_their_cause() {
    let with = |keys: Value| {
        let mut scenario = api(0.01, 10, constant(20.0), json!({"kind": "shared", "cores": 2}));
        for (key, value) in keys.as_object().unwrap() {
            pointer::set(&mut scenario, &format!("/services/0/cpu/{key}"), value.clone());
        }
        refusal(&scenario)
    };
    let refusals = [
        json!({"cores": 0.5}),
        json!({"cores": 1.5}),
        json!({"share": 1.2}),
        json!({"time": 25}),
        json!({"time": 5, "share": 0.2}),
        json!({"usage": {"cores": 3, "rate": 0.1}}),
        json!({"limit": 0}),
        json!({"limit": 1}),
        json!({"limit": 1, "period": 100, "request": 2}),
        json!({"kind": "contended", "cores": null, "contention": -0.1}),
        json!({"kind": "contended", "cores": null, "limit": 1}),
    ];
    insta::assert_snapshot!(refusals.map(with).join("\n"));
}
