//! Reports as they are printed to a terminal.

use super::recognized::{Recognized, is_failure, is_lost_answer, several_reports};
use crate::files::{
    Decimal, Format, Options, TimeUnit,
    buckets::Bucket,
    duration,
    formats::{
        k6::K6Metric,
        parser::{Line, Parser},
        statistic::Statistic,
        template::Template,
    },
    measured::Measured,
    number::Number,
    options::{Reading, Stop, excerpt},
    stated::Stated,
};

/// The templates are for lines as [`plain`] leaves them.
///
/// A field is named as a [`Statistic`], or is one of these: `count`, `rate`, `seconds`, `failed` and `lost`;
/// `percent` or `figure` with `time`; the `errors` of a `cause`; a bucket's `low`, `high` and `size`; a `status` with its `responses`; k6's `metric`.
struct ReportFormat {
    format: Format,
    /// Any of these lines shows it.
    signs: &'static [&'static str],
    /// Of the figures that have none, and of the result.
    unit: TimeUnit,
    lines: &'static [&'static str],
}

const REPORTS: [ReportFormat; 10] = [
    // It comes before hey's, which it resembles.
    ReportFormat {
        format: Format::GhzReport,
        signs: &["[ok] #_ responses"],
        unit: TimeUnit::Milliseconds,
        lines: &[
            "count: #count",
            "slowest: $max",
            "fastest: $min",
            "average: $mean",
            "requests/sec: #rate",
            "#percent % in $time",
            "#percent% in $time",
            "[$status] #responses responses",
        ],
    },
    ReportFormat {
        format: Format::Pgbench,
        signs: &["number of transactions actually processed:", "progress: $_ tps, lat"],
        unit: TimeUnit::Milliseconds,
        lines: &[
            "number of transactions actually processed: #count/",
            "number of transactions actually processed: #count",
            "number of failed transactions: #lost",
            "latency average = $mean",
            "latency average: $mean",
            "latency stddev = $deviation",
            "latency stddev: $deviation",
            "tps = #rate (without",
            "tps = #rate (excluding",
        ],
    },
    ReportFormat {
        format: Format::Sysbench,
        signs: &["total number of events: #_", "[ $_ ] thds: "],
        unit: TimeUnit::Milliseconds,
        lines: &[
            "total time: $seconds",
            "time elapsed: $seconds",
            "total number of events: #count",
            "min: $min",
            "avg: $mean",
            "max: $max",
            "approx. #percent percentile: $time",
            "$figure percentile: $time",
        ],
    },
    // The summariser. Each such line sums up the whole test so far.
    ReportFormat {
        format: Format::JmeterSummary,
        signs: &["$_ = #_ in $_/s avg: "],
        unit: TimeUnit::Milliseconds,
        lines: &["$_ = #count in $_ = #rate/s avg: #mean min: #min max: #max err: #failed"],
    },
    ReportFormat {
        format: Format::Wrk,
        signs: &["thread stats avg stdev"],
        unit: TimeUnit::Milliseconds,
        lines: &[
            "latency $mean $deviation $max $_%",
            "#percent% $time",
            "#count requests in",
            "requests/sec: #rate",
            "non-2xx or 3xx responses: #failed",
            "socket errors: connect #lost, read #lost, write #lost, timeout #lost",
        ],
    },
    ReportFormat {
        format: Format::AbReport,
        signs: &["complete requests: #_"],
        unit: TimeUnit::Milliseconds,
        lines: &[
            "complete requests: #count",
            // Its "failed requests" include those whose length differs from the first one's.
            "non-2xx responses: #failed",
            "(connect: #lost, receive: #lost, length: #_, exceptions: #lost)",
            "requests per second: #rate",
            "total: #min #mean #deviation #median #max",
            "#percent% #time",
        ],
    },
    ReportFormat {
        format: Format::HeyReport,
        signs: &["slowest: $_"],
        unit: TimeUnit::Seconds,
        lines: &[
            "slowest: $max",
            "fastest: $min",
            "average: $mean",
            "requests/sec: #rate",
            "#percent%$_in $time",
            "[#status] #responses responses",
            "[#errors] $cause",
        ],
    },
    ReportFormat {
        format: Format::VegetaReport,
        signs: &["latencies [$_mean, 50", "bucket ## % histogram"],
        unit: TimeUnit::Milliseconds,
        lines: &[
            "requests [$_] #count, #rate",
            "latencies [min, mean, 50, 90, 95, 99, max] $min, $mean, $p50, $p90, $p95, $p99, $max",
            "latencies [mean, 50, 90, 95, 99, max] $mean, $p50, $p90, $p95, $p99, $max",
            "latencies [mean, 50, 95, 99, max] $mean, $p50, $p95, $p99, $max",
            "success [ratio] #success%",
            "[$low, $high] #size",
        ],
    },
    ReportFormat {
        format: Format::Fortio,
        signs: &["aggregated function time : count"],
        unit: TimeUnit::Seconds,
        lines: &[
            "ended after $_ calls. qps=#rate",
            "aggregated function time : count #count avg #mean +/- #deviation min #min max #max",
            ">$_ #low <= #high , #_ , #_, #size",
            "code #status : #responses",
        ],
    },
    ReportFormat {
        format: Format::K6Summary,
        signs: &["$_..: avg=", "execution: local"],
        unit: TimeUnit::Milliseconds,
        lines: &[
            "http_reqs.$_: #count #rate/s",
            "http_req_failed.$_% #failed out of",
            "http_req_failed.$_% ✓ #failed",
            "$metric..$_:",
        ],
    },
];

