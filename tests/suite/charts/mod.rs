//! `--chart`.

use serde_json::{Value, json};

use crate::support::command;

/// The SVG that a command writes, or its error.
fn chart(name: &str, arguments: &[&str], scenario: &Value) -> Result<String, String> {
    let path = format!("{}/{name}.svg", env!("CARGO_TARGET_TMPDIR"));
    let arguments = [&arguments[..1], &["-", "--chart", &path], &arguments[1..]].concat();
    let output = command(&arguments, scenario.to_string().as_bytes());
    if output.status.success() {
        assert!(!output.stdout.is_empty(), "the report is printed too");
        return Ok(std::fs::read_to_string(path).unwrap());
    }
    assert_eq!((output.status.code(), output.stdout.len()), (Some(2), 0));
    Err(String::from_utf8(output.stderr).unwrap())
}

fn preset(name: &str) -> Value {
    let mut scenario: Value =
        serde_json::from_slice(&command(&["preset", name], b"").stdout).unwrap();
    scenario["simulation"]["arrivals"] = 4000.into();
    scenario["simulation"]["replications"] = 3.into();
    scenario
}

/// The points of the lines that are as thick as a curve.
fn curves(svg: &str) -> Vec<Vec<(f64, f64)>> {
    let point = |text: &str| {
        text.split_once(',').map(|(x, y)| (x.parse().unwrap(), y.parse().unwrap())).unwrap()
    };
    let lines = svg
        .lines()
        .filter(|line| line.starts_with("<polyline") && line.contains(r#"stroke-width="16""#));
    lines
        .map(|line| {
            line.split(r#"points=""#)
                .nth(1)
                .unwrap()
                .trim_end_matches("\"/>")
                .split_whitespace()
                .map(point)
                .collect()
        })
        .collect()
}

#[test]
fn the_tail_of_mm1_is_a_straight_line_on_its_log_axis_and_names_stay_text() {
    let scenario = json!({"model": "overload", "title": "<script>\u{0}", "arrival_rate": 0.5,
        "service": {"kind": "exponential", "mean": 1}, "policies": [{"kind": "fifo", "name": "a & <b>"}]});
    let svg = chart("tail", &["solve", "--figure", "tail"], &scenario).unwrap();
    assert!(
        svg.contains("a &amp; &lt;b&gt;") && svg.contains("&lt;script&gt;") && !svg.contains('\0')
    );
    let [line] = &curves(&svg)[..] else { panic!("one policy has one curve") };
    let (first, last) = (line[0], line[line.len() - 1]);
    assert!(line.len() > 40 && last.1 > first.1);
    for (x, y) in line {
        let straight = first.1 + (last.1 - first.1) * (x - first.0) / (last.0 - first.0);
        assert!((y - straight).abs() < 2.0, "{y} is not {straight}");
    }
}

#[test]
fn every_chart_of_every_model_is_written() {
    let charts: [(&str, &[&str]); 5] = [
        ("web-service", &["goodput", "wait", "tail"]),
        ("retry-storm", &["timeline", "queue"]),
        ("requests-and-reports", &["delay", "size", "tail"]),
        ("shared-link", &["delay", "access", "capacity", "tail"]),
        ("sleeping-radio", &["sleep", "tail"]),
    ];
    for (name, ids) in charts {
        for id in ids {
            let svg = chart(&format!("{name}-{id}"), &["simulate", "--figure", id], &preset(name))
                .unwrap();
            assert!(svg.starts_with(r#"<svg width="720""#) && svg.trim_end().ends_with("</svg>"));
            assert!(svg.matches("<poly").count() > 12 && !svg.contains("NaN"), "{name} {id}");
        }
    }
}

#[test]
fn a_sweep_names_its_unstable_range() {
    let arguments = ["sweep", "--vary", "/load", "--from", "0.5", "--to", "1.5", "--steps", "11"];
    let svg = chart("sweep", &arguments, &preset("seven-policies")).unwrap();
    assert!(svg.contains("Useful work against load") && svg.contains("unstable: Oldest first"));
    assert_eq!(curves(&svg).len(), 7);
}

#[test]
fn a_chart_that_cannot_be_drawn_is_refused_with_the_cause() {
    let unknown =
        chart("none", &["solve", "--figure", "size"], &preset("web-service")).unwrap_err();
    assert!(unknown.contains("charts are goodput, wait, tail"), "{unknown}");
    let unsolved = chart("none", &["solve"], &preset("retry-storm")).unwrap_err();
    assert!(unsolved.contains("simulate it"), "{unsolved}");
}
