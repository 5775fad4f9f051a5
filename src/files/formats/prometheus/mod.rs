//! Prometheus's histograms and summaries: in a page of metrics, in PromQL's output, or from the query API.

mod range;
mod sample;
mod series;

use std::collections::BTreeMap;

use super::{
    parser::{Line, Parser, is_remark},
    statistic::Statistic,
};
use crate::files::{
    Format, Options, Skipped, TimeUnit,
    buckets::Histogram,
    measured::Measured,
    options::{Reading, Stop, excerpt},
    selection::Selection,
    stated::Stated,
    times::ALL_FAILED,
};
pub use range::{RangeQuery, is_range_of_traffic};
use sample::{Sample, number};
use series::LabelSet;

/// The most that is kept of the file, roughly in bytes.
const MOST_KEPT: usize = 20_000_000;

/// What a runtime measures of itself is on every page, and is no request.
const OF_RUNTIMES: [&str; 7] =
    ["go_", "jvm_", "process_", "nodejs_", "python_", "dotnet_", "erlang_"];

type Labels = Vec<(String, String)>;
type Sets = BTreeMap<Labels, LabelSet>;

pub fn recognizes(head: &[Line]) -> bool {
    head.iter().any(|line| {
        let is_type = |rest: &str| {
            let kinds = [" counter", " gauge", " histogram", " summary", " untyped"];
            kinds.iter().any(|kind| rest.trim_end().ends_with(kind))
        };
        let is_of_a_law = |it: Sample| {
            it.quantile.is_some()
                || it.bound.is_some() && (it.name.is_empty() || it.name.ends_with("_bucket"))
        };
        let text = line.text.trim_start().to_ascii_lowercase();
        text.strip_prefix("# type ").is_some_and(is_type)
            || sample::is_query_result(&text)
            || text.contains('{') && Sample::read(&text).is_some_and(is_of_a_law)
    })
}

pub struct Exposition {
    options: Options,
    metrics: BTreeMap<String, Sets>,
    kept: usize,
    repeats: bool,
    skipped: Skipped,
}

fn is_histogram(sets: &Sets) -> bool {
    sets.values().any(|series| !series.counts.is_empty())
}

impl Exposition {
    pub fn new(options: &Options) -> Self {
        Self {
            options: options.clone(),
            metrics: BTreeMap::new(),
            kept: 0,
            repeats: false,
            skipped: Skipped::default(),
        }
    }

    /// The name of the metric to read.
    fn chosen(&self) -> Reading<&str> {
        let is_of_runtime = |name: &str| OF_RUNTIMES.iter().any(|start| name.starts_with(start));
        let mut names: Vec<&str> = self.metrics.keys().map(String::as_str).collect();
        let wanted = self.options.column.as_deref().map(|name| name.trim().to_ascii_lowercase());
        let is_meant = |name: &&str| match &wanted {
            Some(wanted) => name == wanted || Some(*name) == wanted.strip_suffix("_bucket"),
            // Every Go program has a summary of its collector's pauses, which is no rival.
            None => {
                !name.ends_with("_bytes")
                    && (is_histogram(&self.metrics[*name]) || !is_of_runtime(name))
            }
        };
        let meant: Vec<&str> = names.iter().copied().filter(is_meant).collect();
        let text = match (&meant[..], &wanted) {
            (&[only], _) if wanted.is_some() || !is_of_runtime(only) => return Ok(only),
            _ if names.is_empty() => {
                return Err(Stop::refuse(
                    "the metrics hold no histogram: no line has NAME_bucket{le=…}. A percentile over time is \
                     no distribution, so query the buckets: sum by (le) (increase(NAME_bucket[1h]))",
                ));
            }
            (_, Some(wanted)) => {
                format!("The file has no histogram {}. Which is it?", excerpt(wanted))
            }
            ([] | [_], None) => {
                "No histogram looks like one of requests' times. Which is it?".to_owned()
            }
            _ => "The file has several histograms or summaries. Which holds the times?".to_owned(),
        };
        names.sort_by_key(|name| (is_of_runtime(name), TimeUnit::in_name(name).is_none()));
        Err(Stop::ask(
            text,
            names.iter().map(|name| self.options.column_choice(excerpt(name), name)),
        ))
    }

    fn histogram(&self, sets: &[(&Labels, &LabelSet)]) -> Reading<Measured> {
        let mut buckets = Vec::new();
        let mut sum = Some(0.0);
        let mut failed = None;
        for (labels, series) in sets {
            let own = series.buckets()?;
            let has_failed = series::failed(labels);
            if let Some(has_failed) = has_failed {
                let count: f64 = own.iter().map(|bucket| bucket.count).sum();
                *failed.get_or_insert(0.0) += if has_failed { count } else { 0.0 };
            }
            if !(self.options.drop_failed && has_failed == Some(true)) {
                sum = sum.zip(series.sum).map(|(a, b)| a + b);
                buckets.extend(own);
            }
        }
        if buckets.is_empty() {
            let all_failed = failed.is_some_and(|failed| failed > 0.0);
            return Err(Stop::refuse(if all_failed {
                ALL_FAILED
            } else {
                "the histogram has only counts of 0"
            }));
        }
        let count: f64 = buckets.iter().map(|bucket| bucket.count).sum();
        let mut warnings = Vec::new();
        let values =
            Histogram::merged(buckets, sum.map(|sum| sum / count)).closed_values(&mut warnings)?;
        if sets.len() > 1 {
            warnings
                .push(format!("The histograms of {} label sets were added together.", sets.len()));
        }
        if self.repeats {
            warnings
                .push("Some buckets stand twice in the file, and the last count was used.".into());
        }
        Ok(Measured {
            count: Some(count),
            failed,
            warnings,
            ..Measured::new(Format::Prometheus, values)
        })
    }

