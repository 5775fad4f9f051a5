//! One sample of a metric: a line of a page or of PromQL's output, or a result of the query API.

use serde::Deserialize;

use crate::files::{Decimal, formats::template, number::Number};

/// All in lower case.
pub struct Sample {
    /// It is empty after a query such as `sum by (le)`.
    pub name: String,
    /// The labels other than `le` and `quantile`, sorted.
    pub labels: Vec<(String, String)>,
    pub bound: Option<String>,
    pub quantile: Option<String>,
    pub value: f64,
}

pub fn number(text: &str) -> Option<f64> {
    text.parse().ok().or_else(|| Number::parse(text).map(|number| number.read_with(Decimal::Point)))
}

/// The text within the quotes that `text` opens with, and what follows them.
fn quoted(text: &str) -> Option<(&str, &str)> {
    let inside = text.strip_prefix('"')?;
    let end = template::find(inside, "\"")?;
    Some((&inside[..end], inside[end + 1..].trim_start()))
}

#[derive(Deserialize)]
pub struct QueryResult {
    pub metric: std::collections::BTreeMap<String, String>,
    value: Option<(f64, String)>,
    #[serde(default)]
    pub values: Vec<(f64, String)>,
}

impl Sample {
    pub fn read(text: &str) -> Option<Self> {
        let text = text.trim().to_ascii_lowercase();
        if text.ends_with('}') { Self::of_query(&text) } else { Self::of_line(&text) }
    }

    fn new<'a>(
        name: &str,
        labels: impl IntoIterator<Item = (&'a str, &'a str)>,
        value: f64,
    ) -> Self {
        let mut sample =
            Self { name: name.to_owned(), labels: Vec::new(), bound: None, quantile: None, value };
        for (key, text) in labels {
            match key {
                "__name__" => sample.name = text.to_owned(),
                "le" => sample.bound = Some(text.to_owned()),
                "quantile" => sample.quantile = Some(text.to_owned()),
                _ => sample.labels.push((key.to_owned(), text.to_owned())),
            }
        }
        sample.labels.sort_unstable();
        sample
    }

    /// Reads `name{code="200",le="0.5"} 129`, `{"a.name", le="0.5"} 129` or `{le="0.5"} => 129 @[…]`.
    fn of_line(text: &str) -> Option<Self> {
        let (name, rest) = text.split_at(text.find(['{', ' ', '\t'])?);
        let mut labels = Vec::new();
        let mut rest = rest.trim_start();
        if let Some(inside) = rest.strip_prefix('{') {
            rest = inside.trim_start();
            while !rest.starts_with('}') {
                let (key, after) = quoted(rest).or_else(|| Some(rest.split_at(rest.find('=')?)))?;
                let (label, after) = match after.strip_prefix('=') {
                    Some(after) => quoted(after.trim_start())
                        .map(|(value, after)| ((key.trim(), value), after))?,
                    None => (("__name__", key), after),
                };
                labels.push(label);
                rest = after.trim_start_matches([',', ' ']);
            }
            rest = &rest[1..];
        }
        let value = rest.split_whitespace().find(|word| *word != "=>")?;
        Some(Self::new(name, labels, number(value)?))
    }

    fn of_query(text: &str) -> Option<Self> {
        let result: QueryResult = serde_json::from_str(text).ok()?;
        let values = result.value.iter().chain(&result.values).map(|(_, value)| number(value));
        let values: Vec<f64> = values.collect::<Option<_>>()?;
        let labels = result.metric.iter().map(|(key, value)| (&key[..], &value[..]));
        let mut sample = Self::new("", labels, *values.last()?);
        // Over a range, a counter gives its growth, and a rate its mean. Only a counter keeps its name.
        if values.len() > 1 && sample.quantile.is_none() {
            let growth =
                |&[before, after]: &[f64; 2]| if after < before { after } else { after - before };
            sample.value = if sample.name.is_empty() {
                values.iter().sum::<f64>() / values.len() as f64
            } else {
                values.array_windows().map(growth).sum()
            };
        }
        Some(sample)
    }
}

/// Whether a line is a result of the query API.
pub fn is_query_result(text: &str) -> bool {
    text.starts_with("{\"metric\"") && Sample::of_query(text).is_some()
}
