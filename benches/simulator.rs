//! The speed of `overload` and `services`, and how time and memory scale: `cargo bench --bench simulator`.
//! A word after `--` picks the sections whose name has it.

mod support;

use std::{env, process::Command};

use rand::{RngExt, SeedableRng};
use rand_distr::Exp1;
use rand_xoshiro::Xoshiro256PlusPlus;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use sojourn::{
    Scenario,
    unstable::study::{Study, optimize},
};
use support::{least_seconds, peak_megabytes};

#[derive(Clone, Copy, Serialize, Deserialize)]
struct Cost {
    seconds: f64,
    megabytes: f64,
    /// Whether the run started again with a longer warm-up, and so took at least twice the time.
    has_restarted: bool,
}

fn main() {
    let arguments: Vec<String> = env::args().skip(1).filter(|word| word != "--bench").collect();
    if let [flag, document] = &arguments[..]
        && flag == "--alone"
    {
        let scenario = Scenario::parse(document).unwrap();
        let seconds = least_seconds(1, || sojourn::simulate(&scenario).unwrap());
        let notes = sojourn::simulate(&scenario).unwrap().notes;
        let has_restarted = notes.iter().any(|note| note.contains("longer warm-up"));
        let megabytes = peak_megabytes().unwrap_or_default();
        return println!("{}", json!(Cost { seconds, megabytes, has_restarted }));
    }
    let sections = [
        ("policies", policies as fn()),
        ("servers", servers),
        ("traffic", traffic),
        ("scaling", scaling),
        ("fleets", fleets),
        ("cpus", cpus),
        ("solving", solving),
        ("searching", searching),
    ];
    for (name, section) in sections {
        if arguments.iter().all(|word| name.contains(word)) {
            section();
        }
    }
}

fn queue(load: f64, servers: u32, policy: Value, replications: u32, arrivals: u32) -> Value {
    json!({
        "model": "overload",
        "arrival_rate": load * f64::from(servers),
        "servers": servers,
        "service": {"kind": "exponential", "mean": 1},
        "policies": [policy],
        "simulation": {"replications": replications, "arrivals": arrivals},
    })
}

fn policies() {
    println!(
        "\nM/M/1, million jobs a CPU second (warm-up included), and time beside fifo at load 0.8"
    );
    let policies = [
        json!({"kind": "fifo"}),
        json!({"kind": "lifo"}),
        json!({"kind": "fifo-blocking", "capacity": 10}),
        json!({"kind": "fifo-pushout", "capacity": 10}),
        json!({"kind": "lifo-pushout", "capacity": 10}),
        json!({"kind": "fifo-timeout", "timeout": 10}),
        json!({"kind": "lifo-timeout", "timeout": 10}),
        json!({"kind": "codel", "target": 1, "interval": 20}),
        json!({"kind": "adaptive-timeout", "target": 1, "interval": 20}),
        json!({"kind": "adaptive-lifo", "target": 1, "interval": 20}),
    ];
    let at_loads =
        |policy: &Value| [0.8, 1.5].map(|load| queue(load, 1, policy.clone(), 20, 100_000));
    let times = simulating(policies.iter().flat_map(at_loads));
    for (policy, own) in policies.iter().zip(times.chunks(2)) {
        print!("{:18}", policy["kind"].as_str().unwrap());
        for (load, seconds) in [0.8, 1.5].iter().zip(own) {
            print!("  load {load}: {:5.1} {:5.2}×", 2.2 / seconds, seconds / times[0]);
        }
        println!();
    }
}

/// The least CPU seconds of each simulation. They take turns, so that a slow spell of the machine hits all alike.
fn simulating(documents: impl IntoIterator<Item = Value>) -> Vec<f64> {
    let scenarios: Vec<Scenario> =
        documents.into_iter().map(|document| Scenario::from_json(document).unwrap()).collect();
    let mut least = vec![f64::INFINITY; scenarios.len()];
    for _ in 0..9 {
        for (scenario, least) in scenarios.iter().zip(&mut least) {
            *least = least.min(least_seconds(1, || sojourn::simulate(scenario).unwrap()));
        }
    }
    least
}

