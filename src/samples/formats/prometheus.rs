//! Histograms in Prometheus's text format, alone or amid a whole page of metrics.

use std::collections::BTreeMap;

use super::{Line, Parser, is_remark};
use crate::{
    report::format::{figure, percent},
    samples::{
        Decimal, Format, Options, Skipped, TimeUnit,
        buckets::{Bucket, Histogram},
        measured::Measured,
        number::Number,
        options::{Reading, Stop, excerpt},
        times::{ALL_FAILED, check_time, status_failed},
    },
};

/// The most that is kept of the file, roughly in bytes.
const MOST_KEPT: usize = 20_000_000;

pub fn recognizes(head: &[Line]) -> bool {
    head.iter().any(|line| {
        let is_type = |rest: &str| {
            let kinds = [" counter", " gauge", " histogram", " summary", " untyped"];
            kinds.iter().any(|kind| rest.trim_end().ends_with(kind))
        };
        let text = line.text.trim_start().to_ascii_lowercase();
        text.strip_prefix("# type ").is_some_and(is_type)
            || Sample::read(&text)
                .is_some_and(|it| it.name.ends_with("_bucket") && it.bound.is_some())
    })
}

/// A line such as `name{code="200",le="0.5"} 129`.
struct Sample<'a> {
    name: &'a str,
    /// The labels other than `le`, sorted.
    labels: Vec<(&'a str, &'a str)>,
    bound: Option<&'a str>,
    value: f64,
}

fn number(text: &str) -> Option<f64> {
    Number::parse(text).map(|number| number.read_with(Decimal::Point))
}

impl<'a> Sample<'a> {
    fn read(text: &'a str) -> Option<Self> {
        let (name, rest) = text.split_at(text.find(['{', ' ', '\t'])?);
        let (mut labels, mut bound, mut rest) = (Vec::new(), None, rest.trim_start());
        if let Some(inside) = rest.strip_prefix('{') {
            rest = inside.trim_start();
            while !rest.starts_with('}') {
                let (key, after) = rest.split_once('=')?;
                let quoted = after.trim_start().strip_prefix('"')?;
                let mut escaped = false;
                let end = quoted.find(|c| {
                    let closes = c == '"' && !escaped;
                    escaped = c == '\\' && !escaped;
                    closes
                })?;
                match key.trim() {
                    "le" => bound = Some(&quoted[..end]),
                    key => labels.push((key, &quoted[..end])),
                }
                rest = quoted[end + 1..].trim_start_matches([',', ' ']);
            }
            rest = &rest[1..];
        }
        labels.sort_unstable();
        let value = rest.split_whitespace().next()?;
        Some(Self { name, labels, bound, value: value.parse().ok().or_else(|| number(value))? })
    }
}

/// The histogram of one label set.
#[derive(Default)]
struct Series {
    /// By the bits of the upper bound, which sort as it does: the cumulative count, and its line.
    counts: BTreeMap<u64, (f64, u32)>,
    sum: Option<f64>,
    count: Option<f64>,
    failed: Option<bool>,
}

impl Series {
    /// Its buckets. The last may have no upper bound.
    fn buckets(&self) -> Reading<Vec<Bucket>> {
        let stated =
            self.counts.iter().map(|(&bits, &(total, line))| (f64::from_bits(bits), total, line));
        let (mut low, mut below, mut buckets) = (0.0, 0.0, Vec::new());
        for (high, total, line) in stated {
            // Rates that a query computed are cumulative only to within their rounding.
            if total < below * (1.0 - 1e-6) {
                return Err(Stop::refuse(format!(
                    "the count on line {line} is below that of a lower bucket, but counts must be cumulative"
                )));
            }
            buckets.push(Bucket { low, high, count: total - below });
            (low, below) = (high, total.max(below));
        }
        if let Some(total) = self.count.filter(|&total| low.is_finite() && total > below * 1.000001)
        {
            buckets.push(Bucket { low, high: f64::INFINITY, count: total - below });
        }
        buckets.retain(|bucket| bucket.count > 0.0);
        Ok(buckets)
    }
}

pub struct Exposition {
    options: Options,
    /// By metric, then by label set.
    metrics: BTreeMap<String, BTreeMap<String, Series>>,
    kept: usize,
    repeats: bool,
    skipped: Skipped,
}

impl Exposition {
    pub fn new(options: &Options) -> Self {
        let (metrics, skipped) = Default::default();
        Self { options: options.clone(), metrics, kept: 0, repeats: false, skipped }
    }

