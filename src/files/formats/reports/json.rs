//! Reports in JSON.

use serde_json::Value;

use super::recognized::{Recognized, is_failure, is_lost_answer, several_reports};
use crate::files::{
    Format, Options, TimeUnit,
    buckets::Bucket,
    formats::{
        k6::K6Metric,
        logs::object_in,
        parser::{Line, Parser},
        statistic::Statistic,
    },
    measured::Measured,
    number::Number,
    options::{Reading, excerpt},
    stated::Stated,
    times::{TimedRequest, Times, grpc_failed},
    timestamp,
};

/// Places are JSON Pointers. A place that holds an object of numbers stands for their sum.
struct ReportFormat {
    format: Format,
    /// What only this report has.
    sign: &'static str,
    unit: TimeUnit,
    /// Objects whose keys name figures. In k6's, `METRIC` stands for the metric.
    figures: &'static [&'static str],
    count: &'static [&'static str],
    rate: &'static [&'static str],
    failed: &'static [&'static str],
    /// The count of each status: an object, and the start of the keys in it that end in a status.
    statuses: Option<(&'static str, &'static str)>,
    /// The same for each cause of getting no answer.
    errors: Option<(&'static str, &'static str)>,
    /// A list of `Start`, `End` and `Count`.
    buckets: Option<&'static str>,
}

const REPORTS: [ReportFormat; 7] = [
    ReportFormat {
        format: Format::K6Summary,
        sign: "/metrics",
        unit: TimeUnit::Milliseconds,
        figures: &["/metrics/METRIC", "/metrics/METRIC/values"],
        count: &["/metrics/http_reqs/count", "/metrics/http_reqs/values/count"],
        rate: &["/metrics/http_reqs/rate", "/metrics/http_reqs/values/rate"],
        // A request "passes" this metric by failing.
        failed: &["/metrics/http_req_failed/passes", "/metrics/http_req_failed/values/passes"],
        statuses: None,
        errors: None,
        buckets: None,
    },
    ReportFormat {
        format: Format::VegetaReport,
        sign: "/latencies/mean",
        unit: TimeUnit::Nanoseconds,
        figures: &["/latencies"],
        count: &["/requests"],
        rate: &["/rate"],
        failed: &[],
        statuses: Some(("/status_codes", "")),
        errors: None,
        buckets: None,
    },
    ReportFormat {
        format: Format::Oha,
        sign: "/summary/requestsPerSec",
        unit: TimeUnit::Seconds,
        figures: &["/summary", "/latencyPercentiles"],
        count: &["/statusCodeDistribution", "/responseTimeHistogram"],
        rate: &["/summary/requestsPerSec"],
        failed: &[],
        statuses: Some(("/statusCodeDistribution", "")),
        errors: Some(("/errorDistribution", "")),
        buckets: None,
    },
    ReportFormat {
        format: Format::Fortio,
        sign: "/DurationHistogram",
        unit: TimeUnit::Seconds,
        figures: &["/DurationHistogram"],
        count: &["/DurationHistogram/Count"],
        rate: &["/ActualQPS"],
        failed: &["/ErrorsDurationHistogram/Count"],
        statuses: Some(("/RetCodes", "")),
        errors: None,
        buckets: Some("/DurationHistogram/Data"),
    },
    ReportFormat {
        format: Format::Artillery,
        sign: "/aggregate/summaries/http.response_time",
        unit: TimeUnit::Milliseconds,
        figures: &["/aggregate/summaries/http.response_time"],
        count: &[
            "/aggregate/summaries/http.response_time/count",
            "/aggregate/counters/http.responses",
        ],
        rate: &["/aggregate/rates/http.request_rate"],
        failed: &[],
        statuses: Some(("/aggregate/counters", "http.codes.")),
        errors: Some(("/aggregate/counters", "errors.E")),
        buckets: None,
    },
    // Before version 2.
    ReportFormat {
        format: Format::Artillery,
        sign: "/aggregate/latency",
        unit: TimeUnit::Milliseconds,
        figures: &["/aggregate/latency"],
        count: &["/aggregate/requestsCompleted"],
        rate: &["/aggregate/rps/mean"],
        failed: &[],
        statuses: Some(("/aggregate/codes", "")),
        errors: Some(("/aggregate/errors", "E")),
        buckets: None,
    },
    ReportFormat {
        format: Format::GhzReport,
        sign: "/latencyDistribution/0/percentage",
        unit: TimeUnit::Nanoseconds,
        figures: &[""],
        count: &["/count"],
        rate: &["/rps"],
        failed: &[],
        statuses: Some(("/statusCodeDistribution", "")),
        errors: None,
        buckets: None,
    },
];

fn number(value: &Value) -> Option<f64> {
    value.as_f64().or_else(|| value.as_str()?.parse().ok())
}

/// The figures in an object, by its keys.
fn figures(object: &Value) -> impl Iterator<Item = (Statistic, f64)> {
    let entries = object.as_object().into_iter().flatten();
    entries.filter_map(|(key, value)| Statistic::named(key).zip(number(value)))
}

