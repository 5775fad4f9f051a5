//! Recomputes each of our numbers in `docs/papers.md`, which are those in bold, in the page's order.

use serde_json::{Value, json};
use sojourn::{Row, unstable::study::optimize};

use super::{checked, constant, exponential, fleming, fraser_morgan, overload, study};
use crate::support::{find, simulate, solve, value};

/// A value, and how far a correct one may lie from it.
struct Ours(f64, f64);

impl From<f64> for Ours {
    fn from(value: f64) -> Self {
        Self(value, 0.0)
    }
}

impl From<&Row> for Ours {
    fn from(row: &Row) -> Self {
        Self(row.value.unwrap(), 1.25 * (row.high.unwrap() - row.low.unwrap()))
    }
}

/// Compares the bold numbers under a heading with `ours`, to the digits that they show.
fn check_section(heading: &str, ours: Vec<impl Into<Ours>>) {
    let page = include_str!("../../../docs/papers.md");
    let section = page
        .split("\n#")
        .find(|section| section.trim_start_matches(['#', ' ']).starts_with(heading));
    let shown: Vec<&str> = section.unwrap().split("**").skip(1).step_by(2).collect();
    let ours: Vec<Ours> = ours.into_iter().map(Into::into).collect();
    assert_eq!(shown.len(), ours.len());
    let faults = shown.iter().zip(ours).filter_map(|(text, Ours(value, margin))| {
        let decimals = text.split_once('.').map_or(0, |(_, decimals)| decimals.len());
        let rounding = 0.5 / 10f64.powi(decimals as i32);
        let holds = (text.parse::<f64>().unwrap() - value).abs() <= rounding + margin;
        (!holds).then(|| format!("the page has {text}, but it is {value} ± {margin}"))
    });
    assert_eq!(faults.collect::<Vec<_>>(), [""; 0]);
}

/// One figure of the scenario's only policy. Nothing else is computed.
fn figure(scenario: &Value, class: &str, metric: &str, at: Option<f64>) -> f64 {
    use sojourn::unstable::compute::{Ask, solve_for};
    let (metrics, quantiles) = (Some(vec![metric.parse().unwrap()]), at.map(|at| vec![at]));
    let ask = Ask { metrics, quantiles, class: Some(class.to_owned()), ..Ask::default() };
    let report = solve_for(&checked(scenario), &ask).unwrap();
    find(&report, &report.rows[0].policy, class, metric, at).unwrap().value.unwrap()
}

fn mean_wait(scenario: &Value, class: &str) -> f64 {
    figure(scenario, class, "wait_mean", None)
}

fn best(scenario: &Value, key: &str, to: f64, goal: &str, metric: &str, class: &str) -> [f64; 2] {
    let vary = format!("/policies/0/{key}");
    let document = json!({"vary": vary, "from": 0.4, "to": to, "goal": goal, "metric": metric, "class": class});
    let found = optimize(&checked(scenario), &study(document), &mut |_| ()).unwrap();
    [found.x, found.value]
}

const CONTROLS: [(&str, &str); 5] = [
    ("lifo-timeout", "timeout"),
    ("lifo-pushout", "capacity"),
    ("fifo-pushout", "capacity"),
    ("fifo-timeout", "timeout"),
    ("fifo-blocking", "capacity"),
];

#[test]
fn doshi_and_heffes_waits() {
    let figures = [(1.5, 10), (0.9, 10), (1.5, 20)].into_iter().flat_map(|(load, capacity)| {
        CONTROLS.map(|(kind, key)| {
            let setting = if key == "timeout" {
                json!({"match_capacity": capacity})
            } else {
                json!(capacity)
            };
            mean_wait(&overload(load, json!([{"kind": kind, key: setting}])), "all")
        })
    });
    check_section("Mean waits", figures.collect());
}