/// A line in lower case, with single spaces, each unit next to its number, and no tick before it.
fn plain(text: &str) -> String {
    let mut plain = String::new();
    for word in text.trim_start_matches([' ', '\t', '✓', '✗']).to_lowercase().split_whitespace()
    {
        let is_unit = plain.ends_with(|c: char| c.is_ascii_digit())
            && word != "min"
            && TimeUnit::parse(word).is_some();
        if !plain.is_empty() && !is_unit {
            plain.push(' ');
        }
        plain.push_str(word);
    }
    plain
}

pub fn recognize(head: &[Line], options: &Options) -> Recognized {
    let lines: Vec<String> = head.iter().map(|line| plain(&line.text)).collect();
    let shows = |sign: &&'static str| {
        let sign = Template::new(sign);
        lines.iter().any(|line| sign.read(line, |_, _| ()).is_some())
    };
    let report = REPORTS.iter().find(|report| report.signs.iter().any(shows))?;
    let printout = Printout {
        report,
        templates: report.lines.iter().map(|line| Template::new(line)).collect(),
        metric: K6Metric::new(head, options),
        stated: Stated::default(),
        success: None,
        length: None,
        takes_buckets: report.format != Format::Fortio,
    };
    Some((Box::new(printout), report.format))
}

struct Printout {
    report: &'static ReportFormat,
    templates: Vec<Template>,
    metric: K6Metric,
    stated: Stated,
    /// The percentage of requests that did not fail.
    success: Option<f64>,
    /// How long the test ran, in the report's unit.
    length: Option<f64>,
    /// fortio prints other histograms too. That of the times follows their count.
    takes_buckets: bool,
}

fn number(text: &str) -> Option<f64> {
    Number::parse(text.trim_end_matches(',')).map(|number| number.value)
}

impl Printout {
    /// A time in the report's unit.
    fn time(&self, text: &str) -> Option<f64> {
        if text == "+inf" {
            return Some(f64::INFINITY);
        }
        // wrk's minutes.
        let minutes = text
            .strip_suffix('m')
            .and_then(Number::parse)
            .map(|it| Number { unit: Some(TimeUnit::Minutes), ..it });
        let time = minutes.or_else(|| duration::parse(text))?;
        Some(time.unit.map_or(time.value, |unit| unit.convert(time.value, self.report.unit)))
    }

