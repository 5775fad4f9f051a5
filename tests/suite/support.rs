//! What the tests share: running scenarios and the command, and checking reference cases.

use std::{
    io::Write,
    process::{Command, Output, Stdio},
};

use proptest::test_runner::{Config, RngSeed};
use serde_json::Value;
use sojourn::{Method, Report, Row, Scenario};

#[track_caller]
pub fn solve(scenario: &Value) -> Report {
    sojourn::solve(&Scenario::from_json(scenario.clone()).unwrap()).unwrap()
}

#[track_caller]
pub fn simulate(scenario: &Value) -> Report {
    sojourn::simulate(&Scenario::from_json(scenario.clone()).unwrap()).unwrap()
}

/// The message with which a scenario is refused.
#[track_caller]
pub fn refusal(scenario: &Value) -> String {
    Scenario::from_json(scenario.clone())
        .and_then(|scenario| sojourn::solve(&scenario))
        .unwrap_err()
        .to_string()
}

/// The most trustworthy row for a figure.
pub fn find<'a>(
    report: &'a Report,
    policy: &str,
    class: &str,
    metric: &str,
    at: Option<f64>,
) -> Option<&'a Row> {
    let metric = metric.parse().unwrap();
    let matches = |row: &&Row| {
        row.policy == policy && row.class == class && row.metric == metric && row.at == at
    };
    report.rows.iter().filter(matches).min_by_key(|row| row.method)
}

/// The value of a figure that has no `at`.
#[track_caller]
pub fn value(report: &Report, policy: &str, class: &str, metric: &str) -> f64 {
    let row = find(report, policy, class, metric, None);
    row.and_then(|row| row.value)
        .unwrap_or_else(|| panic!("no {metric} for {policy}, {class}: {:?}", report.notes))
}

/// Checks that no figure was lost or is negative, that those whose names end as `shares` do are at
/// most `whole`, and that quantiles rise and tails fall.
#[track_caller]
pub fn assert_in_range_and_order(report: &Report, shares: &[&str], whole: f64) {
    assert!(
        !report.notes.iter().any(|note| note.contains("double precision")),
        "{:?}",
        report.notes
    );
    for row in &report.rows {
        let name = row.metric.to_string();
        let most = if shares.iter().any(|end| name.ends_with(end)) { whole } else { f64::MAX };
        assert!(row.value.is_none_or(|value| (0.0..=most).contains(&value)), "{row:?}");
    }
    let alike = |pair: &&[Row]| pair[0].metric == pair[1].metric && pair[0].class == pair[1].class;
    for pair in report.rows.windows(2).filter(alike) {
        match pair[0].metric.to_string().rsplit('_').next() {
            Some("quantile") => assert!(pair[0].value <= pair[1].value, "{pair:?}"),
            Some("exceeds") => assert!(pair[0].value >= pair[1].value, "{pair:?}"),
            _ => {}
        }
    }
}

/// A seeded property test with this many `cases`.
pub fn cases(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// Runs the `sojourn` command with `input` on its standard input.
pub fn command(arguments: &[&str], input: &[u8]) -> Output {
    let mut child = Command::new(env!("CARGO_BIN_EXE_sojourn"))
        .args(arguments)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    // The command may refuse its arguments before it reads anything.
    let _ = child.stdin.take().unwrap().write_all(input);
    child.wait_with_output().unwrap()
}

/// Runs every case of `tests/reference/FILE.json` that has this command, through the command line.
pub fn check_reference(file: &str, name: &str) {
    let path = format!("{}/tests/reference/{file}.json", env!("CARGO_MANIFEST_DIR"));
    let cases: Vec<Value> = serde_json::from_str(&std::fs::read_to_string(path).unwrap()).unwrap();
    let cases: Vec<&Value> = cases.iter().filter(|case| case["command"] == name).collect();
    assert!(!cases.is_empty(), "{file} has no {name} case");
    let faults: Vec<String> = cases
        .iter()
        .flat_map(|case| {
            faults(case, name).into_iter().map(|fault| format!("{}: {fault}", case["name"]))
        })
        .collect();
    assert!(faults.is_empty(), "{} faults:\n{}", faults.len(), faults.join("\n"));
}

fn faults(case: &Value, name: &str) -> Vec<String> {
    let mut arguments = vec![name, "-", "--format", "json"];
    arguments.extend(
        case["args"].as_array().into_iter().flatten().map(|argument| argument.as_str().unwrap()),
    );
    let output = command(&arguments, case["scenario"].to_string().as_bytes());
    if !output.status.success() {
        return vec![String::from_utf8_lossy(&output.stderr).into_owned()];
    }
    let answer: Value = serde_json::from_slice(&output.stdout).unwrap();
    let rows: Vec<Row> = serde_json::from_value(answer["rows"].clone()).unwrap();
    let notes: Vec<String> = serde_json::from_value(answer["notes"].clone()).unwrap_or_default();
    let mut faults: Vec<String> = case["expect"]
        .as_array()
        .unwrap()
        .iter()
        .filter_map(|expected| fault(expected, &rows, &notes, name))
        .collect();
    if case["x"].as_f64().is_some_and(|x| {
        (answer["x"].as_f64().unwrap() - x).abs() > case["x_abs"].as_f64().unwrap()
    }) {
        faults.push(format!("the optimum is at {}, not {}", answer["x"], case["x"]));
    }
    faults
}

/// A figure may be withheld only with a note that says so, and then under no other method either.
fn unexplained(expected: &Value, rows: &[Row], notes: &[String]) -> Option<String> {
    let mut given = rows.iter().filter(|row| is_figure(expected, row)).peekable();
    let words = if given.peek().is_none() { ["left out", "no figures"] } else { ["doubtful"; 2] };
    if given.any(|row| !row.doubtful) {
        return Some(format!("a trusted row of another method stands for {expected}"));
    }
    let is_explained = notes.iter().any(|note| words.iter().any(|word| note.contains(word)));
    (!is_explained).then(|| format!("no note explains why {expected} is withheld: {notes:?}"))
}

fn is_figure(expected: &Value, row: &Row) -> bool {
    expected["policy"] == row.policy
        && expected["class"] == row.class
        && expected["metric"] == row.metric.to_string()
        && expected["at"].as_f64() == row.at
}

fn fault(expected: &Value, rows: &[Row], notes: &[String], name: &str) -> Option<String> {
    let usual = if name == "simulate" { Method::Simulated } else { Method::Exact };
    let method = serde_json::from_value(expected["method"].clone()).unwrap_or(usual);
    let same = |row: &&Row| is_figure(expected, row) && method == row.method;
    let found: Vec<&Row> = rows.iter().filter(same).collect();
    if expected["or_withheld"] == true && found.iter().all(|row| row.doubtful) {
        return unexplained(expected, rows, notes);
    }
    let [row] = found[..] else {
        return Some(format!("not exactly one row for {expected}"));
    };
    let holds = match (expected["value"].as_f64(), row.value) {
        (Some(target), Some(value)) => {
            let [abs, rel] = ["abs", "rel"].map(|key| expected[key].as_f64().unwrap_or(0.0));
            let half_width = row.low.zip(row.high).map_or(0.0, |(low, high)| (high - low) / 2.0);
            (value - target).abs() <= abs + rel * target.abs() + 2.5 * half_width
        }
        (target, value) => target == value,
    };
    (!holds)
        .then(|| format!("{:?} ({:?} to {:?}) against {expected}", row.value, row.low, row.high))
}