/// The mean wait in M/M/1 at load 0.8, and nothing else.
fn bare_lindley(jobs: u32) -> f64 {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut wait = 0.0f64;
    let mut total = 0.0;
    for _ in 0..jobs {
        let [service, gap]: [f64; 2] = [random.sample(Exp1), random.sample(Exp1)];
        wait = (wait + service - gap / 0.8).max(0.0);
        total += wait;
    }
    total / f64::from(jobs)
}

fn servers() {
    println!("\nM/M/c at load 0.8 under fifo, million jobs a CPU second");
    println!("a bare Lindley loop {:5.1}", 2.2 / least_seconds(5, || bare_lindley(2_200_000)));
    let counts = [1, 4, 16, 64, 200];
    let times = simulating(counts.map(|servers| under("poisson", servers, "fifo")));
    for (servers, seconds) in counts.iter().zip(times) {
        println!("c = {servers:<15} {:5.1}", 2.2 / seconds);
    }
}

/// A queue of these `servers` under a policy, at load 0.8 with one kind of traffic.
fn under(traffic: &str, servers: u32, policy: &str) -> Value {
    let exponential = |mean: f64| json!({"kind": "exponential", "mean": mean});
    let batch = json!({"kind": "discrete", "values": [1, 4], "weights": [1, 1]});
    let users = json!({"count": 10 * servers, "think": exponential(11.5)});
    let keys = match traffic {
        "poisson" => json!({}),
        "renewal" => json!({"traffic": {"kind": "renewal", "cv": 2}}),
        "bursty" => {
            json!({"traffic": {"kind": "bursty", "factor": 2, "share": 0.2, "duration": 5}})
        }
        "profile" => json!({"traffic": {"kind": "profile", "step": 500, "levels": [5, 6, 7, 6]}}),
        "recorded" => json!({"traffic": {"kind": "recorded", "counts": [2500, 3000, 3500, 3000]}}),
        "batches" => json!({"traffic": {"kind": "poisson", "batch": batch}}),
        "users" => json!({"arrival_rate": null, "users": users}),
        "abandon" => json!({"abandon": exponential(3.0)}),
        _ => panic!("no traffic is called {traffic}"),
    };
    with(queue(0.8, servers, json!({"kind": policy}), 20, 100_000), &keys)
}

fn with(mut scenario: Value, keys: &Value) -> Value {
    let own = scenario.as_object_mut().unwrap();
    own.extend(keys.as_object().unwrap().clone());
    own.retain(|_, value| !value.is_null());
    scenario
}

fn traffic() {
    println!("\nFour servers at load 0.8: the time beside Poisson's, under fifo and under lifo");
    let names =
        ["poisson", "renewal", "bursty", "profile", "recorded", "batches", "users", "abandon"];
    let both = |name| ["fifo", "lifo"].map(|policy| under(name, 4, policy));
    let times = simulating(names.into_iter().flat_map(both));
    for (name, own) in names.iter().zip(times.chunks(2)) {
        println!("{name:18} {:5.2}× {:5.2}×", own[0] / times[0], own[1] / times[1]);
    }
}

/// Prints what ten times as much of something does to the CPU time and the memory.
fn compare(name: &str, scenario: &dyn Fn(u32) -> Value) {
    let turns = [(); 3].map(|()| [1, 10].map(|factor| alone(&scenario(factor))));
    let [few, many] = [0, 1].map(|side| {
        turns.iter().map(|turn| turn[side]).min_by(|a, b| a.seconds.total_cmp(&b.seconds)).unwrap()
    });
    let caveat =
        if few.has_restarted == many.has_restarted { "" } else { "  (one run started again)" };
    let factor = many.seconds / few.seconds;
    println!("{name:38} {factor:5.2}×  {:5.1} to {:5.1}{caveat}", few.megabytes, many.megabytes);
}

/// Services of four servers a replica, which a request calls in turn at load 0.8. `jobs` is the number that a replication makes.
fn chain(services: u32, replicas: u32, balancer: &str, jobs: u32) -> Value {
    let names = || (0..services).map(|index| format!("service {index}"));
    let service = |name| {
        let work = json!({"kind": "exponential", "mean": 1});
        json!({"name": name, "replicas": replicas, "servers": 4, "balancer": balancer, "service": work})
    };
    json!({
        "model": "services",
        "arrival_rate": 3.2 * f64::from(replicas),
        "calls": names().map(|name| json!({"to": name})).collect::<Value>(),
        "services": names().map(service).collect::<Value>(),
        "simulation": {"replications": 2, "arrivals": jobs / services},
    })
}