/// The names of k6's metrics that have percentiles.
fn trends(json: &Value) -> impl Iterator<Item = &String> {
    let is_trend = |metric: &Value| {
        figures(metric)
            .chain(figures(&metric["values"]))
            .any(|(it, _)| matches!(it, Statistic::Percent(_)))
    };
    json["metrics"]
        .as_object()
        .into_iter()
        .flatten()
        .filter(move |(_, metric)| is_trend(metric))
        .map(|(name, _)| name)
}

fn report_in(text: &str) -> Option<(&'static ReportFormat, Value)> {
    let json: Value = serde_json::from_str(object_in(text)?).ok()?;
    let report = REPORTS.iter().find(|report| json.pointer(report.sign).is_some())?;
    (report.format != Format::K6Summary || trends(&json).next().is_some()).then_some((report, json))
}

pub fn recognize(head: &[Line], options: &Options) -> Recognized {
    let (line, (report, json)) =
        head.iter().take(5).find_map(|line| Some((line.number, report_in(&line.text)?)))?;
    Some((
        Box::new(Document {
            report,
            json,
            line,
            metric: K6Metric::new(head, options),
            options: options.clone(),
        }),
        report.format,
    ))
}

struct Document {
    report: &'static ReportFormat,
    json: Value,
    line: u32,
    metric: K6Metric,
    options: Options,
}

/// ghz's `details`, if they hold all the calls that it counts.
fn every_call(json: &Value) -> Option<&[Value]> {
    let details = json["details"].as_array().filter(|details| !details.is_empty())?;
    let is_whole = number(&json["count"]) == Some(details.len() as f64);
    (is_whole && details[0]["latency"].is_number()).then_some(details)
}

fn read_calls(calls: &[Value], line: u32, options: &Options) -> Reading<Measured> {
    let mut times = Times::new(options, Some(TimeUnit::Nanoseconds));
    for call in calls {
        let Some(latency) = number(&call["latency"]) else {
            times.skipped.add(line);
            continue;
        };
        let failed = call["status"].as_str().and_then(grpc_failed);
        let at = call["timestamp"].as_str().and_then(timestamp::parse);
        times.add(TimedRequest {
            line,
            text: "a latency",
            time: Number::plain(latency),
            failed,
            at,
        })?;
    }
    times.finish(Format::Ghz, None)
}

impl Parser for Document {
    fn line(&mut self, line: u32, text: &str) -> Reading<()> {
        if line > self.line && report_in(text).is_some() {
            Err(several_reports(line))
        } else {
            Ok(())
        }
    }

    fn finish(self: Box<Self>) -> Reading<Measured> {
        let Self { report, json, mut metric, line, options } = *self;
        if let Some(calls) = every_call(&json) {
            return read_calls(calls, line, &options);
        }
        let is_k6 = report.format == Format::K6Summary;
        let name = trends(&json).filter(|name| metric.is(name)).last().cloned().unwrap_or_default();
        metric.check()?;
        let sum = |value: &Value| {
            number(value).or(value.as_object().map(|it| it.values().filter_map(number).sum()))
        };
        // k6 counts only its requests.
        let is_counted = !is_k6 || name.starts_with("http_req_") && !name.contains('{');
        let first = |places: &[&str]| {
            places.iter().find_map(|place| sum(json.pointer(place)?)).filter(|_| is_counted)
        };
        let total = |place: Option<(&str, &str)>, counts: fn(&str) -> bool| {
            let (object, start) = place?;
            let entries = json.pointer(object)?.as_object()?.iter();
            let counted = entries.filter(|(key, _)| key.strip_prefix(start).is_some_and(counts));
            Some(counted.filter_map(|(_, count)| number(count)).fold(0.0, |sum, count| sum + count))
        };
        let failures = total(report.statuses, is_failure);
        let mut stated = Stated {
            count: first(report.count),
            per_second: first(report.rate),
            failed: first(report.failed).or(failures),
            untimed_failures: total(report.errors, is_lost_answer).unwrap_or_default(),
            ..Stated::default()
        };
        let escaped = name.replace('~', "~0").replace('/', "~1");
        let objects = report
            .figures
            .iter()
            .filter_map(|place| json.pointer(&place.replace("METRIC", &escaped)));
        objects.flat_map(figures).for_each(|(figure, time)| figure.state(time, &mut stated));
        for point in json["latencyDistribution"].as_array().into_iter().flatten() {
            let figure = number(&point["percentage"]).and_then(Statistic::percent);
            if let Some((figure, time)) = figure.zip(number(&point["latency"])) {
                figure.state(time, &mut stated);
            }
        }
        let bucket = |it: &Value| {
            Some(Bucket {
                low: number(&it["Start"])?,
                high: number(&it["End"])?,
                count: number(&it["Count"])?,
            })
        };
        let buckets = report.buckets.and_then(|place| json.pointer(place)?.as_array());
        stated.buckets = buckets.into_iter().flatten().take(20_000).filter_map(bucket).collect();
        let unit = if is_k6 { metric.unit() } else { Some(report.unit) };
        Ok(Measured {
            column: is_k6.then(|| excerpt(&name)),
            ..stated.measured(report.format, unit)?
        })
    }
}
