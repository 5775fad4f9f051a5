//! k6's JSON lines, and the choice of a metric, which its CSV shares.

use std::borrow::Cow;

use memchr::memmem::Finder;
use serde::Deserialize;
use serde_json::Value;

use super::parser::{Line, Parser, is_remark};
use crate::files::{
    Format, Options, TimeUnit,
    measured::Measured,
    number::Number,
    options::{Reading, Stop, excerpt},
    selection::Selection,
    times::{TimedRequest, Times, grpc_failed, status_failed},
    timestamp,
};

/// The metric to read, and the others that could be offered if it never comes.
pub struct K6Metric {
    name: String,
    others: Vec<String>,
    seen: bool,
    options: Options,
}

impl K6Metric {
    pub fn new(head: &[Line], options: &Options) -> Self {
        const HTTP: &str = "http_req_duration";
        const GRPC: &str = "grpc_req_duration";
        let has = |metric: &str| head.iter().any(|line| line.text.contains(metric));
        let usual = if has(GRPC) && !has(HTTP) { GRPC } else { HTTP };
        let name = options.column.as_deref().map(|name| name.trim().to_ascii_lowercase());
        let name = name.filter(|name| name != "metric_value");
        let name = name.unwrap_or(usual.into());
        Self { name, others: Vec::new(), seen: false, options: options.clone() }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    /// k6 keeps its own times in milliseconds. A script's metric may be in anything.
    pub fn unit(&self) -> Option<TimeUnit> {
        let is_own = self.name.ends_with("_duration")
            || self.name.starts_with("http_req_") && self.name != "http_req_failed";
        TimeUnit::in_name(&self.name).or(is_own.then_some(TimeUnit::Milliseconds))
    }

    pub fn is(&mut self, name: &str) -> bool {
        const MOST_OTHERS: usize = 40;
        let matches = name.eq_ignore_ascii_case(&self.name);
        self.seen |= matches;
        if !self.seen
            && self.others.len() < MOST_OTHERS
            && (1..200).contains(&name.len())
            && !self.others.iter().any(|other| other == name)
        {
            self.others.push(name.to_owned());
        }
        matches
    }

    /// Asks for another metric if this one never came.
    pub fn check(&self) -> Reading<()> {
        if self.seen || self.others.is_empty() {
            return Ok(());
        }
        Err(Stop::ask(
            format!("The file has no metric {}. Which one holds the times?", excerpt(&self.name)),
            self.others.iter().map(|name| self.options.column_choice(excerpt(name), name)),
        ))
    }
}

pub fn recognizes(head: &[Line]) -> bool {
    head.iter().any(|line| {
        let text = unlisted(&line.text);
        text.starts_with('{') && serde_json::from_str::<Record>(&text.to_ascii_lowercase()).is_ok()
    })
}

/// A record without what a list would put around it.
fn unlisted(line: &str) -> &str {
    line.trim_matches([' ', '\t', ',', '[', ']'])
}

#[derive(Deserialize)]
struct Record<'a> {
    #[serde(borrow, rename = "type")]
    kind: Cow<'a, str>,
    #[serde(borrow)]
    metric: Cow<'a, str>,
    #[serde(borrow)]
    data: Data<'a>,
}

#[derive(Deserialize)]
struct Data<'a> {
    time: Option<&'a str>,
    #[serde(default)]
    value: Value,
    tags: Option<Tags>,
}

#[derive(Deserialize)]
struct Tags {
    #[serde(default)]
    expected_response: Value,
    #[serde(default)]
    status: Value,
}

impl Tags {
    fn failed(&self, is_grpc: bool) -> Option<bool> {
        let status_failed = if is_grpc { grpc_failed } else { status_failed };
        match (&self.expected_response, &self.status) {
            (Value::String(expected), _) => Some(expected.trim() == "false"),
            (Value::Bool(expected), _) => Some(!expected),
            (_, Value::String(status)) => status_failed(status),
            (_, Value::Null) => None,
            (_, status) => status_failed(&status.to_string()),
        }
    }
}

/// The value of a tag, which k6 always writes as a string. `key` finds its name in quotes.
fn tag<'a>(record: &'a str, key: &Finder) -> Option<&'a str> {
    key.find_iter(record.as_bytes()).find_map(|at| {
        let value = record[at + key.needle().len()..].strip_prefix(':')?;
        value.trim_start().strip_prefix('"')?.split('"').next()
    })
}

const EXPECTED: &str = r#""expected_response":""#;