fn fleets() {
    println!("\nServices, with ten times as many: the factor in CPU time, and peak megabytes");
    compare("requests", &|factor| chain(3, 1, "random", 300_000 * factor));
    compare("services, from 3, for as many jobs", &|factor| {
        chain(3 * factor, 1, "random", 900_000)
    });
    for balancer in ["random", "round-robin", "least-of-two", "least-busy"] {
        for replicas in [10, 100] {
            compare(&format!("replicas, from {replicas}, {balancer}"), &|factor| {
                chain(1, replicas * factor, balancer, 2_000_000)
            });
        }
    }
}

/// One replica with these `cores`' worth of work at load 0.8, and a thread for every job.
fn on_a_cpu(cores: u32, cpu: Value) -> Value {
    let servers = if cpu.is_null() { cores } else { 10_000 };
    let work = json!({"kind": "exponential", "mean": 1});
    json!({
        "model": "services",
        "arrival_rate": 0.8 * f64::from(cores),
        "services": [{"name": "api", "servers": servers, "service": work, "cpu": cpu}],
        "simulation": {"replications": 2, "arrivals": 500_000},
    })
}

fn cpus() {
    println!(
        "\nA shared CPU: the time a job beside dedicated servers', and with ten times the jobs on it"
    );
    type WithCores = fn(u32) -> Value;
    let kinds: [(&str, WithCores); 5] = [
        ("dedicated", |_| Value::Null),
        ("shared", |cores| json!({"kind": "shared", "cores": cores})),
        ("in-turn", |cores| json!({"kind": "in-turn", "cores": cores})),
        ("contended", |cores| json!({"kind": "contended", "contention": 0.1 / f64::from(cores)})),
        (
            "with a limit",
            |cores| json!({"kind": "shared", "cores": 2 * cores, "limit": cores, "period": 5}),
        ),
    ];
    let times = simulating(
        kinds.iter().flat_map(|(_, cpu)| [4, 40].map(|cores| on_a_cpu(cores, cpu(cores)))),
    );
    for ((name, _), own) in kinds.iter().zip(times.chunks(2)) {
        println!("{name:18} {:5.2}× {:5.2}×", own[0] / times[0], own[1] / own[0]);
    }
}

fn scaling() {
    println!("\nTen times as many: the factor in CPU time, and peak megabytes");
    let blocking = |capacity: u32| json!({"kind": "fifo-blocking", "capacity": capacity});
    let fifo = || json!({"kind": "fifo"});
    compare("arrivals, load 0.8", &|factor| queue(0.8, 1, fifo(), 2, 500_000 * factor));
    compare("arrivals, unbounded queue at load 1.5", &|factor| {
        queue(1.5, 1, fifo(), 2, 500_000 * factor)
    });
    compare("capacity, from 1,000", &|factor| queue(1.5, 1, blocking(1000 * factor), 2, 1_000_000));
    compare("servers, from 10", &|factor| queue(0.8, 10 * factor, fifo(), 2, 1_000_000));
    compare("servers, from 1,000", &|factor| queue(0.8, 1000 * factor, fifo(), 2, 5_000_000));
    compare("users, from 100", &|factor| under("users", 10 * factor, "fifo"));
    compare("a profile's levels, from 200", &|factor| {
        let levels: Vec<u32> = (0..200 * factor).map(|step| 3 + step % 2).collect();
        let profile = json!({"traffic": {"kind": "profile", "step": 5, "levels": levels}});
        with(queue(0.8, 4, fifo(), 2, 1_000_000), &profile)
    });
    for (name, lines) in [("trunk lines, from 100", 100), ("trunk lines, from 10,000", 10_000)] {
        compare(name, &|factor| {
            let size = json!({"kind": "exponential", "mean": 40});
            json!({
                "model": "trunk", "load": 0.6, "speed": 7,
                "classes": [{"name": "screens", "rate": 1, "size": size, "lines": lines * factor}],
                "policies": [{"kind": "round-robin", "quantum": 64, "overhead": 2}],
                "simulation": {"replications": 2, "arrivals": 1_000_000},
            })
        });
    }
}