    fn summary(&self, sets: &[(&Labels, &LabelSet)]) -> Reading<Measured> {
        let [(_, series)] = sets else {
            let choice = |&(labels, _): &(&Labels, &LabelSet)| {
                let differs = |label: &&(String, String)| {
                    sets.iter().any(|(other, _)| !other.contains(label))
                };
                let own: Vec<_> = labels.iter().filter(differs).cloned().collect();
                let text: Vec<String> =
                    own.iter().map(|(key, value)| format!("{key}={value}")).collect();
                self.options.choice(excerpt(&text.join(", ")), |options| options.only.extend(own))
            };
            let choices: Vec<_> =
                sets.iter().take(50).map(choice).filter(|it| it.options != self.options).collect();
            let cause = "the summary has several label sets, whose percentiles cannot be added";
            return Err(if choices.is_empty() {
                Stop::refuse(cause)
            } else {
                Stop::ask(format!("T{}. Which is to be read?", &cause[1..]), choices)
            });
        };
        let mut stated = Stated { count: series.count, ..Stated::default() };
        for (&bits, &time) in &series.quantiles {
            if let Some(figure) = Statistic::percent(100.0 * f64::from_bits(bits)) {
                figure.state(time, &mut stated);
            }
        }
        stated.mean = series
            .sum
            .zip(series.count)
            .map(|(sum, count)| sum / count)
            .filter(|it| it.is_finite());
        let mut measured = stated.measured(Format::PrometheusSummary, None)?;
        measured.warnings.push(
            "A summary's percentiles are of its last minutes, and its mean is of the whole life of the process.".to_owned(),
        );
        Ok(measured)
    }
}

impl Parser for Exposition {
    fn line(&mut self, line: u32, text: &str) -> Reading<()> {
        if is_remark(text) {
            return Ok(());
        }
        let Some(Sample { name, labels, bound, quantile, value }) = Sample::read(text) else {
            self.skipped.add(line);
            return Ok(());
        };
        let (metric, part) = match name.rsplit_once('_') {
            _ if quantile.is_some() => (&name[..], "quantile"),
            Some((metric, part @ ("bucket" | "sum" | "count"))) => (metric, part),
            _ if bound.is_some() => (&name[..], "bucket"),
            _ => return Ok(()),
        };
        // A summary that has seen nothing lately has no percentiles.
        if part == "quantile" && value.is_nan() {
            return Ok(());
        }
        let place = quantile.or(bound).and_then(|text| number(&text));
        let is_readable = part == "sum" || value >= 0.0 && (part == "count" || place.is_some());
        if !is_readable || !(..1e30).contains(&value.abs()) {
            self.skipped.add(line);
            return Ok(());
        }
        let metric = if metric.is_empty() { "le" } else { metric };
        let series = self
            .metrics
            .entry(metric.to_owned())
            .or_default()
            .entry(labels)
            .or_insert_with_key(|labels| {
                self.kept += 500
                    + labels.iter().map(|(key, value)| 50 + key.len() + value.len()).sum::<usize>()
                    + metric.len();
                LabelSet::default()
            });
        let value = if value.abs() < 1e-30 { 0.0 } else { value };
        // A bound of another metric may well be negative, so it is checked only once chosen.
        let is_new = match (part, place.map(|place| (place + 0.0).to_bits())) {
            ("bucket", Some(bound)) => {
                let is_new = series.counts.insert(bound, (value, line)).is_none();
                self.repeats |= !is_new;
                is_new
            }
            ("quantile", Some(share)) => series.quantiles.insert(share, value).is_none(),
            ("sum", _) => series.sum.replace(value).is_none(),
            _ => series.count.replace(value).is_none(),
        };
        self.kept += 40 * usize::from(is_new);
        if self.kept > MOST_KEPT {
            return Err(Stop::refuse(format!(
                "by line {line} the file has more series than can be kept: keep only one metric's lines"
            )));
        }
        Ok(())
    }

    fn finish(mut self: Box<Self>) -> Reading<Measured> {
        self.metrics.retain(|_, sets| {
            let has_buckets = is_histogram(sets);
            sets.retain(
                |_, it| !if has_buckets { it.counts.is_empty() } else { it.quantiles.is_empty() },
            );
            !sets.is_empty()
        });
        let name = self.chosen()?;
        let all = &self.metrics[name];
        let keys: std::collections::BTreeSet<&str> =
            all.keys().flatten().map(|(key, _)| &key[..]).collect();
        let mut selection =
            Selection::new(&self.options, &keys.into_iter().take(30).collect::<Vec<_>>());
        let is_kept = |&(labels, series): &(&Labels, &LabelSet)| {
            let count = series.counts.values().map(|&(count, _)| count).fold(0.0, f64::max);
            selection.keeps(series.count.unwrap_or(count), |_, wanted| {
                labels
                    .iter()
                    .find(|(key, _)| key.eq_ignore_ascii_case(wanted))
                    .map_or("", |(_, value)| value)
            })
        };
        let sets: Vec<_> = all.iter().filter(is_kept).collect();
        let groups = Some(selection.finish()?);
        let measured =
            if is_histogram(all) { self.histogram(&sets)? } else { self.summary(&sets)? };
        let column = Some(excerpt(name));
        let unit = TimeUnit::in_name(name);
        Ok(Measured { column, unit, groups, skipped: self.skipped, ..measured })
    }
}
