//! Families of curves, and `sojourn figure`.

use serde_json::{Value, json};
use sojourn::{
    Report,
    unstable::{
        scenario::{
            link,
            presets::{self, PRESETS},
        },
        study::{Plan, knobs, optimize, sweep},
    },
};

use super::{checked, overload, study};
use crate::support::command;

#[track_caller]
fn report(arguments: &[&str], input: &Value) -> Report {
    let output =
        command(&[arguments, &["--format", "json"]].concat(), input.to_string().as_bytes());
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    serde_json::from_slice(&output.stdout).unwrap()
}

/// A preset's rows, and its chart.
#[track_caller]
fn figure(name: &str) -> (Report, String) {
    figure_of(name, name)
}

#[track_caller]
fn figure_of(source: &str, name: &str) -> (Report, String) {
    let path = format!("{}/figure-{name}.svg", env!("CARGO_TARGET_TMPDIR"));
    let report = report(&["figure", source, "--chart", &path], &Value::Null);
    (report, std::fs::read_to_string(path).unwrap())
}

fn curves(svg: &str) -> usize {
    let is_curve =
        |line: &&str| line.starts_with("<polyline") && line.contains(r#"stroke-width="16""#);
    svg.lines().filter(is_curve).count()
}

#[test]
fn a_series_repeats_the_sweep_and_the_load_follows_it() {
    let scenario = overload(0.5, json!([{"kind": "fifo"}]));
    let range = ["--vary", "/load", "--from", "0.2", "--to", "0.8", "--steps", "3"];
    let rest = ["--metric", "wait_mean", "--series", "/servers=2,1"];
    let arguments = [&["sweep", "-"], &range[..], &rest[..]].concat();
    let rows = report(&arguments, &scenario).rows;
    let places =
        [2.0, 1.0].into_iter().flat_map(|servers| [0.2f64, 0.5, 0.8].map(|x| (servers, x)));
    assert_eq!(rows.len(), 6);
    for (row, (servers, load)) in rows.iter().zip(places) {
        assert_eq!((row.series, row.x), (Some(servers), Some(load)));
        let power = load.powf(servers);
        assert!((row.value.unwrap() - power / (1.0 - power)).abs() < 1e-9, "{row:?}");
    }
    let csv =
        command(&[&arguments[..], &["--format", "csv"]].concat(), scenario.to_string().as_bytes());
    assert!(String::from_utf8(csv.stdout).unwrap().starts_with("x,series,policy,"));
}

#[test]
fn notes_say_which_curve_they_are_about() {
    let scenario = checked(&overload(0.5, json!([{"kind": "fifo"}])));
    let document = json!({
        "vary": "/arrival_rate", "from": 0.5, "to": 2.5, "steps": 3, "metric": "wait_mean",
        "series": {"vary": "/servers", "values": [1, 2, 3]},
    });
    let notes = sweep(&scenario, &study(document)).unwrap().notes;
    let unstable: Vec<_> = notes.iter().filter(|note| note.contains("fifo is unstable")).collect();
    assert_eq!(unstable.len(), 2, "{notes:?}");
    assert!(unstable[0].contains("at 1.5 to 2.5: Servers 1"), "{notes:?}");
    assert!(unstable[1].contains("at 2.5: Servers 2"), "{notes:?}");
}

#[test]
fn a_bad_series_is_refused_with_its_key_and_cause() {
    let scenario = checked(&overload(0.5, json!([{"kind": "fifo"}])));
    for (series, path, cause) in [
        (json!({"vary": "/server", "values": [1]}), "series.vary", "nearest is \"/servers\""),
        (json!({"vary": "/load", "values": [1]}), "series.vary", "varies that already"),
        (json!({"vary": "/servers", "values": []}), "series.values", "needs 1 to 64"),
        (json!({"vary": "/servers", "values": [1, 2.5]}), "series.values[1]", "whole"),
        (json!({"vary": "/servers", "values": [2, 2]}), "series.values[1]", "an earlier one"),
        (json!({"vary": "/servers", "values": [1], "names": ["a", "b"]}), "series.names", "has 1"),
    ] {
        let document = json!({"vary": "/load", "from": 0.1, "to": 0.9, "series": series});
        let error = sweep(&scenario, &study(document)).unwrap_err();
        assert!(error.path() == path && error.cause().contains(cause), "{error}");
    }
}

#[test]
fn a_search_leaves_the_series_as_the_scenario_has_it() {
    let scenario = checked(&overload(0.5, json!([{"kind": "fifo"}])));
    let document = json!({
        "vary": "/load", "from": 0.1, "to": 0.9, "goal": "highest", "limit": {"metric": "wait_mean", "max": 3},
        "series": {"vary": "/servers", "values": [2, 4]},
    });
    assert!((optimize(&scenario, &study(document), &mut |_| ()).unwrap().x - 0.75).abs() < 1e-6);
}

#[test]
fn every_preset_keeps_its_view_in_a_link_and_every_knob_can_be_a_series() {
    for preset in PRESETS.iter() {
        let sent = link::Link { scenario: preset.scenario.clone(), view: preset.view.clone() };
        assert_eq!(link::decode(&link::encode(&sent)).unwrap().view, preset.view);
        let scenario = checked(&preset.scenario);
        for pair in knobs(&scenario).windows(2).take(1) {
            let series = json!({"vary": pair[1].pointer, "values": pair[1].few_values()});
            let document = json!({"vary": pair[0].pointer, "from": pair[0].from, "to": pair[0].to, "series": series});
            Plan::new(&scenario, &study(document)).expect(&preset.name);
        }
    }
}

#[test]
fn sakais_figures_have_all_their_curves() {
    // At a close time of 1, a slot has no arrival with probability 0.81, and a fifth of the slots are idle.
    let vacation_left = [1, 5, 10, 20].map(|slots| {
        let asleep = 0.81 * f64::from(slots) / (1.0 - 0.81f64.powi(slots));
        0.2 * asleep / (1.0 + asleep) * f64::from(slots - 1) / 2.0
    });
    let figures: [(&str, &[f64]); 5] = [
        ("sakai-fig-6", &vacation_left.map(|left| 3.185 + left / 0.6)),
        ("sakai-fig-7", &vacation_left.map(|left| 19.26 + left / 0.12)),
        ("sakai-fig-8", &[4.538, 4.365, 4.303]),
        ("sakai-fig-8-long-vacation", &[6.170, 6.804, 7.141]),
        ("sakai-fig-9", &[4.538, 5.931, 7.086]),
    ];
    for (name, waits) in figures {
        let (report, svg) = figure(name);
        let first: Vec<_> = report.rows.iter().filter(|row| row.x == Some(1.0)).collect();
        assert_eq!((first.len(), curves(&svg)), (waits.len(), waits.len()), "{name}");
        for (row, wait) in first.iter().zip(waits) {
            assert!((row.value.unwrap() / wait - 1.0).abs() < 1e-3, "{name}: {row:?}");
        }
    }
}

#[test]
fn doshi_and_reges_figures_have_all_their_curves() {
    for name in ["doshi-rege-fig-1", "doshi-rege-fig-2", "doshi-rege-fig-3"] {
        let (report, svg) = figure(name);
        assert!(curves(&svg) == 4 && !svg.contains("unstable"), "{name}");
        // A job waits if the server is busy, so at 0 the tail is the utilization that the legend names.
        for row in report.rows.iter().filter(|row| row.at == Some(0.0)) {
            let (load, busy) = (100.0 * row.series.unwrap(), 100.0 * row.value.unwrap());
            let name = format!("Load {load:.0}% ({busy:.0}% with overhead)");
            assert!(if load < 80.0 { svg.contains(&name) } else { busy == 100.0 }, "{name}");
        }
    }
    for name in ["doshi-rege-fig-5", "doshi-rege-fig-6"] {
        assert_eq!(curves(&figure(name).1), 3, "{name}");
    }
    let preset = presets::find("doshi-rege-fig-4").unwrap();
    let mut short = link::Link { scenario: preset.scenario.clone(), view: preset.view.clone() };
    short.scenario["simulation"] = json!({"arrivals": 3000, "replications": 3});
    let (_, svg) = figure_of(&link::encode(&short), "short");
    assert!(curves(&svg) == 2 && svg.contains("Points are simulated"));
}

#[test]
fn a_tuned_figure_is_redrawn_by_its_name_or_by_flags() {
    let (whole, svg) = figure("doshi-heffes-5");
    assert_eq!(curves(&svg), 6);
    let range = ["--vary", "/load", "--from", "1", "--to", "1.5", "--steps", "2"];
    let tuning = ["--metric", "goodput", "--tune", "/policies/*/capacity=1..40"];
    let flags =
        report(&[&["sweep", "#doshi-heffes-5"], &range[..], &tuning[..]].concat(), &Value::Null);
    let bounded = |report: &Report| {
        let mut rows = report.rows.iter().filter(|row| row.policy == "Bounded queue");
        rows.find(|row| row.x == Some(1.0)).unwrap().value.unwrap()
    };
    // The M/M/1/K goodput at load 1, where a job that finds n others waits n stages of mean 1.
    let goodput = |k: i32| (0..k).map(|n| (15.0f64 / 16.0).powi(n)).sum::<f64>() / f64::from(k + 1);
    let best = (1..=40).map(goodput).fold(0.0, f64::max);
    assert!(
        best > goodput(4)
            && (bounded(&whole) - best).abs() < 1e-9
            && bounded(&flags) == bounded(&whole)
    );
}

#[test]
fn a_figure_for_each_class_is_one_file_and_an_unknown_name_is_refused() {
    assert_eq!(figure("datakit-theory-64").1.matches("<svg").count(), 4);
    let output = command(&["figure", "sakai-fig-66"], b"");
    let error = String::from_utf8(output.stderr).unwrap();
    assert!(
        output.status.code() == Some(2) && error.contains("nearest is \"sakai-fig-6\""),
        "{error}"
    );
}
