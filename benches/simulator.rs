//! The overload model's speed, and how time and memory scale: `cargo bench --bench simulator`.
//! A word after `--` picks the sections whose name has it.

use std::{env, fs, hint::black_box, process::Command, time::Instant};

use serde_json::{Value, json};
use sojourn::Scenario;

fn main() {
    let arguments: Vec<String> = env::args().skip(1).filter(|word| word != "--bench").collect();
    if let [flag, document] = &arguments[..]
        && flag == "--alone"
    {
        let scenario = Scenario::parse(document).unwrap();
        let seconds = least_seconds(3, || sojourn::simulate(&scenario));
        return println!("{seconds} {}", peak_megabytes());
    }
    for (name, section) in
        [("policies", policies as fn()), ("scaling", scaling), ("solving", solving)]
    {
        if arguments.iter().all(|word| name.contains(word)) {
            section();
        }
    }
}

/// This thread's CPU seconds, where the system tells them.
fn cpu_seconds() -> Option<f64> {
    // Yielding makes the kernel bring the figure up to date.
    std::thread::yield_now();
    let statistics = fs::read_to_string("/proc/thread-self/schedstat").ok()?;
    Some(statistics.split(' ').next()?.parse::<f64>().ok()? / 1e9)
}

/// The least CPU time of some tries, or else the least wall time.
fn least_seconds<T>(tries: u32, work: impl Fn() -> Result<T, sojourn::Error>) -> f64 {
    let once = |_| {
        let (cpu, wall) = (cpu_seconds(), Instant::now());
        black_box(work().unwrap());
        cpu_seconds().zip(cpu).map_or(wall.elapsed().as_secs_f64(), |(end, start)| end - start)
    };
    (0..tries).map(once).fold(f64::INFINITY, f64::min)
}

fn peak_megabytes() -> f64 {
    let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
    let peak = status
        .lines()
        .find_map(|line| line.strip_prefix("VmHWM:")?.split_whitespace().next()?.parse().ok());
    peak.unwrap_or(f64::NAN) / 1024.0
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
    let mut fifo = None;
    for policy in policies {
        print!("{:18}", policy["kind"].as_str().unwrap());
        for load in [0.8, 1.5] {
            let scenario =
                Scenario::from_json(queue(load, 1, policy.clone(), 20, 100_000)).unwrap();
            let seconds = least_seconds(5, || sojourn::simulate(&scenario));
            print!(
                "  load {load}: {:5.1} {:5.2}×",
                2.2 / seconds,
                seconds / *fifo.get_or_insert(seconds)
            );
        }
        println!();
    }
}

fn scaling() {
    println!("\nTen times as many: the factor in CPU time, and peak megabytes");
    let blocking = |capacity: u32| json!({"kind": "fifo-blocking", "capacity": capacity});
    let fifo = || json!({"kind": "fifo"});
    let compare = |name: &str, scenario: &dyn Fn(u32) -> Value| {
        let [(time, memory), (more_time, more_memory)] =
            [1, 10].map(|factor| alone(&scenario(factor)));
        println!("{name:38} {:5.2}×  {memory:5.1} to {more_memory:5.1}", more_time / time);
    };
    compare("arrivals, load 0.8", &|factor| queue(0.8, 1, fifo(), 2, 500_000 * factor));
    compare("arrivals, unbounded queue at load 1.5", &|factor| {
        queue(1.5, 1, fifo(), 2, 500_000 * factor)
    });
    compare("capacity, from 1,000", &|factor| queue(1.5, 1, blocking(1000 * factor), 2, 1_000_000));
    compare("servers, from 10", &|factor| queue(0.8, 10 * factor, fifo(), 2, 1_000_000));
    compare("servers, from 1,000", &|factor| queue(0.8, 1000 * factor, fifo(), 2, 1_000_000));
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

/// The seconds and peak megabytes of a simulation in a process of its own.
fn alone(scenario: &Value) -> (f64, f64) {
    let output =
        Command::new(env::current_exe().unwrap()).args(["--alone", &scenario.to_string()]).output();
    let output = String::from_utf8(output.unwrap().stdout).unwrap();
    let (seconds, megabytes) = output.trim().split_once(' ').unwrap();
    (seconds.parse().unwrap(), megabytes.parse().unwrap())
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
            1e3 * least_seconds(3, || sojourn::solve(&scenario))
        );
    }
}