#[test]
fn doshi_and_heffes_goodput() {
    let scenario = |policy: Value, patience: &Value| {
        let mut scenario = overload(1.5, json!([policy]));
        scenario["patience"] = patience.clone();
        scenario
    };
    let tuned = |patience: Value| {
        CONTROLS.map(|(kind, key)| {
            let mut scenario = scenario(json!({"kind": kind, key: 5}), &patience);
            let [x, goodput] = best(&scenario, key, 40.0, "maximize", "goodput", "all");
            scenario["policies"][0][key] = x.into();
            [goodput, x, mean_wait(&scenario, "all")]
        })
    };
    let (five, six) = (tuned(exponential(15.0)), tuned(constant(15.0)));
    let goodput = |policy| figure(&scenario(policy, &exponential(15.0)), "all", "goodput", None);
    let mut ours: Vec<f64> = five.iter().chain(&six).flat_map(|best| [best[0], best[1]]).collect();
    let loss = |policy: usize| 100.0 * (1.0 - six[policy][0] / six[3][0]);
    ours.extend([
        100.0 * (five[0][0] / five[4][0] - 1.0),
        100.0 * (five[0][0] / goodput(json!({"kind": "fifo-blocking", "capacity": 5})) - 1.0),
        goodput(json!({"kind": "lifo"})),
        six[3][2],
        loss(2),
        six[2][2],
        loss(0),
        loss(1),
        six[3][2] / six[0][2],
        six[2][2] / six[0][2],
    ]);
    check_section("Best goodput", ours);
}

#[test]
fn fleming_figures() {
    let quanta = [1.0, 2.0, 3.0, 4.0, 8.0].map(fleming);
    let mut ours = Vec::new();
    for class in ["I", "II"] {
        ours.extend(quanta.iter().map(|scenario| mean_wait(scenario, class)));
    }
    for class in ["I", "II"] {
        let reports = quanta.each_ref().map(solve);
        for method in [sojourn::Method::Exact, sojourn::Method::Approximate] {
            let is_it = |row: &&Row| {
                row.class == class && row.method == method && row.metric.to_string() == "wait_sd"
            };
            ours.extend(
                reports.iter().map(|report| report.rows.iter().find(is_it).unwrap().value.unwrap()),
            );
        }
    }
    for metric in ["wait_mean", "wait_sd"] {
        ours.push(best(&fleming(1.0), "quantum", 10.0, "minimize", metric, "I")[0]);
    }
    check_section("Fleming", ours);
}

const CLASSES: [&str; 3] = ["characters", "responses", "files"];

fn packets(kind: &str, quantum: u32) -> Value {
    json!({"kind": kind, "quantum": quantum, "overhead": 2})
}

#[test]
fn fraser_and_morgan_formulas() {
    let at = |load, policy| fraser_morgan("time-sharing", load, json!([policy]));
    let plain = at(0.6, json!({"kind": "fifo"}));
    let mut ours = CLASSES.map(|class| figure(&plain, class, "utilization", None) / 0.6).to_vec();
    for scenario in [64, 16].map(|quantum| at(0.6, packets("fifo", quantum))) {
        ours.extend(CLASSES.map(|class| figure(&scenario, class, "service_mean", None)));
    }
    ours.extend(
        [64, 16].map(|quantum| {
            figure(&at(0.6, packets("fifo", quantum)), "all", "saturation_load", None)
        }),
    );
    for kind in ["fifo", "round-robin", "priority-round-robin"] {
        ours.extend(
            CLASSES.map(|class| figure(&at(0.6, packets(kind, 64)), class, "delay_mean", None)),
        );
    }
    let first_passes =
        figure(&at(1.0, packets("priority-round-robin", 64)), "all", "priority_utilization", None);
    ours.push(1.0 / first_passes);
    check_section("Packets, by formula", ours);
}

