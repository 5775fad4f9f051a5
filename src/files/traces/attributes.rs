//! What the attributes of a span mean, whichever system wrote them.

use serde_json::Value;

/// Attributes that name one thing, the most telling first.
const NAMED_PEERS: &[&str] = &["service.peer.name", "peer.service"];
const PRODUCTS: &[&str] = &["db.system", "db.system.name", "db.type", "messaging.system"];
const HOSTS: &[&str] = &["server.address", "net.peer.name", "peer.hostname"];
const DATABASES: &[&str] = &["db.namespace", "db.name", "db.instance"];
const RESENDS: &[&str] = &["http.request.resend_count", "http.resend_count"];
const PATHS: &[&str] =
    &["http.route", "url.path", "http.target", "http.path", "http.url", "url.full"];
const AGENTS: &[&str] = &["user_agent.original", "http.user_agent", "user_agent"];
const INSTANCES: &[&str] =
    &["service.instance.id", "k8s.pod.name", "container.id", "host.name", "hostname", "ip"];

/// A list of `key` and `value`, as in OTLP and Jaeger, or Zipkin's object.
#[derive(Clone, Copy)]
pub struct Attributes<'a>(pub &'a Value);

/// What a client span calls.
#[derive(Clone, Copy, Default)]
pub struct Peer<'a> {
    /// A service, a product such as `postgresql`, or a host.
    pub name: &'a str,
    /// What tells two installations of a product apart.
    pub host: &'a str,
    pub database: &'a str,
}

impl<'a> Attributes<'a> {
    /// The value of the first of these `keys` that there is.
    pub fn get(self, keys: &[&str]) -> &'a Value {
        let find = |key: &&str| match self.0 {
            Value::Array(list) => list.iter().find(|it| it["key"] == *key).map(|it| &it["value"]),
            object => object.get(key),
        };
        let value = keys.iter().find_map(find).unwrap_or(&Value::Null);
        value.get("stringValue").or(value.get("intValue")).unwrap_or(value)
    }

    pub fn text(self, keys: &[&str]) -> &'a str {
        self.get(keys).as_str().unwrap_or_default()
    }

    /// The replica that has these as its resource.
    pub fn instance(self) -> &'a str {
        self.text(INSTANCES)
    }

    pub fn peer(self) -> Peer<'a> {
        let host = self.text(HOSTS);
        match (self.text(NAMED_PEERS), self.text(PRODUCTS)) {
            ("", "") => Peer { name: host, ..Peer::default() },
            ("", product) => Peer { name: product, host, database: self.text(DATABASES) },
            (name, _) => Peer { name, ..Peer::default() },
        }
    }

    pub fn is_retry(self) -> bool {
        let resends = self.get(RESENDS);
        resends.as_u64().or_else(|| resends.as_str()?.parse().ok()) > Some(0)
    }

    /// Whether a span of this `name` is a probe by a balancer or an orchestrator, or a scrape of metrics.
    pub fn is_health_check(self, name: &str) -> bool {
        let agent = self.text(AGENTS);
        ["kube-probe", "ELB-HealthChecker", "GoogleHC", "Envoy/HC"]
            .iter()
            .any(|probe| agent.starts_with(probe))
            || is_health_path(name)
            || is_health_path(self.text(PATHS))
    }
}

fn is_health_path(text: &str) -> bool {
    const ANYWHERE: &[&str] = &[
        "health",
        "healthz",
        "healthcheck",
        "health-check",
        "health_check",
        "readyz",
        "livez",
        "readiness",
        "liveness",
    ];
    // Further down, as in /orders/ready, these may be a service's own.
    const AT_THE_TOP: &[&str] = &["ready", "live", "healthy", "ping", "metrics", "prometheus"];
    const TOPS: &[&str] = &["-", "actuator", "health"];
    let text = text.to_ascii_lowercase();
    let address = text.split('?').next().unwrap_or_default();
    let after_scheme = address.split_once("://").map_or(address, |(_, rest)| rest);
    let parts: Vec<&str> = after_scheme.trim_end_matches('/').split('/').skip(1).collect();
    text.contains("grpc.health.v1")
        || parts.split_last().is_some_and(|(last, above)| {
            let last = last.trim_start_matches('_');
            ANYWHERE.contains(&last)
                || AT_THE_TOP.contains(&last) && above.last().is_none_or(|top| TOPS.contains(top))
        })
}
