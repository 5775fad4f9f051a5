//! A policy as a real system's settings. `tests/servers` tries them on HAProxy, nginx and Tomcat.

use serde_json::{Value, json};
use sojourn::{
    Scenario,
    unstable::config::{Offer, System, best_listed, offer},
};

use crate::support::{command, solve, value};

/// What `sojourn config` prints, or its error, for four servers that finish a job each 5 ms.
pub fn config_of(changes: Value, flags: &[&str]) -> Result<String, String> {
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
pub fn settings(text: &str) -> String {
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
    let seconds = value(&solve(&scenario), "fifo-timeout", "all", "timeout");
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

/// 64 servers at 130% load, whose clients wait for 300 ms.
fn overloaded(policies: Value) -> Value {
    json!({
        "model": "overload", "time_unit": "ms", "arrival_rate": 4.16, "servers": 64,
        "service": {"kind": "exponential", "mean": 20}, "deadline": {"kind": "constant", "value": 300},
        "policies": policies,
    })
}

fn goodput(policy: Value) -> f64 {
    let name = policy.get("name").unwrap_or(&policy["kind"]).as_str().unwrap();
    value(&solve(&overloaded(json!([policy]))), name, "all", "goodput")
}

fn offer_for(scenario: &Value, system: System) -> (Scenario, Offer) {
    let scenario = Scenario::from_json(scenario.clone()).unwrap();
    let offer = offer(&scenario, system).unwrap();
    (scenario, offer)
}

/// The words of the comments, joined by spaces.
pub fn comments(text: &str) -> String {
    let comments = text.lines().filter_map(|line| {
        ["# ", "// ", "<!-- "].iter().find_map(|opening| line.trim().strip_prefix(opening))
    });
    comments.map(|line| line.trim_end_matches("-->").trim()).collect::<Vec<_>>().join(" ")
}

#[test]
fn the_offer_is_as_good_as_any_setting_that_the_system_has() {
    let places = [2, 5, 20, 64, 200, 500, 900].map(|places| goodput(blocking(64 + places)));
    let timeouts =
        [1, 10, 100, 290].map(|time| goodput(json!({"kind": "fifo-timeout", "timeout": time})));
    let best = places.into_iter().chain(timeouts).fold(0.0, f64::max);
    for system in System::ALL {
        let (scenario, offer) = offer_for(&overloaded(json!([{"kind": "lifo"}])), system);
        let own = goodput(offer.policy());
        assert!(system == System::Nginx || own > 0.9999 * best, "{offer:?}");
        let stated = offer.rows.iter().find(|row| row.metric.to_string() == "goodput").unwrap();
        assert_eq!(stated.value, Some(own));
        assert!(offer.settings(&scenario, system).is_some(), "{offer:?}");
    }
}

#[test]
fn an_offer_for_a_light_load_also_stands_an_overload() {
    let mut light = overloaded(json!([{"kind": "fifo"}]));
    for arrival_rate in [0.5, 2.5, 3.1] {
        light["arrival_rate"] = arrival_rate.into();
        let (_, offer) = offer_for(&light, System::Haproxy);
        assert!(goodput(offer.policy()) > 0.8 * 3.2, "{offer:?}");
    }
}

#[test]
fn a_policy_that_a_system_lacks_is_refused_with_the_best_that_it_has() {
    let newest_first = overloaded(json!([{"kind": "lifo-timeout", "timeout": 300}]));
    let message = config_of(newest_first, &["--for", "haproxy"]).unwrap_err();
    assert!(message.contains("The best policy that it has here is fifo-"), "{message}");
    assert!(message.contains("Its useful work is 3,200/s"), "{message}");
}

#[test]
fn a_policy_that_fails_is_written_under_a_warning() {
    let written = |policy: Value| {
        comments(&config_of(overloaded(json!([policy])), &["--for", "haproxy"]).unwrap())
    };
    let unlimited = written(json!({"kind": "fifo"}));
    assert!(
        unlimited.contains("WARNING: At this load its queue grows without limit"),
        "{unlimited}"
    );
    assert!(unlimited.contains("The best policy that it has here is"), "{unlimited}");
    assert!(written(blocking(5000)).contains("WARNING: It finishes next to nothing"));
    assert!(!written(blocking(200)).contains("WARNING"));
}

#[test]
fn a_policy_that_can_collapse_is_warned_of_and_the_offer_cannot() {
    let retrying = json!({
        "arrival_rate": 0.14, "deadline": {"kind": "constant", "value": 300}, "retries": {"attempts": 3},
        "policies": [{"kind": "fifo"}], "simulation": {"arrivals": 10_000, "replications": 6},
    });
    let written = comments(&config_of(retrying, &["--for", "haproxy"]).unwrap());
    assert!(written.contains("WARNING:") && written.contains("can collapse"), "{written}");
    assert!(written.ends_with("It collapsed in no run."), "{written}");
}

#[test]
fn the_policy_to_copy_is_the_best_that_is_known_to_be_safe() {
    let document =
        overloaded(json!([{"kind": "fifo"}, {"kind": "lifo"}, blocking(66), blocking(200)]));
    let scenario = Scenario::from_json(document.clone()).unwrap();
    let rows = solve(&document).rows;
    assert_eq!(best_listed(&scenario, &rows, System::Haproxy), Some(3));
    assert_eq!(best_listed(&scenario, &rows, System::Nginx), None);
    assert_eq!(best_listed(&scenario, &[], System::Haproxy), None);
}
