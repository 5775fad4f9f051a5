//! Answers as a report in Markdown. `tests/package/markdown.test.js` renders one with hostile names.

use serde_json::{Value, json};

use crate::support::command;

/// Each replica is M/M/1, and its response takes 10 ms / (1 − 1.5 / replicas).
fn fleet() -> Value {
    json!({
        "model": "services", "title": "Shop", "caveat": "The cache is left out.", "time_unit": "ms",
        "arrival_rate": "150/s", "targets": ["sojourn_mean<=21ms"],
        "services": [{"name": "web", "replicas": 2, "service": {"kind": "exponential", "mean": 10}}],
        "policies": [
            {"kind": "variant", "name": "today"},
            {"kind": "variant", "name": "quiet", "set": {"/arrival_rate": 0.05}},
        ],
        "simulation": {"arrivals": 2000, "replications": 4},
    })
}

/// The exit status, and the report.
fn report(name: &str, scenario: &Value) -> (i32, String) {
    let flags = [name, "-", "--format", "markdown", "--base", "https://example.org/a (b)/"];
    let output = command(&flags, scenario.to_string().as_bytes());
    (output.status.code().unwrap(), String::from_utf8(output.stdout).unwrap())
}

fn assert_has(report: &str, lines: &[&str]) {
    for line in lines {
        assert!(report.contains(line), "{line} is not in\n{report}");
    }
}

#[test]
fn a_report_has_the_answer_the_targets_the_inputs_and_the_assumptions() {
    for (name, expected_status) in [("solve", 0), ("simulate", 0), ("check", 3)] {
        let (status, report) = report(name, &fleet());
        assert_eq!(status, expected_status);
        assert_has(
            &report,
            &[
                "## Shop\n",
                "Of the 2 checks below, 1 is missed and 1 is met.",
                "| sojourn_mean<=21ms | today | all | missed | 40 ms (exact) |",
                " | 150/s |",
                "| Services › web | Replicas: 2; Servers in each: 1; Own work: Exponential (Mean: 10 ms);",
                " → 50/s",
                "### Assumptions\n\n- The cache is left out.\n",
            ],
        );
        assert_eq!(report.contains("### Figures"), name != "check");
        assert_eq!(report.contains("| Simulation |"), name == "simulate");
    }
}

#[test]
fn the_report_of_a_sizing_shows_and_links_the_plan() {
    let (status, report) = report("size", &fleet());
    assert_eq!(status, 0);
    assert_has(
        &report,
        &["You need 3 replicas of web", "Every target below is met.", "Replicas: 3;"],
    );
    let link = report.trim_end().rsplit_once("](").unwrap().1.strip_suffix(')').unwrap();
    assert!(link.starts_with("https://example.org/a%20%28b%29/#"), "{link}");
    assert!(command(&["check", link], b"").status.success());
}

#[test]
fn every_preset_is_described_without_raw_json() {
    use sojourn::{
        Report, Scenario,
        unstable::{markdown, scenario::presets::PRESETS},
    };
    for preset in PRESETS.iter() {
        let scenario = &Scenario::from_json(preset.scenario.clone()).unwrap();
        let report = &Report::default();
        let text = markdown::write(&markdown::Findings {
            scenario,
            report,
            checks: &[],
            answer: None,
            link: "",
        });
        assert_has(&text, &["There are no figures", "### Inputs"]);
        assert!(!text.contains("{\""), "{text}");
        assert!(!text.contains("null") && !text.contains("]("), "{text}");
    }
}

#[test]
fn a_name_stays_text() {
    let mut scenario = fleet();
    let name = "1. a|b\n# <b>*c* [d](e) `f` &lt; _g_ www.h.org \\";
    scenario["title"] = name.into();
    scenario["services"][0]["name"] = name.into();
    let (_, report) = report("size", &scenario);
    let escaped = r"a\|b \# &lt;b>\*c\* \[d\](e) \`f\` &amp;lt; \_g\_ www\.h.org \\";
    assert_has(
        &report,
        &[&format!("## 1\\. {escaped}\n"), &format!("| Services › 1. {escaped} |")],
    );
    assert!(!report.contains("<b>") && !report.contains("\n# "), "{report}");
}

#[test]
fn a_study_refuses_the_format() {
    let flags = "sweep - --vary /load --from 0.1 --to 0.5 --format markdown";
    let output = command(&flags.split(' ').collect::<Vec<_>>(), b"");
    assert_eq!(output.status.code(), Some(2));
    assert!(String::from_utf8(output.stderr).unwrap().contains("invalid value 'markdown'"));
}
