//! The `sojourn` command, as a user runs it.

use std::{
    io::Write,
    process::{Command, Stdio},
};

use serde_json::{Value, json};

use crate::support::command;

fn scenario() -> Value {
    json!({
        "model": "overload", "arrival_rate": 0.8, "service": {"kind": "exponential", "mean": 1},
        "policies": [{"kind": "fifo"}, {"kind": "lifo-pushout", "capacity": 5}],
        "simulation": {"arrivals": 2000, "replications": 5}
    })
}

#[track_caller]
fn printed(line: &str, input: impl ToString) -> String {
    let output = command(&line.split(' ').collect::<Vec<_>>(), input.to_string().as_bytes());
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// The first paragraph of the message. The status must be 2, with nothing on standard output.
#[track_caller]
fn refusal(line: &str, input: impl ToString) -> String {
    let output = command(&line.split(' ').collect::<Vec<_>>(), input.to_string().as_bytes());
    assert_eq!((output.status.code(), output.stdout.len()), (Some(2), 0), "{line}");
    let message = String::from_utf8(output.stderr).unwrap();
    message.split("\n\n").next().unwrap().trim_end().to_owned()
}

#[test]
fn bad_scenarios_are_explained() {
    let with = |pointer: &str, value: Value| {
        let mut scenario = scenario();
        *scenario.pointer_mut(pointer).unwrap() = value;
        scenario.to_string()
    };
    let inputs = [
        " \n".to_owned(),
        r#"{"model": "overload","#.to_owned(),
        r#"{"model": "overload", "model": "trunk"}"#.to_owned(),
        r#"{"version": 2}"#.to_owned(),
        "[".repeat(100_000),
        " ".repeat(5_000_000),
        with("/arrival_rate", json!(-1)),
        with("/arrival_rate", json!("fast")),
        with("/policies/1/capacity", json!(0)),
        with("/service", json!({"kind": "exponential", "maen": 1})),
        "http://localhost:8080/#model=overload&arrival_rate=0.".to_owned(),
    ];
    insta::assert_snapshot!(inputs.map(|input| refusal("solve -", input)).join("\n"));
}

#[test]
fn bad_flags_are_explained() {
    let range = "- --vary /load --from 0.1 --to 0.9";
    let lines = [
        "sweep - --vary /lod --from 0.1 --to 0.9",
        "sweep - --vary /service --from 0.1 --to 0.9",
        "sweep - --vary /load --from -1e-3 --to 0.9",
        "sweep - --vary /load --from nan --to 0.9",
        "sweep - --vary /load --from 0.9 --to 0.1",
        "sweep - --vary /load --from 0 --to 1 --log",
        "sweep - --vary /servers --from 1.2 --to 1.8",
        "sweep - --vary /servers --from 1e8 --to 1e9",
        "sweep RANGE --steps 1",
        "sweep RANGE --steps -5",
        "sweep RANGE --steps 1000000",
        "sweep RANGE --class short",
        "sweep RANGE --metric wait_mean --at 0.5",
        "sweep RANGE --metric wait_quantile --at 99",
        "optimize RANGE",
        "optimize RANGE --minimize wait_mean",
        "optimize RANGE --minimize wait_mean --maximize goodput",
        "optimize RANGE --minimize wait_mean --policy lifo",
        "optimize RANGE --minimize wait_men --policy fifo",
        "optimize RANGE --minimize wait_quantile --policy fifo",
        "optimize RANGE --maximize goodput --policy fifo",
        "optimize RANGE --highest --policy fifo",
        "optimize RANGE --highest --keep wait_mean --policy fifo",
        "optimize RANGE --highest --keep wait_mean --at-most 0.1 --policy fifo",
        "optimize - --vary /load --from 1 --to 2 --minimize wait_mean --policy fifo",
        "simulate - --threads 0",
        "simulate - --precision -1%",
        "simulate - --max-replications -3",
        "solve - --format xml",
        "solve http://localhost:8080/",
    ];
    let explained =
        |line: &str| format!("{line}\n{}", refusal(&line.replace("RANGE", range), scenario()));
    insta::assert_snapshot!(lines.map(explained).join("\n\n"));
    assert!(refusal("solve no-such-file.json", "").contains("cannot read \"no-such-file.json\""));
    assert!(refusal("link -", "{}").contains("model is missing"));
}

#[test]
fn a_link_stands_for_its_scenario() {
    let link = printed("link - --base https://example.org/q/#old", scenario());
    assert!(link.starts_with("https://example.org/q/#model=overload&"), "{link}");
    let expected = printed("solve - --format json", scenario());
    assert_eq!(printed(&format!("solve {} --format json", link.trim()), ""), expected);
    assert_eq!(printed("solve - --format json", &link), expected);

    let with_view = printed("link -", scenario()).replace("&v=1", "&view.chart=tail&v=1");
    assert_eq!(printed("link -", &with_view), with_view);
    let preset = printed("preset web-service", "");
    assert_eq!(printed("solve http://localhost:8080/#web-service", ""), printed("solve -", preset));
}

#[test]
fn a_scenario_may_be_saved_as_utf_16() {
    let text = format!("\u{feff}{}", scenario());
    let bytes: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(command(&["solve", "-"], &bytes).stdout, printed("solve -", scenario()).as_bytes());
}

#[test]
fn the_thread_count_changes_no_figure() {
    let range = "- --vary /load --from 0.2 --to 0.9 --simulate";
    for line in [
        "simulate -".to_owned(),
        format!("sweep {range} --steps 4"),
        format!("optimize {range} --policy fifo --highest --keep wait_mean --at-most 2"),
    ] {
        let on =
            |threads: u8| printed(&format!("{line} --format json --threads {threads}"), scenario());
        assert!(on(1).contains("\"simulated\""));
        assert_eq!(on(1), on(3));
    }
}

#[test]
fn names_stay_text_in_a_spreadsheet_and_on_a_terminal() {
    let mut scenario = scenario();
    scenario["policies"] = json!([{"kind": "fifo", "name": "=1+1,\"a\"\u{1b}[2J"}]);
    let range = "- --vary /load --from 0.2 --to 0.9";
    for line in [
        "solve -".to_owned(),
        format!("sweep {range}"),
        format!("optimize {range} --minimize wait_mean"),
    ] {
        let text = printed(&format!("{line} --format csv"), &scenario);
        let mut table = csv::Reader::from_reader(text.as_bytes());
        let column = table.headers().unwrap().iter().position(|name| name == "policy").unwrap();
        let names: Vec<String> =
            table.records().map(|row| row.unwrap()[column].to_owned()).collect();
        assert!(!names.is_empty() && names.iter().all(|name| name.starts_with("'=1+1,\"a\"")));
        assert!(!printed(&line, &scenario).contains('\u{1b}'));
    }
}

#[test]
fn a_closed_pipe_is_no_error() {
    let mut child = Command::new(env!("CARGO_BIN_EXE_sojourn"))
        .args(["solve", "-"])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    drop(child.stdout.take());
    child.stdin.take().unwrap().write_all(scenario().to_string().as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty());
}