pub struct JsonLines {
    expected: Finder<'static>,
    metric: K6Metric,
    finder: Finder<'static>,
    times: Times,
    selection: Selection,
    /// For each of the selection's keys.
    tags: Vec<Finder<'static>>,
    lowered: String,
}

impl JsonLines {
    pub fn new(head: &[Line], options: &Options) -> Self {
        let metric = K6Metric::new(head, options);
        let selection = Selection::new(options, &["name"]);
        Self {
            expected: Finder::new(EXPECTED),
            finder: Finder::new(&metric.name).into_owned(),
            times: Times::new(options, metric.unit()),
            metric,
            tags: selection
                .keys()
                .map(|key| Finder::new(&format!("\"{key}\"")).into_owned())
                .collect(),
            selection,
            lowered: String::new(),
        }
    }

    fn add(&mut self, record: &str, request: TimedRequest) -> Reading<()> {
        let keeps =
            self.selection.keeps(1.0, |key, _| tag(record, &self.tags[key]).unwrap_or_default());
        if keeps { self.times.add(request) } else { Ok(()) }
    }

    /// Reads a point of the metric if it is spelt just as k6 writes it, far sooner than a JSON parser.
    fn usual_point<'a>(&self, line: u32, text: &'a str) -> Option<TimedRequest<'a>> {
        let name = &self.metric.name[..];
        // Older versions put the metric last.
        let point = match text.strip_prefix(r#"{"metric":""#) {
            Some(rest) => rest.strip_prefix(name)?.strip_prefix("\",")?.strip_suffix('}'),
            None => text
                .strip_prefix('{')?
                .strip_suffix("\"}")?
                .strip_suffix(name)?
                .strip_suffix(r#","metric":""#),
        };
        let data = point?.strip_prefix(r#""type":"Point","data":{"time":""#)?.strip_suffix("}}")?;
        let (at, rest) = data.split_once('"')?;
        let (text, tags) = rest.strip_prefix(r#","value":"#)?.split_once(',')?;
        let time = Number::plain(text.parse().ok().filter(|time: &f64| time.is_finite())?);
        let expected = &tags[self.expected.find(tags.as_bytes())? + EXPECTED.len()..];
        // A record that was cut off may run into the next.
        let is_alone = memchr::memchr(b'{', tags.strip_prefix(r#""tags":{"#)?.as_bytes()).is_none();
        let failed = Some(expected.starts_with(['f', 'F']));
        is_alone.then(|| TimedRequest { line, text, time, failed, at: timestamp::parse(at) })
    }
}

impl Parser for JsonLines {
    fn line(&mut self, line: u32, text: &str) -> Reading<()> {
        if let Some(request) = self.usual_point(line, text) {
            self.metric.seen = true;
            return self.add(text, request);
        }
        let text = unlisted(text);
        if text.is_empty() || is_remark(text) {
            return Ok(());
        }
        text.clone_into(&mut self.lowered);
        self.lowered.make_ascii_lowercase();
        // Most lines are of other metrics, and need no parsing.
        let is_whole = text.starts_with('{') && text.ends_with('}');
        if self.metric.seen && is_whole && self.finder.find(self.lowered.as_bytes()).is_none() {
            return Ok(());
        }
        let Ok(Record { kind, metric, data }) = serde_json::from_str(&self.lowered) else {
            self.times.skipped.add(line);
            return Ok(());
        };
        if kind.trim() == "metric" || !self.metric.is(metric.trim()) {
            return Ok(());
        }
        let time = match &data.value {
            Value::String(text) => Number::parse(text),
            value => value.as_f64().map(Number::plain),
        };
        let Some(time) = time.filter(|_| kind.trim() == "point") else {
            self.times.skipped.add(line);
            return Ok(());
        };
        let failed = data.tags.and_then(|tags| tags.failed(self.metric.name.starts_with("grpc_")));
        let at = data.time.and_then(timestamp::parse);
        let shown =
            if (0.0..1e9).contains(&time.value) { None } else { Some(data.value.to_string()) };
        let value = data.value.clone();
        let written = value.as_str().or(shown.as_deref()).unwrap_or_default();
        self.add(text, TimedRequest { line, text: written, time, failed, at })
    }

    fn finish(self: Box<Self>) -> Reading<Measured> {
        self.metric.check()?;
        let groups = Some(self.selection.finish()?);
        let measured = self.times.finish(Format::K6Json, Some(excerpt(&self.metric.name)))?;
        Ok(Measured { groups, ..measured })
    }
}