#[test]
fn fraser_and_morgan_simulations() {
    let framed = |kind: &str, framing: &str, priority_limit: u32| {
        let mut policy = packets(kind, 64);
        policy["framing"] =
            json!({"kind": framing, "priority_limit": priority_limit, "limit": 256, "overhead": 5});
        policy
    };
    let delays = |load: f64, access: f64, policy: &Value, classes: &[&str]| -> Vec<Ours> {
        let mut scenario = fraser_morgan("trunk", load, json!([policy]));
        (0..3).for_each(|class| scenario["classes"][class]["access_speed"] = (7.0 * access).into());
        scenario["simulation"] = json!({"arrivals": 100_000, "replications": 8});
        let report = simulate(&scenario);
        let policy = policy["kind"].as_str().unwrap();
        let rows =
            classes.iter().map(|class| find(&report, policy, class, "delay_mean", None).unwrap());
        rows.map(Ours::from).collect()
    };
    let (mixed, sorted) = (
        framed("priority-round-robin", "mixed", 64),
        framed("priority-round-robin", "sorted", 256),
    );
    let mut sticky = sorted.clone();
    sticky["hysteresis"] = "always".into();
    let mut starved = fraser_morgan("trunk", 0.6, json!([sorted]));
    (0..3).for_each(|class| starved["classes"][class]["access_speed"] = 1.4.into());
    starved["simulation"] = json!({"arrivals": 100_000, "replications": 4});
    let report = simulate(&starved);
    let row = find(&report, "priority-round-robin", "files", "delay_mean", None);
    assert_eq!(row.unwrap().method, sojourn::Method::Unbounded);
    let robin = packets("round-robin", 64);
    let formula = figure(
        &fraser_morgan("time-sharing", 0.75, json!([robin])),
        "characters",
        "delay_mean",
        None,
    );
    let (characters, files) = (&CLASSES[..1], &CLASSES[2..]);
    let ours = [
        delays(0.75, 1.0, &robin, characters),
        vec![formula.into()],
        delays(0.9, 1.0, &mixed, characters),
        delays(0.9, 1.0, &sorted, characters),
        delays(0.6, 1.0, &mixed, &CLASSES),
        delays(0.6, 1.0, &sorted, &CLASSES),
        delays(0.3, 1.0, &sorted, files),
        delays(0.3, 0.2, &sorted, files),
        delays(0.6, 1.0, &sticky, files),
        delays(0.6, 0.2, &sticky, files),
        delays(0.6, 0.02, &sorted, characters),
        delays(0.6, 0.02, &sticky, characters),
    ];
    check_section("Frames and access lines", ours.into_iter().flatten().collect());
}

#[test]
fn doshi_and_rege() {
    let policy = json!({"kind": "priority-round-robin", "quantum": [16, 48], "overhead": 2});
    let percentile = |load, policy: &Value| {
        let scenario = fraser_morgan("time-sharing", load, json!([policy]));
        figure(&scenario, "all", "first_wait_quantile", Some(0.95))
    };
    let mut fifo = policy.clone();
    fifo["kind"] = "fifo".into();
    let fifo = fraser_morgan("time-sharing", 0.6, json!([fifo]));
    let mut ours = vec![
        percentile(0.6, &policy),
        percentile(1.0, &policy),
        figure(&fifo, "all", "wait_quantile", Some(0.95)),
    ];
    for metric in ["cycle_mean", "rr_sojourn_mean", "rr_queue_length_mean"] {
        for (share, mean) in [(0.02, 500.0), (0.1, 100.0)] {
            let mut scenario = json!({
                "model": "time-sharing", "speed": 7, "load": 1, "policies": [policy],
                "classes": [
                    {"name": "short", "rate": 1.0 - share, "size": constant(1.0)},
                    {"name": "long", "rate": share, "size": exponential(mean)}
                ]
            });
            let saturation = figure(&scenario, "all", "saturation_load", None);
            for utilization in [0.3, 0.6, 0.9] {
                scenario["load"] = (utilization * saturation).into();
                ours.push(figure(&scenario, "all", metric, None));
            }
        }
    }
    check_section("Doshi and Rege", ours);
}

#[test]
fn sakai_takahashi_and_hasegawa() {
    let wait = |class: &str, [high, normal]: [f64; 2], vacation: f64, close_time: f64| {
        let traffic = |p: f64| {
            let weights = [1.0 - 5.0 * p, p, p, p, p, p];
            json!({"arrivals": {"kind": "discrete", "values": [0, 1, 2, 3, 4, 5], "weights": weights}, "feedback": 0.25})
        };
        let scenario = json!({
            "model": "slotted", "high": traffic(high), "normal": traffic(normal), "quantiles": [],
            "vacation": constant(vacation), "close_time": constant(close_time)
        });
        value(&solve(&scenario), "random-order", class, "wait_mean")
    };
    let mut ours = Vec::new();
    for class in ["high", "normal"] {
        let settings = [(10.0, 1.0), (10.0, 1000.0), (1.0, 1.0)];
        ours.extend(settings.map(|(vacation, close)| wait(class, [0.02; 2], vacation, close)));
    }
    for (vacation, close) in [(10.0, 1.0), (10.0, 1000.0), (20.0, 1.0)] {
        ours.extend([0.02, 0.01, 0.002].map(|high| wait("high", [high, 0.02], vacation, close)));
    }
    ours.extend([0.002, 0.01, 0.02].map(|normal| wait("high", [0.02, normal], 10.0, 1.0)));
    check_section("Sakai", ours);
}