    fn state(&mut self, figure: Option<Statistic>, text: &str) {
        if let Some((figure, time)) = figure.zip(self.time(text)) {
            figure.state(time, &mut self.stated);
        }
    }

    fn take(&mut self, line: u32, fields: &[(&str, &str)], rest: &str) -> Reading<()> {
        const MOST_BUCKETS: usize = 20_000;
        match *fields {
            [("metric", name)] if rest.contains("=") && self.metric.is(name) => {
                for (name, text) in rest.split(' ').filter_map(|word| word.split_once('=')) {
                    self.state(Statistic::named(name), text);
                }
            }
            [("percent", percent), ("time", text)] => {
                self.state(number(percent).and_then(Statistic::percent), text)
            }
            [("figure", name), ("time", text)] => self.state(Statistic::named(name), text),
            [("errors", errors), ("cause", cause)] if is_lost_answer(&format!("{cause}{rest}")) => {
                self.stated.untimed_failures += number(errors).unwrap_or_default();
            }
            [("low", low), ("high", high), ("size", size)] if self.takes_buckets => {
                let bucket = self.time(low).zip(self.time(high)).zip(number(size));
                let ((low, high), count) =
                    bucket.filter(|_| self.stated.buckets.len() < MOST_BUCKETS).ok_or_else(
                        || Stop::refuse(format!("the bucket on line {line} cannot be read")),
                    )?;
                self.stated.buckets.push(Bucket { low, high, count });
            }
            [("status", status), ("responses", responses)] => {
                let responses = number(responses).unwrap_or_default();
                let has_failed = is_failure(status);
                *self.stated.failed.get_or_insert(0.0) += if has_failed { responses } else { 0.0 };
                if self.report.format == Format::HeyReport {
                    *self.stated.count.get_or_insert(0.0) += responses;
                }
            }
            _ => {
                if self.report.format == Format::JmeterSummary {
                    self.stated = Stated::default();
                }
                for &(name, text) in fields {
                    let count = Number::parse(text).map(|it| it.read_with(Decimal::Point));
                    match name {
                        "count" => (self.stated.count, self.takes_buckets) = (count, true),
                        "rate" if self.stated.per_second.is_some() => {
                            return Err(several_reports(line));
                        }
                        "rate" => self.stated.per_second = number(text),
                        "seconds" if self.length.is_some() => return Err(several_reports(line)),
                        "seconds" => self.length = self.time(text),
                        "lost" => self.stated.untimed_failures += count.unwrap_or_default(),
                        "failed" => self.stated.failed = count,
                        "success" => self.success = number(text),
                        _ => self.state(Statistic::named(name), text),
                    }
                }
            }
        }
        Ok(())
    }
}

impl Parser for Printout {
    fn line(&mut self, line: u32, text: &str) -> Reading<()> {
        let text = plain(text);
        let read = self.templates.iter().find_map(|template| {
            let mut fields = Vec::new();
            template.read(&text, |name, text| fields.push((name, text))).map(|rest| (fields, rest))
        });
        match read {
            Some((fields, rest)) => self.take(line, &fields, rest)?,
            None => self.takes_buckets &= self.stated.buckets.is_empty(),
        }
        Ok(())
    }

    fn finish(self: Box<Self>) -> Reading<Measured> {
        let Self { report, metric, mut stated, success, length, .. } = *self;
        if let Some((count, length)) = stated.count.zip(length) {
            stated.per_second = Some(count / report.unit.convert(length, TimeUnit::Seconds));
        }
        metric.check()?;
        if let Some((count, success)) = stated.count.zip(success) {
            stated.failed = Some((count * (1.0 - success / 100.0)).round());
        }
        let is_k6 = report.format == Format::K6Summary;
        if is_k6 && !metric.name().starts_with("http_req_") {
            (stated.count, stated.failed, stated.per_second) = (None, None, None);
        }
        let column = is_k6.then(|| excerpt(metric.name()));
        Ok(Measured { column, ..stated.measured(report.format, Some(report.unit))? })
    }
}
