//! What a document starts from: nothing, what follows the `#` of an address, or a file.

use miniz_oxide::inflate::decompress_to_vec_with_limit;
use serde_json::{Value, json};

use crate::{
    input::{Error, Result, text},
    model::Description,
    questions::Question,
    report::FORMAT_VERSION,
    scenario::{
        description_of, json,
        link::{self, Link},
        presets::{self, PRESETS},
    },
};

/// One lightly loaded node and nothing else, for a model that has a graph.
pub fn empty_system(model: &Description) -> Option<Link> {
    let node = json!({"name": "api", "servers": 4, "service": {"kind": "exponential", "mean": 20}});
    let scenario = json!({
        "version": FORMAT_VERSION,
        "model": model.key,
        "time_unit": "ms",
        "arrival_rate": 0.1,
        model.conventions.graph?.nodes: [node],
    });
    Some(Link { scenario, view: Value::Null })
}

/// What a fragment stands for: a question's or a preset's name, JSON, or a share link. `decoded` is the
/// fragment without its percent-encoding. A question's scenario is a stand-in until it has been answered.
pub fn read_fragment(fragment: &str, decoded: &str) -> Result<Link> {
    if let Some(question) = Question::find(decoded) {
        Ok(Link { scenario: PRESETS[0].scenario.clone(), view: question.opening_view() })
    } else if decoded.trim_start().starts_with(['{', '[']) {
        json::parse(decoded).map(Link::from_file)
    } else if !decoded.contains(['=', '%']) {
        let preset = presets::find(decoded).map_err(|error| {
            Error::new(format!("{error}. If this was a share link, it is cut off"))
        })?;
        Ok(Link { scenario: preset.scenario.clone(), view: preset.view.clone() })
    } else {
        link::decode(fragment)
    }
}

/// What a file that was given to the page seems to be.
#[derive(Debug, PartialEq)]
pub enum FileContent {
    /// A scenario, which is not checked, or why what was meant as one cannot be read.
    Scenario(Result<Link>),
    Traces,
    /// Anything else may be a log, a table or a load test's output.
    Measurements,
}

/// Tells a file's content from its `opening`, which is all of it unless it is too large for a scenario.
pub fn sniff(opening: &[u8]) -> FileContent {
    /// How much of a file is searched for the keys that give it away.
    const SEARCHED_BYTES: usize = 1 << 16;
    let unpacked = unpacked_start(opening, SEARCHED_BYTES);
    let opening = unpacked.as_deref().unwrap_or(opening);
    // The opening may end within a character.
    let text =
        text::decode(opening).unwrap_or_else(|_| String::from_utf8_lossy(opening).into_owned());
    let has_key = |keys: &[&str]| keys.iter().any(|key| text.contains(&format!("\"{key}\"")));
    let parsed = json::parse(&text);
    if let Ok(file) = &parsed
        && description_of(file).is_ok()
    {
        return FileContent::Scenario(Ok(Link::from_file(file.clone())));
    }
    // A log may name the trace of each request too, but only traces say what a span is a part of.
    let has_spans =
        has_key(&["parentSpanId", "parentId", "references", "localEndpoint", "scopeSpans"]);
    if has_key(&["resourceSpans"])
        || (has_key(&["traceId", "traceID"]) && (has_spans || has_key(&["spans"])))
    {
        return FileContent::Traces;
    }
    let mut lines = text.lines().filter(|line| !line.trim().is_empty());
    let first_line = lines.next().unwrap_or_default();
    let is_json_lines = lines.next().is_some() && json::parse(first_line).is_ok();
    let opens_as_scenario = text.trim_start().starts_with(['{', '`']) && !is_json_lines;
    let has_scenario_key = has_key(&["model", "policies", "arrival_rate"]);
    let is_short_and_broken = parsed.is_err() && opening.len() < SEARCHED_BYTES;
    if text.trim().is_empty() || (opens_as_scenario && (has_scenario_key || is_short_and_broken)) {
        let file = parsed.and_then(|file| description_of(&file).map(|_| file));
        return FileContent::Scenario(file.map(Link::from_file));
    }
    FileContent::Measurements
}

/// Up to `length` bytes of what a gzip file holds (RFC 1952).
fn unpacked_start(file: &[u8], length: usize) -> Option<Vec<u8>> {
    const HEADER_CHECK: u8 = 2;
    const EXTRA: u8 = 4;
    const NAME: u8 = 8;
    const COMMENT: u8 = 16;
    let [0x1f, 0x8b, _, flags, _, _, _, _, _, _, rest @ ..] = file else { return None };
    let mut rest = rest;
    if flags & EXTRA != 0 {
        let (size, extra) = rest.split_first_chunk()?;
        rest = extra.get(u16::from_le_bytes(*size).into()..)?;
    }
    for _ in [NAME, COMMENT].into_iter().filter(|flag| flags & flag != 0) {
        rest = &rest[rest.iter().position(|&byte| byte == 0)? + 1..];
    }
    if flags & HEADER_CHECK != 0 {
        rest = rest.get(2..)?;
    }
    // It stops with an error at the limit, or where the opening ends.
    Some(decompress_to_vec_with_limit(rest, length).unwrap_or_else(|stopped| stopped.output))
}
