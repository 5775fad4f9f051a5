//! Targets, `check` and `size`, through the command.

use proptest::prelude::*;
use serde_json::{Value, json};

use crate::support::{cases, command, refusal, solve, value};

fn exponential(mean: f64) -> Value {
    json!({"kind": "exponential", "mean": mean})
}

/// The exit status and the answer.
#[track_caller]
fn run(name: &str, scenario: &Value, flags: &[&str]) -> (i32, Value) {
    let output = command(
        &[&[name, "-", "--format", "json"], flags].concat(),
        scenario.to_string().as_bytes(),
    );
    let answer = serde_json::from_slice(&output.stdout);
    let answer = answer.unwrap_or_else(|_| String::from_utf8_lossy(&output.stderr).trim().into());
    (output.status.code().unwrap(), answer)
}

fn outcomes(answer: &Value) -> Vec<&str> {
    answer["checks"]
        .as_array()
        .unwrap()
        .iter()
        .map(|check| check["outcome"].as_str().unwrap())
        .collect()
}

/// M/M/1 at load 0.5, whose response time is exponential with a mean of 20 ms.
fn queue(targets: Value) -> Value {
    json!({"model": "overload", "time_unit": "ms", "arrival_rate": "50/s", "service": {"kind": "exponential", "mean": "10ms"},
        "policies": [{"kind": "fifo"}], "targets": targets})
}

/// Only the simulation has its figures.
fn shop(targets: Value) -> Value {
    json!({"model": "services", "time_unit": "ms", "arrival_rate": "400/s", "targets": targets,
        "calls": [{"to": "web", "timeout": "1 s"}],
        "services": [
            {"name": "web", "replicas": 6, "servers": 50, "balancer": "least-of-two", "service": {"median": "15ms", "p99": "80ms"},
                "cpu": {"kind": "shared", "cores": 1, "time": "8ms"}, "calls": [{"to": "db"}]},
            {"name": "db", "servers": 4, "fixed": true, "service": exponential(5.0)},
        ],
        "simulation": {"arrivals": 5000}})
}

#[test]
fn exact_figures_decide_and_set_the_exit_status() {
    let met = json!(["sojourn_mean<=20ms", "response_level@0.06s>=95%", "utilization<=50%"]);
    let (status, answer) = run("check", &queue(met), &[]);
    assert_eq!((status, outcomes(&answer)), (0, vec!["met"; 3]));
    assert!(
        (answer["checks"][1]["value"].as_f64().unwrap() - (1.0 - (-3.0f64).exp())).abs() < 1e-9
    );
    let (status, answer) =
        run("check", &queue(json!(["sojourn_mean<=19.99", "wait_mean<=1s"])), &[]);
    assert_eq!((status, outcomes(&answer)), (3, vec!["missed", "met"]));
    assert_eq!(run("check", &queue(json!([])), &[]).0, 2);
}

