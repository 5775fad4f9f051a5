//! The spans in a JSON record of each tracing system.

use serde_json::Value;

use super::spans::Kind;

/// A span as a file gives it. Its times are in nanoseconds.
pub struct Written<'a> {
    pub trace: &'a str,
    pub id: &'a str,
    pub parent: &'a str,
    pub service: &'a str,
    /// The replica that recorded it.
    pub instance: &'a str,
    pub operation: &'a str,
    /// For a client span, what it calls.
    pub peer: &'a str,
    pub kind: Kind,
    pub start: Option<u64>,
    pub duration: Option<u64>,
    pub failed: bool,
}

/// The attributes that name what is called and who calls, the most telling first.
const PEERS: &[&str] = &[
    "peer.service",
    "db.system",
    "db.system.name",
    "db.type",
    "messaging.system",
    "server.address",
    "net.peer.name",
    "peer.hostname",
];
const INSTANCES: &[&str] =
    &["service.instance.id", "k8s.pod.name", "container.id", "host.name", "hostname", "ip"];

type Take<'a, 'b> = &'b mut dyn FnMut(Written<'a>);

pub fn has_spans(text: &str) -> bool {
    let mut found = false;
    if (text.contains("\"traceId\"") || text.contains("\"traceID\""))
        && let Ok(json) = serde_json::from_str(text)
    {
        each_span(&json, &mut |span| found |= span.start.is_some() && !span.id.is_empty());
    }
    found
}

fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_default()
}

/// Nanoseconds are beyond the whole numbers that a double holds, so they come as strings.
fn whole(value: &Value) -> Option<u64> {
    value
        .as_u64()
        .or_else(|| value.as_str()?.parse().ok())
        .or_else(|| value.as_f64().map(|it| it as u64))
}

fn micros(value: &Value) -> Option<u64> {
    whole(value)?.checked_mul(1000)
}

/// The value of the first of these `keys` in a list of `key` and `value`.
fn attribute<'a>(attributes: &'a Value, keys: &[&str]) -> &'a Value {
    let find = |key: &&str| list(attributes).iter().find(|it| it["key"] == *key);
    let value = keys.iter().find_map(find).map_or(&Value::Null, |it| &it["value"]);
    value.get("stringValue").unwrap_or(value)
}

fn kind(value: &Value) -> Kind {
    let name = text(value).to_ascii_lowercase();
    match (whole(value), name.trim_start_matches("span_kind_")) {
        (Some(2), _) | (_, "server") => Kind::Server,
        (Some(3), _) | (_, "client") => Kind::Client,
        (Some(4), _) | (_, "producer") => Kind::Producer,
        (Some(5), _) | (_, "consumer") => Kind::Consumer,
        _ => Kind::Internal,
    }
}

/// Calls `take` with each span in a document, or in any part of one that names the spans' service.
pub fn each_span<'a>(json: &'a Value, take: Take<'a, '_>) {
    if let Some(entries) = json.as_array() {
        entries.iter().for_each(|entry| each_span(entry, take));
    } else if let Some(inner) =
        ["resourceSpans", "batches", "data", "result"].iter().find_map(|key| json.get(key))
    {
        each_span(inner, take);
    } else if let Some(scopes) = json.get("scopeSpans").or(json.get("instrumentationLibrarySpans"))
    {
        let resource = &json["resource"]["attributes"];
        list(scopes)
            .iter()
            .flat_map(|scope| list(&scope["spans"]))
            .for_each(|span| take(otlp(span, resource)));
    } else if let Some(spans) = json.get("spans") {
        list(spans).iter().for_each(|span| take(jaeger(span, &json["processes"])));
    } else if json.get("traceId").is_some() && json.get("localEndpoint").is_some() {
        take(zipkin(json));
    }
}

fn otlp<'a>(span: &'a Value, resource: &'a Value) -> Written<'a> {
    let (start, end) = (whole(&span["startTimeUnixNano"]), whole(&span["endTimeUnixNano"]));
    let status = &span["status"]["code"];
    Written {
        trace: text(&span["traceId"]),
        id: text(&span["spanId"]),
        parent: text(&span["parentSpanId"]),
        service: text(attribute(resource, &["service.name"])),
        operation: text(&span["name"]),
        instance: text(attribute(resource, INSTANCES)),
        peer: text(attribute(&span["attributes"], PEERS)),
        kind: kind(&span["kind"]),
        start,
        duration: end.zip(start).and_then(|(end, start)| end.checked_sub(start)),
        failed: whole(status) == Some(2) || *status == "STATUS_CODE_ERROR",
    }
}

fn jaeger<'a>(span: &'a Value, processes: &'a Value) -> Written<'a> {
    let process = span
        .get("process")
        .filter(|it| it.is_object())
        .unwrap_or(&processes[text(&span["processID"])]);
    let references = list(&span["references"]);
    let parent = references.iter().find(|it| it["refType"] == "CHILD_OF").or(references.first());
    let error = attribute(&span["tags"], &["error"]);
    Written {
        trace: text(&span["traceID"]),
        id: text(&span["spanID"]),
        parent: text(parent.map_or(&span["parentSpanID"], |it| &it["spanID"])),
        service: text(&process["serviceName"]),
        operation: text(&span["operationName"]),
        instance: text(attribute(&process["tags"], INSTANCES)),
        peer: text(attribute(&span["tags"], PEERS)),
        kind: kind(attribute(&span["tags"], &["span.kind"])),
        start: micros(&span["startTime"]),
        duration: micros(&span["duration"]),
        failed: *error == true || *error == "true",
    }
}

fn zipkin(span: &Value) -> Written<'_> {
    let tagged = PEERS.iter().find_map(|key| span["tags"].get(key));
    Written {
        trace: text(&span["traceId"]),
        id: text(&span["id"]),
        parent: text(&span["parentId"]),
        service: text(&span["localEndpoint"]["serviceName"]),
        operation: text(&span["name"]),
        instance: text(&span["localEndpoint"]["ipv4"]),
        peer: text(span["remoteEndpoint"].get("serviceName").or(tagged).unwrap_or(&Value::Null)),
        kind: kind(&span["kind"]),
        start: micros(&span["timestamp"]),
        duration: micros(&span["duration"]),
        failed: span["tags"].get("error").is_some(),
    }
}
