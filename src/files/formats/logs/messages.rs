//! Durations within free text: `duration: 7.1 ms`, `Query_time: 0.004`, `Completed 200 OK in 35ms`.

use super::record::{Emit, Record, Syntax};
use crate::files::{
    Options, TimeUnit, duration,
    formats::{layout::commonest, parser::Line},
    options::Reading,
    timestamp,
    unit::{names_a_duration, words},
};

/// A label must come this often. A report names its test's duration once.
const FEWEST: usize = 3;
/// A line's timestamp starts within this many bytes.
const STAMP_REACH: usize = 150;
/// MySQL's, in seconds that it does not name.
const QUERY_TIME: &str = "query_time";

/// Each duration in a text, with the word before it.
fn durations(text: &str) -> impl Iterator<Item = (&str, String)> {
    let tokens: Vec<&str> =
        text.split_ascii_whitespace().flat_map(|word| word.split("\\t")).collect();
    (1..tokens.len()).filter_map(move |at| {
        if !tokens[at].starts_with(|c: char| c.is_ascii_digit()) {
            return None;
        }
        let label = tokens[at - 1].trim_end_matches(':').rsplit(['"', '(', '[', ',']).next()?;
        let bare = |at: usize| {
            let token = tokens.get(at).copied().unwrap_or_default();
            token
                .split(['"', ')', ']', ';'])
                .next()
                .unwrap_or_default()
                .trim_end_matches([',', '.'])
        };
        let unit = if label.eq_ignore_ascii_case(QUERY_TIME) { "s" } else { bare(at + 1) };
        let written = match TimeUnit::parse(unit) {
            Some(_) => format!("{} {unit}", bare(at)),
            None => bare(at).to_owned(),
        };
        let is_time = !written.contains(':') && duration::parse(&written)?.unit.is_some();
        is_time.then_some((label, written))
    })
}

fn labels_a_duration(label: &str) -> bool {
    ["in", "time", QUERY_TIME].iter().any(|it| label.eq_ignore_ascii_case(it))
        || names_a_duration(&words(label))
}

/// The word, in lower case, that most of the first durations follow, or that the user names.
pub fn label(head: &[Line], options: &Options) -> Option<String> {
    let wanted = options.column.as_deref().map(str::trim);
    let is_meant = |label: &&str| {
        wanted.map_or_else(|| labels_a_duration(label), |it| it.eq_ignore_ascii_case(label))
    };
    let first_of = |line: &Line| {
        durations(&line.text).map(|(label, _)| label).find(is_meant).map(str::to_lowercase)
    };
    let labels: Vec<String> = head.iter().filter_map(first_of).collect();
    let label = commonest(labels.iter())?;
    (labels.iter().filter(|other| *other == label).count() >= FEWEST).then(|| label.clone())
}

/// What the times after this `label` are called.
fn field_name(label: &str) -> &str {
    if names_a_duration(&words(label)) || label == QUERY_TIME { label } else { "duration" }
}

/// The timestamp near the start of a line: in seconds from 1970, or else its time of day as written.
fn stamp_in(text: &str) -> Option<String> {
    let bytes = text.as_bytes();
    let opens_number = |&at: &usize| {
        bytes[at].is_ascii_digit() && (at == 0 || b" \t\"[(,=:".contains(&bytes[at - 1]))
    };
    let rests = || (0..bytes.len().min(STAMP_REACH)).filter(opens_number).map(|at| &text[at..]);
    let first_word = |rest: &str| {
        rest.split([' ', '\t', '"', ']', ',', '}']).next().unwrap_or_default().to_owned()
    };
    let is_millis = |word: &String| word.len() == 13 && timestamp::parse(word).is_some();
    let is_of_day = |word: &String| {
        word.matches(':').count() == 2 && timestamp::parse_time_of_day(word).is_some()
    };
    rests()
        .find_map(timestamp::parse_opening)
        .map(|seconds| seconds.to_string())
        .or_else(|| rests().take(2).map(first_word).find(|word| is_millis(word) || is_of_day(word)))
        .or_else(|| rests().take(3).map(first_word).find(is_of_day))
}

pub struct Messages {
    label: String,
    /// A request's timestamp may stand on an earlier line than its duration.
    stamp: String,
    record: Record,
}

impl Messages {
    pub fn new(label: &str) -> Self {
        Self { label: label.to_owned(), stamp: String::new(), record: Record::default() }
    }
}

impl Syntax for Messages {
    fn read(&mut self, text: &str, emit: Emit) -> Reading<bool> {
        let duration = durations(text).find(|(label, _)| label.eq_ignore_ascii_case(&self.label));
        // Dates also stand in the statements that MySQL quotes.
        let may_be_dated = self.label != QUERY_TIME || text.starts_with("# Time");
        if let Some(stamp) = stamp_in(text).filter(|_| may_be_dated) {
            self.stamp = stamp;
        }
        // PostgreSQL times the preparation of a statement apart from its execution.
        let is_preparation = text.contains(" ms  parse ") || text.contains(" ms  bind ");
        if let Some((_, written)) = duration.filter(|_| !is_preparation) {
            self.record.clear();
            if !self.stamp.is_empty() {
                self.record.add("timestamp", &self.stamp);
            }
            self.record.add(field_name(&self.label), &written);
            emit(&self.record)?;
        }
        Ok(true)
    }
}
