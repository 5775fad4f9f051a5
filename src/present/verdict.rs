//! The answer in a sentence or two, and the words and comparisons that models build it from.

use crate::report::{
    Better, Row,
    format::{figure, list},
};

/// Stands on both sides of the words that are stressed. No name can hold it: see [`strong`].
const STRESS: char = '\u{1}';

/// A few sentences, the first of which is the answer. It is empty if the rows say nothing yet.
#[derive(Clone, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Verdict(Vec<String>);

impl Verdict {
    /// With a warning before it, unless it says nothing.
    pub fn after(mut self, warning: &str) -> Self {
        if !self.0.is_empty() {
            self.0.insert(0, warning.to_owned());
        }
        self
    }

    /// Each sentence as pieces of text, with whether they are stressed.
    pub fn sentences(&self) -> Vec<Vec<(String, bool)>> {
        let pieces = |sentence: &String| {
            sentence
                .split(STRESS)
                .enumerate()
                .map(|(i, piece)| (piece.to_owned(), i % 2 == 1))
                .collect()
        };
        self.0.iter().map(pieces).collect()
    }
}

/// Any name in the sentences must have gone through [`plain`] or [`strong`].
impl FromIterator<String> for Verdict {
    fn from_iter<I: IntoIterator<Item = String>>(sentences: I) -> Self {
        Self(sentences.into_iter().collect())
    }
}

impl std::fmt::Display for Verdict {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.0.join(" ").replace(STRESS, "").replace('\u{a0}', " "))
    }
}

/// A user's text, made safe for a sentence.
pub fn plain(text: &str) -> String {
    text.replace(char::is_control, " ")
}

/// As [`plain`], and stressed.
pub fn strong(text: &str) -> String {
    format!("{STRESS}{}{STRESS}", plain(text))
}

/// A row's figure, which is infinite if it is unbounded.
pub fn value(row: &Row) -> f64 {
    row.value.unwrap_or(f64::INFINITY)
}

/// Whether two figures read the same, or differ by less than the simulation's noise.
pub fn tie(a: &Row, b: &Row) -> bool {
    let noise = |row: &Row| row.low.zip(row.high).map_or(0.0, |(low, high)| (high - low) / 2.0);
    figure(value(a)) == figure(value(b)) || (value(a) - value(b)).abs() <= noise(a).hypot(noise(b))
}

/// Whether `own` is better than `other`, and no tie with it.
pub fn is_clearly_better(own: &Row, other: &Row) -> bool {
    !tie(own, other) && (value(own) > value(other)) == (own.metric.better() == Better::Higher)
}

/// The rows from best to worst.
pub fn ranked(mut rows: Vec<&Row>) -> Vec<&Row> {
    let sign = |row: &Row| if row.metric.better() == Better::Higher { -1.0 } else { 1.0 };
    rows.sort_by(|a, b| (sign(a) * value(a)).total_cmp(&(sign(b) * value(b))));
    rows
}

/// The best of some rows of one metric, and those that tie with it.
pub fn leaders(rows: Vec<&Row>) -> Vec<&Row> {
    let ranked = ranked(rows);
    ranked.iter().copied().filter(|row| tie(row, ranked[0])).collect()
}

/// The policies of some rows, as the subject of a sentence.
pub fn policies(rows: &[&Row]) -> String {
    let names: Vec<String> = rows.iter().map(|row| strong(&row.policy)).collect();
    if names.len() > 3 {
        format!("{} and {} others", names[..2].join(", "), names.len() - 2)
    } else {
        list(&names)
    }
}

/// `one` or `many`, to agree with a subject that these rows make.
pub fn verb<'a>(rows: &[&Row], one: &'a str, many: &'a str) -> &'a str {
    if rows.len() == 1 { one } else { many }
}