    /// The metric to read, and its label sets.
    fn chosen(&self) -> Reading<(&str, Vec<&Series>)> {
        let histograms = self.metrics.iter().filter_map(|(name, sets)| {
            let sets: Vec<&Series> = sets.values().filter(|it| !it.counts.is_empty()).collect();
            (!sets.is_empty()).then_some((&name[..], sets))
        });
        let mut histograms: Vec<_> = histograms.collect();
        let wanted = self.options.column.as_deref().map(|name| name.trim().to_ascii_lowercase());
        let is_meant = |name: &str| match &wanted {
            Some(wanted) => name == wanted || Some(name) == wanted.strip_suffix("_bucket"),
            None => histograms.len() == 1 || TimeUnit::in_name(name).is_some(),
        };
        let meant: Vec<usize> =
            (0..histograms.len()).filter(|&i| is_meant(histograms[i].0)).collect();
        let text = match (&meant[..], &wanted) {
            (&[only], _) => return Ok(histograms.swap_remove(only)),
            _ if histograms.is_empty() => {
                return Err(Stop::refuse(
                    "the metrics hold no histogram: no line has NAME_bucket{le=…}",
                ));
            }
            (_, Some(wanted)) => {
                format!("The file has no histogram {}. Which is it?", excerpt(wanted))
            }
            _ => "The file has several histograms. Which holds the times?".to_owned(),
        };
        histograms.sort_by_key(|(name, _)| TimeUnit::in_name(name).is_none());
        let choices =
            histograms.iter().map(|(name, _)| self.options.column_choice(excerpt(name), name));
        Err(Stop::ask(text, choices))
    }
}

impl Parser for Exposition {
    fn line(&mut self, line: u32, text: &str) -> Reading<()> {
        if is_remark(text) {
            return Ok(());
        }
        let text = text.trim().to_ascii_lowercase();
        let Some(Sample { name, labels, bound, value }) = Sample::read(&text) else {
            self.skipped.add(line);
            return Ok(());
        };
        let Some((metric, part @ ("bucket" | "sum" | "count"))) = name.rsplit_once('_') else {
            return Ok(());
        };
        let bound = bound.and_then(|text| text.parse().ok().or_else(|| number(text)));
        let is_readable = part == "sum" || value >= 0.0 && (part == "count" || bound.is_some());
        if !is_readable || !(..1e30).contains(&value.abs()) {
            self.skipped.add(line);
            return Ok(());
        }
        let key: String = labels.iter().flat_map(|(key, value)| [key, "=", value, "\n"]).collect();
        let series =
            self.metrics.entry(metric.to_owned()).or_default().entry(key).or_insert_with(|| {
                self.kept += text.len() + 500;
                let is_status = |key: &str| key.ends_with("code") || key.ends_with("status");
                // gRPC writes 0 for a success.
                let statuses =
                    labels.iter().filter(|(key, value)| is_status(key) && value.len() > 1);
                Series {
                    failed: statuses.into_iter().find_map(|it| status_failed(it.1)),
                    ..Series::default()
                }
            });
        let value = if value.abs() < 1e-30 { 0.0 } else { value };
        match (part, bound) {
            ("bucket", Some(bound)) => {
                // A bound of another metric may well be negative, so it is checked only once chosen.
                let is_new = series.counts.insert((bound + 0.0).to_bits(), (value, line)).is_none();
                self.kept += 40 * usize::from(is_new);
                self.repeats |= !is_new;
            }
            ("sum", _) => series.sum = Some(value),
            _ => series.count = Some(value),
        }
        if self.kept > MOST_KEPT {
            return Err(Stop::refuse(format!(
                "by line {line} the file has more series than can be kept: keep only one metric's lines"
            )));
        }
        Ok(())
    }

    fn finish(self: Box<Self>) -> Reading<Measured> {
        let (name, sets) = self.chosen()?;
        let (mut buckets, mut sum, mut failed) = (Vec::new(), Some(0.0), None);
        for series in &sets {
            for (&bits, &(_, line)) in
                series.counts.iter().filter(|it| *it.0 != f64::INFINITY.to_bits())
            {
                check_time(
                    f64::from_bits(bits),
                    line,
                    &format!("le={}", figure(f64::from_bits(bits))),
                )?;
            }
            let own = series.buckets()?;
            if let Some(has_failed) = series.failed {
                let count: f64 = own.iter().map(|bucket| bucket.count).sum();
                *failed.get_or_insert(0.0) += if has_failed { count } else { 0.0 };
            }
            if !(self.options.drop_failed && series.failed == Some(true)) {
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
        let mut warnings = vec![
            "A histogram gives only the bucket of each time, so the percentiles and the cv are estimates."
                .to_owned(),
        ];
        if sets.len() > 1 {
            warnings
                .push(format!("The histograms of {} label sets were added together.", sets.len()));
        }
        if self.repeats {
            warnings
                .push("Some buckets stand twice in the file, and the last count was used.".into());
        }
        let count: f64 = buckets.iter().map(|bucket| bucket.count).sum();
        let mut histogram = Histogram::merged(buckets, sum.map(|sum| sum / count));
        if let Some((open, bound)) = histogram.close()? {
            warnings.push(format!(
                "{} of the times lie above the last bound, {}, in the +Inf bucket. How far above is a guess.",
                percent(open / count),
                figure(bound)
            ));
        }
        let values = histogram.values(&mut warnings);
        Ok(Measured {
            column: Some(excerpt(name)),
            unit: TimeUnit::in_name(name),
            count: Some(count),
            failed,
            skipped: self.skipped,
            warnings,
            ..Measured::new(Format::Prometheus, values)
        })
    }
}
