//! Tables, charts and searches say only what is known, and say it so that it can be read.

use serde_json::{Value, json};
use sojourn::{
    Report, Scenario,
    unstable::{
        charts::{Chart, ChartPlan, Effort, Frame, figures},
        scenario::presets,
        study::{Limit, Optimum, Study, optimize, usual_knob},
    },
};

use crate::support::{command, simulate, solve};

fn preset(name: &str) -> Value {
    presets::find(name).unwrap().scenario.clone()
}

fn checked(document: &Value) -> Scenario {
    Scenario::from_json(document.clone()).unwrap()
}

fn search(document: &Value, study: Value) -> Result<Optimum, sojourn::Error> {
    optimize(&checked(document), &Study::from_json(&study).unwrap(), &mut |_| ())
}

fn overloaded() -> Value {
    json!({
        "model": "overload", "time_unit": "ms", "arrival_rate": 4.16, "servers": 64,
        "service": {"kind": "exponential", "mean": 20}, "deadline": {"kind": "constant", "value": 300},
        "policies": [
            {"kind": "fifo", "name": "plain"},
            {"kind": "fifo-blocking", "name": "short", "waiting_places": 1},
            {"kind": "fifo-blocking", "name": "long", "waiting_places": 100},
        ],
    })
}

#[test]
fn a_missing_figure_makes_no_policy_the_best() {
    let scenario = checked(&overloaded());
    let best = |metric: &str, missing: &[(&str, &str)]| {
        let mut rows = solve(&overloaded()).rows;
        rows.retain(|row| !missing.contains(&(&row.policy, &row.metric.to_string())));
        let column = scenario.columns().into_iter().find(|it| it.metric.to_string() == metric);
        let best = scenario.figures(&rows).best_of("all", &column.unwrap());
        best.iter().map(|row| row.policy.as_str()).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(best("goodput", &[]), "long");
    assert_eq!(best("wait_mean", &[]), "short");
    // The plain queue serves as many, but nobody in time.
    assert_eq!(best("served_fraction", &[]), "long");
    assert_eq!(best("served_fraction", &[("plain", "goodput")]), "long");
    assert_eq!(best("served_fraction", &[("plain", "goodput"), ("plain", "served_fraction")]), "");
    assert_eq!(best("goodput", &[("long", "goodput")]), "");
    assert_eq!(best("wait_mean", &[("short", "goodput")]), "");
    // A policy that is known to be useless takes no part.
    assert_eq!(best("wait_mean", &[("plain", "wait_mean")]), "short");
}

#[test]
fn a_table_has_no_empty_line_or_column() {
    let mut document = preset("passing-fault");
    document["simulation"]["replications"] = 2.into();
    let scenario = checked(&document);
    let report = simulate(&document);
    let figures = scenario.figures(&report.rows);
    assert!(figures.table(&["api", "db"], scenario.columns(), |_| false).blocks.is_empty());
    let whole = figures.table(&["all"], scenario.columns(), |_| false);
    assert_eq!((whole.columns.len(), whole.blocks[0].policies.len()), (7, 3));
}

#[test]
fn the_summary_leads_with_the_whole_system_and_one_line_on_trust() {
    let mut document = preset("slow-database");
    document["simulation"] = json!({"arrivals": 3000, "replications": 4});
    let output =
        command(&["simulate", "-", "--format", "summary"], document.to_string().as_bytes());
    let text = String::from_utf8(output.stdout).unwrap();
    let line = |start: &str| text.lines().position(|line| line.starts_with(start)).expect(&text);
    assert!(line("The figures are simulated") < line("Share answered in time"), "{text}");
    assert!(line("Share answered in time") < 10 && line("99% done within") < line("web"), "{text}");
    assert!(!text.contains("(doubtful)") && !text.contains("± 0 "), "{text}");
}

#[test]
fn a_search_for_one_class_does_not_overload_the_others() {
    for (name, vary, from, to, class) in [
        ("shared-link", "/policies/0/quantum", 1, 64, "keystrokes"),
        ("datakit-theory-16", "/load", 0, 2, ""),
    ] {
        let mut document = preset(name);
        document["policies"] = json!([document["policies"].as_array().unwrap().last()]);
        document["simulation"] = json!({"arrivals": 20_000, "replications": 4});
        let mut study = json!({"vary": vary, "from": from, "to": to, "metric": "delay_mean", "goal": "minimize", "class": class});
        if class.is_empty() {
            study["class"] = document["classes"][0]["name"].clone();
            study["goal"] = "highest".into();
            study["limit"] = json!({"max": 50});
        }
        let optimum = search(&document, study.clone()).unwrap();
        assert!(optimum.sentence.contains("they overload the system"), "{}", optimum.sentence);
        let applied =
            optimum.applied(&checked(&document), &Study::from_json(&study).unwrap()).unwrap();
        let report = if class.is_empty() { solve(&applied) } else { simulate(&applied) };
        assert!(report.rows.iter().all(|row| row.value.is_some()), "{}", optimum.sentence);
    }
}

fn two_services() -> Value {
    let work = |mean: f64| json!({"kind": "exponential", "mean": mean});
    json!({
        "model": "services", "time_unit": "ms", "arrival_rate": 0.1,
        "services": [
            {"name": "web", "servers": 20, "service": work(1.0), "calls": [{"to": "search"}]},
            {"name": "search", "service": work(5.0)},
        ],
        "policies": [{"kind": "variant", "name": "Today"}],
        "simulation": {"arrivals": 5000, "replications": 4},
    })
}

#[test]
fn a_limit_is_on_the_class_that_it_names() {
    let highest_load = |class: Option<&str>, limits: &[&str]| {
        let limits: Vec<Limit> = limits.iter().map(|limit| limit.parse().unwrap()).collect();
        let study = json!({"vary": "/load", "from": 0.1, "to": 0.9, "goal": "highest", "class": class, "limits": limits});
        search(&two_services(), study)
    };
    let refused = highest_load(None, &["search:response_level@300>=99%"]).unwrap_err();
    assert_eq!(refused.path(), "limits[0].class");
    assert!(
        refused.cause().contains("whole system only")
            && refused.cause().contains("sojourn_exceeds")
    );

    let sentence =
        highest_load(None, &["search:utilization<=0.7", "sojourn_mean<=100"]).unwrap().sentence;
    assert!(
        sentence.contains("utilization for search") && sentence.contains("response time at most"),
        "{sentence}"
    );
    let sentence =
        highest_load(Some("search"), &["goodput>=0.01", "utilization<=0.7"]).unwrap().sentence;
    assert!(sentence.contains("utilization for search"), "{sentence}");
    let notes = highest_load(Some("search"), &["goodput>=0.01"]).unwrap().notes;
    assert!(notes[0].contains("none for search alone"), "{notes:?}");
}

#[test]
fn a_study_starts_at_the_bottleneck() {
    let start = |document: &Value, report: Report| {
        usual_knob(&checked(document), &report.rows).unwrap().pointer
    };
    assert_eq!(start(&two_services(), Report::default()), "/services/search/replicas");
    // The front's own work is slight, but its threads are held.
    let mut held = preset("slow-database");
    held["simulation"] = json!({"arrivals": 5000, "replications": 2});
    assert_eq!(start(&held, simulate(&held)), "/services/web/replicas");
}

#[test]
fn a_value_for_every_policy_is_applied_to_each() {
    let study = json!({
        "vary": "/policies/*/waiting_places", "from": 0, "to": 20, "metric": "goodput", "goal": "maximize", "policy": "long",
    });
    let optimum = search(&overloaded(), study.clone()).unwrap();
    let scenario = checked(&overloaded());
    let study = Study::from_json(&study).unwrap();
    let places = |document: Value| {
        [1, 2].map(|policy| document["policies"][policy]["waiting_places"].as_f64())
    };
    assert_eq!(places(optimum.applied(&scenario, &study).unwrap()), [Some(20.0); 2]);
    assert_eq!(
        places(optimum.applied_to_own_policy(&scenario, &study).unwrap()),
        [Some(1.0), Some(20.0)]
    );
}

fn drawn(document: &Value, id: &str, effort: Effort) -> (ChartPlan, Report, Chart) {
    let scenario = checked(document);
    let figure = figures(&scenario, &Value::Null).into_iter().find(|it| it.id == id).unwrap();
    let report = figure.compute(&scenario, effort).unwrap();
    let chart = figure.chart(&scenario, &report.rows, &[]);
    (figure, report, chart)
}

#[test]
fn a_logarithmic_axis_stops_where_times_no_longer_matter() {
    let frame = Frame::new(&drawn(&overloaded(), "wait", Effort::Exact).2, 500.0, 300.0);
    assert!(frame.y.min >= 1e-3, "{:?}", frame.y);
    assert_eq!(frame.x.min, 0.0);
}

#[test]
fn a_chart_over_time_goes_on_to_the_recovery_and_is_in_seconds() {
    let mut document = preset("retry-budget");
    document["policies"] = json!([{"kind": "fifo"}]);
    document["simulation"] = json!({"duration": 45_000, "replications": 6});
    for id in ["timeline", "queue"] {
        let (_, report, chart) = drawn(&document, id, Effort::Checked);
        let recovered = 25_000.0 + crate::support::value(&report, "fifo", "all", "recovery_time");
        let frame = Frame::new(&chart, 500.0, 300.0);
        assert!(recovered > 45_000.0 && frame.x.max > recovered, "{recovered} {:?}", frame.x);
        assert_eq!(chart.x.caption(&frame.x), "Time (s)");
        assert_eq!(chart.x.tick(&frame.x, 20_000.0), "20");
    }
}

#[test]
fn a_charts_csv_names_its_units() {
    let (figure, report, _) = drawn(&overloaded(), "goodput", Effort::Exact);
    let csv = figure.csv(&checked(&overloaded()), &report.rows);
    let mut lines = csv.lines();
    assert!(lines.next().unwrap().ends_with(",low,high,unit,at_unit,x_name,x_unit"));
    assert!(lines.clone().count() > 40);
    assert!(
        lines.all(|line| line.contains(",goodput,") && line.ends_with(",1/ms,,Load,fraction")),
        "{csv}"
    );
}
