//! A policy as a real system's settings. `tests/servers` tries them on HAProxy and nginx.

use serde_json::{Value, json};

use crate::support::command;

/// What `sojourn config` prints, or its error, for four servers that finish a job each 5 ms.
fn config_of(changes: Value, flags: &[&str]) -> Result<String, String> {
    let mut scenario = json!({
        "model": "overload", "time_unit": "ms", "arrival_rate": 0.25, "servers": 4,
        "service": {"kind": "exponential", "mean": 20},
    });
    scenario.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
    let output = command(&[&["config", "-"], flags].concat(), scenario.to_string().as_bytes());
    match output.status.code() {
        Some(0) => Ok(String::from_utf8(output.stdout).unwrap()),
        status => {
            assert_eq!((status, output.stdout.len()), (Some(2), 0));
            Err(String::from_utf8(output.stderr).unwrap())
        }
    }
}

fn config(policy: Value, system: &str) -> Result<String, String> {
    config_of(json!({"policies": [policy]}), &["--for", system])
}

fn blocking(capacity: u32) -> Value {
    json!({"kind": "fifo-blocking", "capacity": capacity})
}

/// The lines that are no comments, joined by spaces.
fn settings(text: &str) -> String {
    let is_comment = |line: &&str| {
        let xml = line.strip_prefix("<!--").and_then(|it| it.strip_suffix("-->"));
        line.starts_with('#') || line.starts_with("//") || xml.is_some_and(|it| !it.contains("--"))
    };
    text.lines().map(str::trim).filter(|line| !is_comment(line)).collect::<Vec<_>>().join(" ")
}

#[test]
fn each_system_gets_the_servers_and_the_waiting_places() {
    for (policy, system, expected) in [
        (
            blocking(10),
            "haproxy",
            "timeout queue 24d http-request deny deny_status 503 if { queue ge 6 }",
        ),
        (
            json!({"kind": "fifo-timeout", "timeout": 80, "waiting_places": 6}),
            "haproxy",
            "timeout queue 80ms http-request deny deny_status 503 if { queue ge 6 }",
        ),
        (blocking(4), "nginx", "zone app 64k; server 127.0.0.1:8080 max_conns=4;"),
        (blocking(10), "tomcat", r#"maxThreads="4" minSpareThreads="4" maxQueueSize="6" />"#),
        (blocking(9004), "tomcat", r#"maxQueueSize="9000" maxConnections="17196""#),
        (blocking(10), "tower", ".load_shed() .buffer(5) .concurrency_limit(4)"),
        (blocking(4), "tower", ".load_shed() .concurrency_limit(4)"),
        (json!({"kind": "fifo"}), "tower", "new() .concurrency_limit(4)"),
    ] {
        let written = settings(&config(policy, system).unwrap());
        assert!(written.contains(expected), "{written}");
    }
}

#[test]
fn a_timeout_is_converted_from_the_scenarios_unit() {
    let with = |unit: &str, timeout: Value| {
        let policies = json!([{"kind": "fifo-timeout", "timeout": timeout}]);
        config_of(json!({"time_unit": unit, "policies": policies}), &["--for", "haproxy"])
    };
    assert!(with("s", json!(1.5)).unwrap().contains("timeout queue 1500ms"));
    assert!(with("ticks", json!(1.5)).unwrap_err().contains("time_unit must be"));
    assert!(with("us", json!(20)).unwrap_err().contains("policies[0].timeout is 0.02"));

    let matched = json!({"match_capacity": 10});
    let scenario = json!({
        "model": "overload", "arrival_rate": 0.25, "servers": 4, "service": {"kind": "exponential", "mean": 20},
        "policies": [{"kind": "fifo-timeout", "timeout": matched}],
    });
    let seconds =
        crate::support::value(&crate::support::solve(&scenario), "fifo-timeout", "all", "timeout");
    assert!(
        with("s", matched).unwrap().contains(&format!("timeout queue {:.0}ms", 1000.0 * seconds))
    );
}

#[test]
fn a_policy_that_a_system_lacks_is_refused_with_one_that_it_has() {
    let timeout = |kind: &str| json!({"kind": kind, "timeout": 100});
    for (policy, system, nearest) in [
        (json!({"kind": "lifo"}), "haproxy", json!({"kind": "fifo"})),
        (timeout("lifo-timeout"), "haproxy", timeout("fifo-timeout")),
        (
            json!({"kind": "codel", "target": 5, "interval": 100}),
            "haproxy",
            timeout("fifo-timeout"),
        ),
        (json!({"kind": "fifo-pushout", "capacity": 9}), "tower", blocking(9)),
        (timeout("fifo-timeout"), "tomcat", blocking(24)),
        (timeout("fifo-timeout"), "nginx", blocking(4)),
        (blocking(10), "nginx", blocking(4)),
        (blocking(4), "tomcat", blocking(5)),
        (blocking(5), "tower", blocking(6)),
    ] {
        let message = config(policy.clone(), system).unwrap_err();
        assert!(
            message.contains(&format!("policies[0] is {}, but", policy["kind"].as_str().unwrap()))
        );
        let words = nearest.as_object().unwrap().iter().map(|(key, value)| match value.as_str() {
            Some(kind) => kind.to_owned(),
            None => format!(" with {key} {value}"),
        });
        assert!(
            message.trim_end().ends_with(&format!("is {}", words.collect::<String>())),
            "{message}"
        );
        assert!(config(nearest, system).is_ok());
    }
}

#[test]
fn one_of_several_policies_must_be_named() {
    let both = json!({"policies": [{"kind": "fifo"}, {"kind": "fifo-blocking", "capacity": 7, "name": "short"}]});
    let with = |flags: &[&str]| config_of(both.clone(), &[&["--for", "haproxy"], flags].concat());
    assert!(with(&["--policy", "short"]).unwrap().contains("queue ge 3"));
    for flags in [&[][..], &["--policy", "long"]] {
        assert!(with(flags).unwrap_err().contains("\"fifo\" and \"short\""));
    }
}

#[test]
fn a_name_stays_in_its_comment() {
    let name = "a ---> <Valve/> */ \\\nbackend b\r}\u{2028}\u{202e}x -";
    for (system, capacity) in [("haproxy", 7), ("nginx", 4), ("tomcat", 7), ("tower", 7)] {
        let named = json!({"title": name, "policies": [{"kind": "fifo-blocking", "capacity": capacity, "name": "--> ${x} \\"}]});
        let written = config_of(named, &["--for", system]).unwrap();
        assert_eq!(settings(&written), settings(&config(blocking(capacity), system).unwrap()));
        assert!(written.contains("<Valve/>") && written.is_ascii());
    }
}
