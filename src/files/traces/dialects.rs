//! The spans in a JSON record of each tracing system.

use serde_json::Value;

use super::{
    attributes::{Attributes, Peer},
    spans::SpanKind,
};

/// A span as a file gives it. Its times are in nanoseconds.
pub struct Written<'a> {
    pub trace: &'a str,
    pub id: &'a str,
    pub parent: &'a str,
    /// The trace and the id of a span that caused this one, and does not wait for it.
    pub link: Option<(&'a str, &'a str)>,
    pub service: &'a str,
    /// The replica that recorded it.
    pub instance: &'a str,
    pub operation: &'a str,
    /// For a client span, what it calls.
    pub peer: Peer<'a>,
    pub kind: SpanKind,
    pub start: Option<u64>,
    pub duration: Option<u64>,
    pub failed: bool,
    pub is_retry: bool,
    pub is_health_check: bool,
}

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

fn kind(value: &Value) -> SpanKind {
    let name = text(value).to_ascii_lowercase();
    match (whole(value), name.trim_start_matches("span_kind_")) {
        (Some(2), _) | (_, "server") => SpanKind::Server,
        (Some(3), _) | (_, "client") => SpanKind::Client,
        (Some(4), _) | (_, "producer") => SpanKind::Producer,
        (Some(5), _) | (_, "consumer") => SpanKind::Consumer,
        _ => SpanKind::Internal,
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
        let resource = Attributes(&json["resource"]["attributes"]);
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

fn otlp<'a>(span: &'a Value, resource: Attributes<'a>) -> Written<'a> {
    let attributes = Attributes(&span["attributes"]);
    let operation = text(&span["name"]);
    let start = whole(&span["startTimeUnixNano"]);
    let end = whole(&span["endTimeUnixNano"]);
    let status = &span["status"]["code"];
    Written {
        trace: text(&span["traceId"]),
        id: text(&span["spanId"]),
        parent: text(&span["parentSpanId"]),
        link: list(&span["links"])
            .first()
            .map(|link| (text(&link["traceId"]), text(&link["spanId"]))),
        service: resource.text(&["service.name"]),
        operation,
        instance: resource.instance(),
        peer: attributes.peer(),
        kind: kind(&span["kind"]),
        start,
        duration: end.zip(start).and_then(|(end, start)| end.checked_sub(start)),
        failed: whole(status) == Some(2) || *status == "STATUS_CODE_ERROR",
        is_retry: attributes.is_retry(),
        is_health_check: attributes.is_health_check(operation),
    }
}

fn jaeger<'a>(span: &'a Value, processes: &'a Value) -> Written<'a> {
    let process = span
        .get("process")
        .filter(|it| it.is_object())
        .unwrap_or(&processes[text(&span["processID"])]);
    let tags = Attributes(&span["tags"]);
    let operation = text(&span["operationName"]);
    let references = list(&span["references"]);
    let is_in_trace =
        |reference: &&Value| reference.get("traceID").is_none_or(|trace| *trace == span["traceID"]);
    let of_type = |name: &str| references.iter().find(|it| it["refType"] == name);
    let parent = of_type("CHILD_OF").or(references.iter().find(is_in_trace));
    let link = |reference: &'a Value| {
        (text(reference.get("traceID").unwrap_or(&span["traceID"])), text(&reference["spanID"]))
    };
    let error = tags.get(&["error"]);
    Written {
        trace: text(&span["traceID"]),
        id: text(&span["spanID"]),
        parent: text(parent.map_or(&span["parentSpanID"], |it| &it["spanID"])),
        link: of_type("FOLLOWS_FROM").map(link),
        service: text(&process["serviceName"]),
        operation,
        instance: Attributes(&process["tags"]).instance(),
        peer: tags.peer(),
        kind: kind(tags.get(&["span.kind"])),
        start: micros(&span["startTime"]),
        duration: micros(&span["duration"]),
        failed: *error == true || *error == "true",
        is_retry: tags.is_retry(),
        is_health_check: tags.is_health_check(operation),
    }
}

fn zipkin(span: &Value) -> Written<'_> {
    let tags = Attributes(&span["tags"]);
    let operation = text(&span["name"]);
    let local = &span["localEndpoint"];
    let tagged = tags.peer();
    let remote = span["remoteEndpoint"]["serviceName"].as_str().filter(|name| *name != tagged.name);
    Written {
        trace: text(&span["traceId"]),
        id: text(&span["id"]),
        parent: text(&span["parentId"]),
        link: None,
        service: text(&local["serviceName"]),
        operation,
        instance: Attributes(local).text(&["ipv4", "ipv6"]),
        peer: remote.map_or(tagged, |name| Peer { name, ..Peer::default() }),
        kind: kind(&span["kind"]),
        start: micros(&span["timestamp"]),
        duration: micros(&span["duration"]),
        failed: span["tags"].get("error").is_some(),
        is_retry: tags.is_retry(),
        is_health_check: tags.is_health_check(operation),
    }
}
