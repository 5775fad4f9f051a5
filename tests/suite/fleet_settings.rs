//! A service of a `services` scenario as a real system's settings.

use serde_json::{Value, json};

use crate::config::{comments, config_of, settings};

/// What `config` makes of three replicas of four servers and two waiting places, after some `--set`.
fn written(system: &str, changes: &[&str], flags: &[&str]) -> Result<String, String> {
    let work = json!({"kind": "exponential", "mean": 20});
    let scenario = json!({
        "model": "services", "servers": Value::Null, "service": Value::Null,
        "services": [{
            "name": "api", "replicas": 3, "servers": 4, "service": work, "balancer": "least-busy",
            "queue": {"kind": "fifo-blocking", "waiting_places": 2},
        }],
        "simulation": {"arrivals": 2000, "replications": 4},
    });
    let changes = changes.iter().flat_map(|change| ["--set", change]);
    let removals = ["--set", "/servers=null", "--set", "/service=null"];
    let flags: Vec<&str> = ["--for", system]
        .into_iter()
        .chain(removals)
        .chain(changes)
        .chain(flags.iter().copied())
        .collect();
    config_of(scenario, &flags)
}

const TIMEOUT: &str = r#"/services/api/queue={"kind": "fifo-timeout", "timeout": 100}"#;
const NO_QUEUE: &str = "/services/api/queue/waiting_places=0";
const DATABASE: &str =
    r#"/services/-={"name": "db", "servers": 9, "service": {"kind": "constant", "value": 1}}"#;
const CALL: &str = r#"/services/api/calls=[{"to": "db", "timeout": 50}]"#;

#[test]
fn a_proxy_gets_every_replica_at_its_own_limit_and_the_fleets_queue() {
    let haproxy = written("haproxy", &[], &[]).unwrap();
    assert_eq!(
        settings(&haproxy),
        "backend api mode http balance leastconn timeout queue 24d \
         http-request deny deny_status 503 if { queue ge 6 } no option abortonclose \
         server api1 127.0.0.1:8080 maxconn 4 check server api2 127.0.0.2:8080 maxconn 4 check \
         server api3 127.0.0.3:8080 maxconn 4 check"
    );
    assert!(comments(&haproxy).contains("one for all replicas") && !haproxy.contains("add up"));
    assert!(written("haproxy", &[TIMEOUT], &[]).unwrap().contains("timeout queue 100ms"));
    assert!(written("haproxy", &[NO_QUEUE], &[]).unwrap().contains("be_conn gt 12"));

    let nginx = written("nginx", &[NO_QUEUE], &[]).unwrap();
    assert_eq!(nginx.matches(":8080 max_conns=4;").count(), 3);
    assert!(nginx.contains("least_conn;") && !nginx.contains("NOT") && !nginx.contains("add up"));
}

#[test]
fn a_server_gets_one_replica() {
    let tomcat = written("tomcat", &[], &[]).unwrap();
    assert!(tomcat.contains(r#"maxThreads="4" minSpareThreads="4" maxQueueSize="2""#), "{tomcat}");
    let tower = written("tower", &[], &[]).unwrap();
    assert!(settings(&tower).contains(".load_shed() .buffer(1) .concurrency_limit(4)"), "{tower}");
    assert!(comments(&tower).contains("There are 3 replicas") && !tower.contains("NOT"), "{tower}");
}

#[test]
fn what_a_system_cannot_express_comes_first_with_whether_the_result_holds() {
    let top = |system: &str, changes: &[&str]| {
        let text = written(system, changes, &["--service", "api"]).unwrap();
        let is_comment = |line: &&str| settings(line).is_empty();
        comments(&text.lines().take_while(is_comment).collect::<Vec<_>>().join("\n"))
    };
    let holding = "/services/api/holds_server=true";
    let cpu = r#"/services/api/cpu={"kind": "shared", "cores": 4}"#;
    let newest_first = r#"/services/api/queue={"kind": "lifo"}"#;
    let scaling = r#"/services/api/autoscale={"target": 0.7, "max": 9}"#;
    let retrying = r#"/calls=[{"to": "api", "timeout": 500, "retries": {"attempts": 2}}]"#;
    for (system, changes, words, holds) in [
        ("nginx", &[][..], "raise max_conns to 6", false),
        ("tomcat", &[TIMEOUT], "written as fifo-blocking with capacity 24", false),
        ("haproxy", &[newest_first], "lacks serving the newest first", false),
        ("haproxy", &[DATABASE, CALL], "frees its server during its calls", false),
        (
            "haproxy",
            &[DATABASE, CALL, holding],
            "Its own calls have timeouts. The result holds if",
            true,
        ),
        ("haproxy", &["/services/api/balancer=random"], "so this has \"roundrobin\"", true),
        ("haproxy", &[scaling], "The fleet scales", true),
        ("haproxy", &[], "holds if all replicas are up", true),
        ("tower", &[cpu], "share a CPU", true),
        ("tower", &[retrying], "The calls to it have timeouts and retries.", true),
    ] {
        let top = top(system, changes);
        assert!(top.contains(words) && top.contains("does NOT hold") != holds, "{words}: {top}");
    }
    assert!(written("tomcat", &[TIMEOUT], &[]).unwrap().contains(r#"maxQueueSize="20""#));
}

#[test]
fn one_of_several_services_and_variants_must_be_named() {
    let variants = r#"/policies=[{"kind": "variant", "name": "now"}, {"kind": "variant", "name": "more", "set": {"/services/db/replicas": 5}}]"#;
    let with = |flags: &[&str]| written("haproxy", &[DATABASE, CALL, variants], flags);
    let more = with(&["--policy", "more", "--service", "db"]).unwrap();
    assert_eq!(more.matches("maxconn 9").count(), 5);
    assert!(with(&["--service", "db"]).unwrap_err().starts_with("error: --policy must be given"));
    assert!(with(&["--policy", "now"]).unwrap_err().starts_with("error: --service must be given"));
    let unknown = with(&["--policy", "now", "--service", "web"]).unwrap_err();
    assert!(unknown.contains(r#"--service is "web", but the scenario has only "api" and "db""#));
    let one_queue =
        config_of(json!({"policies": [{"kind": "fifo"}]}), &["--for", "tower", "--service", "a"]);
    assert!(one_queue.unwrap_err().starts_with("error: --service is given, but"));
}

#[test]
fn a_fleet_that_is_too_small_or_can_collapse_is_warned_of() {
    assert!(!written("haproxy", &[], &[]).unwrap().contains("WARNING"));
    let small = comments(&written("haproxy", &["/services/api/replicas=1"], &[]).unwrap());
    assert!(small.contains("WARNING: The traffic brings it 125% of the work"), "{small}");
    let storm = [
        "/arrival_rate=0.45",
        r#"/services/api/queue={"kind": "fifo"}"#,
        r#"/calls=[{"to": "api", "timeout": 300, "retries": {"attempts": 3}}]"#,
    ];
    let storm = comments(&written("haproxy", &storm, &[]).unwrap());
    assert!(storm.contains("WARNING:") && storm.contains("can collapse"), "{storm}");
}

#[test]
fn a_services_name_cannot_become_a_setting() {
    let name = format!("/services/0/name={}", json!("1 --> a\nbackend b {;} ${x} \\"));
    for system in ["haproxy", "nginx", "tomcat", "tower"] {
        let named = settings(&written(system, &[&name], &[]).unwrap());
        let plain = settings(&written(system, &[], &[]).unwrap());
        assert_eq!(named.replace("app1-a-backend-b-x", "api"), plain);
    }
}
