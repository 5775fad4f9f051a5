//! What every format is read into.

use serde::{Deserialize, Serialize};

use super::{Group, Intervals, TimeUnit, clock::Clock};
use crate::report::format::significant;

/// The kind of file, as recognized by its content.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "wasm", derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub enum Format {
    List,
    Table,
    Jmeter,
    K6Csv,
    K6Json,
    Hey,
    Vegeta,
    HdrHistogram,
    Prometheus,
    Percentiles,
    JmeterXml,
    VegetaJson,
    Gatling,
    Ab,
    AccessLog,
    Envoy,
    Haproxy,
    Alb,
    W3c,
    JsonLines,
    Pairs,
    Har,
    Traces,
    K6Summary,
    Locust,
    JmeterSummary,
    Wrk,
    AbReport,
    HeyReport,
    Oha,
    VegetaReport,
    Fortio,
    HdrLog,
    PrometheusSummary,
    Intervals,
    Messages,
    Artillery,
    Ghz,
    GhzReport,
    Pgbench,
    Sysbench,
    Ycsb,
    Memtier,
}

impl Format {
    /// Whether it gives figures for all its requests together, so that the failed ones cannot be left out.
    pub fn is_report(self) -> bool {
        use Format::*;
        matches!(
            self,
            K6Summary
                | Locust
                | JmeterSummary
                | Wrk
                | AbReport
                | HeyReport
                | Oha
                | VegetaReport
                | Fortio
                | Artillery
                | GhzReport
                | Pgbench
                | Sysbench
                | Ycsb
                | Memtier
        )
    }

    pub fn label(self) -> &'static str {
        match self {
            Self::List => "list of numbers",
            Self::Table => "table",
            Self::Jmeter => "JMeter CSV",
            Self::K6Csv => "k6 CSV",
            Self::K6Json => "k6 JSON lines",
            Self::Hey => "hey CSV",
            Self::Vegeta => "vegeta CSV",
            Self::HdrHistogram => "HdrHistogram",
            Self::Prometheus => "Prometheus histogram",
            Self::Percentiles => "percentiles",
            Self::JmeterXml => "JMeter XML",
            Self::VegetaJson => "vegeta JSON lines",
            Self::Gatling => "Gatling log",
            Self::Ab => "ab table",
            Self::AccessLog => "access log",
            Self::Envoy => "Envoy or Istio log",
            Self::Haproxy => "HAProxy log",
            Self::Alb => "AWS load balancer log",
            Self::W3c => "W3C or IIS log",
            Self::JsonLines => "JSON records",
            Self::Pairs => "log of keys and values",
            Self::Har => "HAR",
            Self::Traces => "traces",
            Self::K6Summary => "k6 summary",
            Self::Locust => "Locust statistics",
            Self::JmeterSummary => "JMeter summary",
            Self::Wrk => "wrk report",
            Self::AbReport => "ab report",
            Self::HeyReport => "hey or oha report",
            Self::Oha => "oha JSON",
            Self::VegetaReport => "vegeta report",
            Self::Fortio => "fortio report",
            Self::HdrLog => "HdrHistogram log",
            Self::PrometheusSummary => "Prometheus summary",
            Self::Intervals => "table of intervals",
            Self::Messages => "log of messages",
            Self::Artillery => "Artillery report",
            Self::Ghz => "ghz JSON",
            Self::GhzReport => "ghz report",
            Self::Pgbench => "pgbench report",
            Self::Sysbench => "sysbench report",
            Self::Ycsb => "YCSB report",
            Self::Memtier => "memtier report",
        }
    }
}

/// The rows that should have held a time, and did not.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "wasm", derive(schemars::JsonSchema))]
pub struct Skipped {
    pub count: u32,
    /// Counted from 1.
    pub first_line: Option<u32>,
}

impl Skipped {
    pub(crate) fn add(&mut self, line: u32) {
        self.count += 1;
        self.first_line.get_or_insert(line);
    }

    pub(crate) fn warning(self) -> Option<String> {
        let line = self.first_line?;
        Some(match self.count {
            1 => format!("1 row was skipped, on line {line}: no time could be read from it."),
            count => format!(
                "{} rows were skipped, the first on line {line}: no time could be read from them.",
                significant(count.into(), 9, true)
            ),
        })
    }
}

/// A time, and how often it was seen.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Weighted {
    pub value: f64,
    pub weight: f64,
}

/// A file's content, in its own unit.
pub struct Measured {
    pub format: Format,
    /// In rising order, with positive weights.
    pub values: Vec<Weighted>,
    pub column: Option<String>,
    /// The unit that the file states.
    pub unit: Option<TimeUnit>,
    pub count: Option<f64>,
    /// The failed requests that have a time.
    pub failed: Option<f64>,
    /// Those that have none, such as timeouts. They are not in `count`.
    pub untimed_failures: f64,
    /// The file gives only a mean, so the `values` are those of an exponential law.
    pub cv_is_assumed: bool,
    pub skipped: Skipped,
    pub clock: Option<Clock>,
    pub intervals: Option<Intervals>,
    /// The rate that a report states.
    pub per_second: Option<f64>,
    /// What `where` can pick, if the format has heeded it.
    pub groups: Option<Vec<Group>>,
    /// The probabilities of the percentiles to show and to keep, in rising order.
    pub probabilities: Vec<f64>,
    pub warnings: Vec<String>,
}

pub const USUAL_PROBABILITIES: [f64; 5] = [0.5, 0.9, 0.95, 0.99, 0.999];

impl Measured {
    pub fn new(format: Format, values: Vec<Weighted>) -> Self {
        Self {
            format,
            values,
            column: None,
            unit: None,
            count: None,
            failed: None,
            skipped: Skipped::default(),
            untimed_failures: 0.0,
            cv_is_assumed: false,
            clock: None,
            intervals: None,
            per_second: None,
            groups: None,
            probabilities: USUAL_PROBABILITIES.to_vec(),
            warnings: Vec::new(),
        }
    }
}

pub fn total_weight(values: &[Weighted]) -> f64 {
    values.iter().map(|it| it.weight).sum()
}

/// The weighted mean of `f` of the values.
pub fn average(values: &[Weighted], f: impl Fn(f64) -> f64) -> f64 {
    values.iter().map(|it| it.weight * f(it.value)).sum::<f64>() / total_weight(values)
}

/// The mean and the population's standard deviation.
pub fn mean_and_deviation(values: &[Weighted]) -> (f64, f64) {
    if let [only] = values {
        return (only.value, 0.0);
    }
    let mean = average(values, |x| x);
    (mean, average(values, |x| (x - mean).powi(2)).sqrt())
}

/// The index of the least value at or below which lies this `share` of the weight.
pub fn quantile_index(values: &[Weighted], share: f64) -> usize {
    // Shares such as 0.95 are not exact in binary, and must still meet the edge of a value.
    let mut left = share * total_weight(values) * (1.0 - 1e-12);
    let reached = values.iter().position(|it| {
        left -= it.weight;
        left <= 0.0
    });
    reached.unwrap_or(values.len() - 1)
}

/// Sorts the values, and joins those that are equal.
pub fn sort_and_join(values: &mut Vec<Weighted>) {
    values.retain(|it| it.weight > 0.0);
    values.sort_by(|a, b| a.value.total_cmp(&b.value));
    values.dedup_by(|later, kept| {
        let same = later.value == kept.value;
        if same {
            kept.weight += later.weight;
        }
        same
    });
}