/// The cost of a simulation in a process of its own.
fn alone(scenario: &Value) -> Cost {
    let output =
        Command::new(env::current_exe().unwrap()).args(["--alone", &scenario.to_string()]).output();
    serde_json::from_slice(&output.unwrap().stdout).unwrap()
}

fn solving() {
    println!(
        "\nThe paper's five policies with every figure and 80-point tail curves, CPU milliseconds"
    );
    let services = [
        json!({"kind": "exponential", "mean": 1}),
        json!({"kind": "lognormal", "mean": 1, "cv": 1.5}),
        json!({"kind": "constant", "value": 1}),
    ];
    for service in services {
        let mut scenario =
            sojourn::unstable::scenario::presets::find("doshi-heffes-1").unwrap().scenario.clone();
        scenario["service"] = service.clone();
        scenario["thresholds"] = (0..80).map(|i| f64::from(i) / 4.0).collect();
        let scenario = Scenario::from_json(scenario).unwrap();
        println!(
            "{:18} {:7.2}",
            service["kind"].as_str().unwrap(),
            1e3 * least_seconds(3, || sojourn::solve(&scenario).unwrap())
        );
    }
    println!(
        "\nEach exactly solved kind of traffic with every figure, at 300 servers and at 10,000"
    );
    for name in ["renewal", "bursty", "users", "abandon"] {
        let [few, many] = [300, 10_000].map(|servers| {
            let scenario = Scenario::from_json(under(name, servers, "fifo")).unwrap();
            1e3 * least_seconds(3, || sojourn::solve(&scenario).unwrap())
        });
        println!("{name:18} {few:7.2} {many:7.2}");
    }
}

fn searching() {
    println!(
        "
The fewest servers that answer 99% in 500 ms: seconds, and default simulations at the answer"
    );
    let retries =
        json!({"deadline": {"kind": "constant", "value": 1000}, "retries": {"attempts": 3}});
    let study = json!({
        "vary": "/servers", "from": 1, "to": 400, "goal": "lowest",
        "limit": {"metric": "response_level", "at": 500, "min": 0.99},
    });
    let study = Study::from_json(&study).unwrap();
    for (name, rate, keys) in [
        ("a small pool", 0.1, json!({})),
        ("a large pool", 1.8, json!({})),
        ("with retries", 1.8, retries),
    ] {
        let pool = |servers: f64| {
            let document = json!({
                "model": "overload", "arrival_rate": rate, "servers": servers as u32,
                "service": {"kind": "lognormal", "mean": 65, "cv": 1.3},
                "policies": [{"kind": "fifo-timeout", "timeout": 300}],
            });
            Scenario::from_json(with(document, &keys)).unwrap()
        };
        let search = || optimize(&pool(80.0 * rate), &study, &mut |_| ()).unwrap().x;
        let seconds = least_seconds(1, search);
        let answer = pool(search());
        let simulation = least_seconds(1, || sojourn::simulate(&answer).unwrap());
        println!("{name:18} {seconds:5.1} {:5.1}", seconds / simulation);
    }

    println!("The timeout with the most useful work, under retries, at load 0.975");
    let scenario = Scenario::from_json(json!({
        "model": "overload", "arrival_rate": 0.3, "servers": 20,
        "service": {"kind": "lognormal", "mean": 65, "cv": 1.3},
        "deadline": {"kind": "constant", "value": 1000}, "retries": {"attempts": 3},
        "policies": [{"kind": "fifo-timeout", "timeout": 300}],
    }))
    .unwrap();
    let study = json!({
        "vary": "/policies/0/timeout", "from": 10, "to": 3000, "goal": "maximize", "metric": "goodput",
    });
    let study = Study::from_json(&study).unwrap();
    let seconds = least_seconds(1, || optimize(&scenario, &study, &mut |_| ()).unwrap());
    let simulation = least_seconds(1, || sojourn::simulate(&scenario).unwrap());
    println!("{:18} {seconds:5.1} {:5.1}", "", seconds / simulation);
}