#[test]
fn set_changes_the_scenario_first() {
    let scenario = queue(json!(["sojourn_mean<=25"]));
    assert_eq!(run("check", &scenario, &["--set", "/arrival_rate=80/s"]).0, 3);
    assert_eq!(run("check", &scenario, &["--set", "/load=0.8", "--set", "/servers=2"]).0, 0);
    assert_eq!(run("check", &scenario, &["--set", r#"/targets=["wait_mean<=1"]"#]).0, 3);
    let (status, message) = run("solve", &scenario, &["--set", "/policies/3/capacity=2"]);
    assert!(status == 2 && message.as_str().unwrap().contains("--set"), "{message}");
}

#[test]
fn a_growing_queue_is_a_miss_but_a_missing_figure_is_not() {
    let overloaded = run(
        "check",
        &shop(json!(["response_level@200>=99%"])),
        &["--set", "/services/web/replicas=3"],
    );
    assert_eq!((overloaded.0, &overloaded.1["checks"][0]["value"]), (3, &Value::Null));
    // No run of this length has ten requests beyond that quantile.
    let (status, answer) = run("check", &shop(json!(["sojourn_quantile@0.9999999<=10s"])), &[]);
    assert_eq!((status, outcomes(&answer)), (4, vec!["unknown"]));
    assert!(answer["checks"][0]["reason"].as_str().unwrap().contains("left out"), "{answer}");
}

#[test]
fn a_close_call_gets_more_replications_and_a_tie_stays_unknown() {
    // A tenth of the jobs fail, and 20 replications of 1,000 know that to 0.4%.
    let failing = |bound: &str| {
        json!({"model": "services", "arrival_rate": 0.1, "targets": [format!("success_fraction>={bound}")],
            "services": [{"name": "api", "servers": 4, "errors": 0.1, "service": exponential(1.0)}],
            "simulation": {"arrivals": 1000, "max_replications": 640}})
    };
    assert_eq!(run("check", &failing("89.8%"), &[]).0, 0);
    assert_eq!(run("check", &failing("90.2%"), &[]).0, 3);
    let mut short = failing("90%");
    short["simulation"]["max_replications"] = 20.into();
    short["simulation"]["confidence"] = 0.9999.into();
    assert_eq!(run("check", &short, &[]).0, 4);
}

#[test]
fn no_collapse_takes_twenty_runs() {
    let mut scenario = queue(json!(["collapse_fraction<=0"]));
    scenario["deadline"] = json!({"kind": "constant", "value": 100});
    scenario["retries"] = json!({"attempts": 4});
    scenario["policies"] = json!([{"kind": "fifo"}, {"kind": "fifo-blocking", "capacity": 4}]);
    scenario["simulation"] = json!({"replications": 5});
    let (status, answer) = run("check", &scenario, &[]);
    assert_eq!((status, outcomes(&answer)), (3, vec!["missed", "met"]));
    assert!(answer["checks"][1]["high"].as_f64().unwrap() < 0.17);
    assert_eq!(run("check", &scenario, &["--policy", "fifo-blocking"]).0, 0);
}

#[test]
fn a_star_is_every_class_that_has_the_metric() {
    let (_, answer) =
        run("check", &shop(json!(["*:cpu_utilization<=70%", "*:utilization<=90%"])), &[]);
    let classes: Vec<&Value> =
        answer["checks"].as_array().unwrap().iter().map(|check| &check["class"]).collect();
    assert_eq!(classes, ["web", "web", "db"]);
}

#[test]
fn bad_targets_and_units_are_named_with_their_cause() {
    let mut refusals = [
        "web:response_level@500>=99%",
        "db:cpu_utilization<=70%",
        "utilization<=70%",
        "*:throttled_fraction<=1%",
        "wbe:utilization<=70%",
        "web:utilization<=70",
        "response_level>=99%",
        "response_level@5/s>=99%",
        "sojourn_men<=5",
        "collapse_fraction<=0",
        "sojourn_mean<5",
    ]
    .map(|target| refusal(&shop(json!([target]))))
    .to_vec();
    for (key, bad) in [
        ("arrival_rate", json!("40ms")),
        ("time_unit", Value::Null),
        ("service", json!({"median": 10})),
        ("service", json!({"median": 10, "p99": 5})),
    ] {
        let mut scenario = queue(Value::Null);
        scenario[key] = bad;
        refusals.push(refusal(&scenario));
    }
    insta::assert_snapshot!(refusals.join("\n"));
}

#[test]
fn a_file_with_units_has_the_figures_of_one_without() {
    let mut with_units = queue(Value::Null);
    with_units["service"] = json!({"median": "0.008s", "p99": "40ms"});
    with_units["quantiles"] = json!(["99%", 0.5]);
    with_units["servers"] = 1000.into();
    let mut plain = with_units.clone();
    plain["arrival_rate"] = 0.05.into();
    plain["quantiles"] = json!([0.99, 0.5]);
    let [one, other] = [&with_units, &plain]
        .map(|scenario| run("simulate", scenario, &["--set", "/simulation/arrivals=20000"]).1);
    assert_eq!(one, other);
    let quantile = |at: f64| {
        let rows = one["rows"].as_array().unwrap().iter();
        rows.filter(|row| row["metric"] == "sojourn_quantile" && row["at"] == at)
            .find_map(|row| row["value"].as_f64())
            .unwrap()
    };
    assert!((quantile(0.5) / 8.0 - 1.0).abs() < 0.02 && (quantile(0.99) / 40.0 - 1.0).abs() < 0.03);
}

proptest! {
    #![proptest_config(cases(12))]

    #[test]
    fn size_finds_the_cheapest_of_all_combinations(
        means in prop::array::uniform3(0.3..2.0f64),
        prices in prop::array::uniform3(1..8u32),
        servers in prop::array::uniform3(1..3u32),
        slack in 1.3..2.5f64,
    ) {
        const MOST: u32 = 14;
        let service = |index: usize| json!({"name": format!("s{index}"), "price": prices[index],
            "servers": servers[index], "service": exponential(means[index])});
        let bound = slack * means.iter().sum::<f64>();
        let scenario = json!({"model": "services", "arrival_rate": 1, "targets": [format!("sojourn_mean<={bound}")],
            "calls": [{"to": "s0"}, {"to": "s1"}, {"to": "s2"}], "services": [service(0), service(1), service(2)],
            "policies": [{"kind": "variant", "name": "usual"}, {"kind": "variant", "name": "peak", "set": {"/arrival_rate": 1.5}}]});
        // Each replica is M/M/1 or M/M/2, whose mean response time is the work over 1 − ρ or 1 − ρ².
        let time = |index: usize, replicas: u32| {
            let load = 1.5 * means[index] / f64::from(replicas * servers[index]);
            if load < 1.0 { means[index] / (1.0 - load.powi(servers[index] as i32)) } else { f64::INFINITY }
        };
        let all = (0..(2 * MOST).pow(3)).map(|code| [0, 1, 2].map(|digit| 1 + code / (2 * MOST).pow(digit) % (2 * MOST)));
        let enough = all.filter(|plan| (0..3).map(|index| time(index, plan[index])).sum::<f64>() <= bound);
        let cheapest = enough.map(|plan| (0..3).map(|index| plan[index] * prices[index]).sum::<u32>()).min().unwrap();
        let (status, answer) = run("size", &scenario, &[]);
        prop_assert_eq!((status, answer["cost"].as_f64()), (0, Some(f64::from(cheapest))), "{}", answer);
        prop_assert!(value(&solve(&answer["scenario"]), "peak", "all", "sojourn_mean") <= bound);
    }
}

#[test]
fn a_simulated_plan_passes_its_check_and_no_replica_can_go() {
    let mut scenario = shop(json!(["response_level@150ms>=99%", "*:cpu_utilization<=70%"]));
    scenario["services"][1]["fixed"] = false.into();
    scenario["policies"] = json!([{"kind": "variant", "name": "usual"},
        {"kind": "variant", "name": "zone lost", "set": {"/faults": [{"service": "*", "zones": 3, "outage": true}]}}]);
    let (status, answer) = run("size", &scenario, &[]);
    assert_eq!(status, 0, "{answer}");
    // 3.2 cores at 70% take 5 replicas, which are what a lost zone leaves of 8.
    assert_eq!(answer["replicas"]["web"], 8);
    assert_eq!(run("check", &answer["scenario"], &[]).1["checks"], answer["checks"]);
    for (name, count) in answer["replicas"].as_object().unwrap() {
        let fewer = format!("/services/{name}/replicas={}", count.as_u64().unwrap() - 1);
        assert_eq!(run("check", &answer["scenario"], &["--set", &fewer]).0, 3, "{fewer}");
    }
    assert_eq!(run("size", &scenario, &["--threads", "1"]).1, answer);
}

#[test]
fn an_impossible_target_gets_its_cause_and_the_best_plan() {
    let (status, answer) = run("size", &shop(json!(["response_level@30ms>=99%"])), &[]);
    let sentence = answer["sentence"].as_str().unwrap();
    assert!(status == 3 && sentence.starts_with("No number of replicas meets"), "{answer}");
    assert!(
        sentence.contains("The best that can be had takes")
            && answer["checks"][0]["value"].as_f64() > Some(0.5)
    );
    let (status, answer) =
        run("size", &shop(json!(["success_fraction>=99%"])), &["--set", "/services/db/servers=1"]);
    assert!(
        status == 3
            && answer["sentence"].as_str().unwrap().contains("db is fixed, at a load of 200%"),
        "{answer}"
    );
    assert_eq!(answer["replicas"]["db"], 1);
}

#[test]
fn a_large_fleet_takes_few_steps_and_other_models_are_refused() {
    let scenario = json!({"model": "services", "arrival_rate": 20_000, "targets": ["sojourn_mean<=4"],
        "services": [{"name": "api", "service": exponential(1.0)}]});
    assert_eq!(run("size", &scenario, &[]).1["replicas"]["api"], 26_667);
    assert_eq!(run("size", &queue(json!(["wait_mean<=1"])), &[]).0, 2);
}

#[test]
fn targets_follow_the_edits_of_a_document() {
    use sojourn::unstable::{
        document::{Document, Edit},
        scenario::link::Link,
    };
    let targets =
        json!(["db:wait_mean<=5", "response_level@200 >= 99%", "web:sojourn_quantile@0.99<=1s"]);
    let mut document = Document::new(Link { scenario: shop(targets), view: Value::Null });
    assert_eq!(document.scenario()["arrival_rate"], 0.4);
    let set = |pointer: &str, value: Value| Edit::Set { pointer: pointer.to_owned(), value };
    document.edit(set("/services/0/name", json!("GET /items/:id"))).unwrap();
    document.edit(Edit::TimeUnit("s".to_owned())).unwrap();
    let followed = [
        "db:wait_mean<=0.005",
        "response_level@0.2>=99%",
        "GET /items/:id:sojourn_quantile@0.99<=1s",
    ];
    assert_eq!(document.scenario()["targets"], json!(followed));
    let notices = document.edit(set("/services/1", Value::Null)).unwrap().notices;
    assert!(notices.iter().any(|notice| notice.contains("targets for db")), "{notices:?}");
    assert_eq!(document.scenario()["targets"], json!(followed[1..]));
    assert!(sojourn::Scenario::from_json(document.scenario().clone()).is_ok());
}
