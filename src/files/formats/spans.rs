//! Traces, for the times of one service's requests.

use super::parser::{Line, Parser};
use crate::files::{
    Format, Options, TimeUnit,
    measured::Measured,
    number::Number,
    options::{Reading, Stop, excerpt},
    selection::Selection,
    times::{TimedRequest, Times},
    traces::{self, Span, Spans},
};

pub fn recognizes(head: &[Line]) -> bool {
    // A collector may write any amount of logs and metrics before its first span.
    let is_of_a_collector = |text: &str| {
        let key = text.trim_start_matches(['{', ' ']);
        key.starts_with("\"resourceLogs\"") || key.starts_with("\"resourceMetrics\"")
    };
    head.iter().any(|line| is_of_a_collector(&line.text) || traces::has_spans(&line.text))
}

pub struct Jobs {
    options: Options,
    spans: Spans,
}

impl Jobs {
    pub fn new(options: &Options) -> Self {
        Self { options: options.clone(), spans: Spans::default() }
    }
}

impl Parser for Jobs {
    fn line(&mut self, line: u32, text: &str) -> Reading<()> {
        self.spans.line(line, text)
    }

    fn finish(self: Box<Self>) -> Reading<Measured> {
        let Self { options, spans } = *self;
        if spans.count() == 0 {
            return Err(Stop::refuse(
                "the collector's file has logs or metrics, but no spans, and only those can be read",
            ));
        }
        let skipped = spans.skipped;
        let forest = spans.forest();
        let mut selection = Selection::new(&options, &["service", "operation"]);
        let mut times = Times::new(&options, Some(TimeUnit::Milliseconds));
        let mut services = Vec::new();
        let has_others = forest.jobs().any(|job| !job.is_health_check);
        let is_picked = options
            .only
            .keys()
            .any(|key| ["operation", "name"].contains(&&key.to_ascii_lowercase()[..]));
        let is_left_out = |job: &Span| job.is_health_check && has_others && !is_picked;
        let health_checks = forest.jobs().filter(|job| is_left_out(job)).count();
        if health_checks > 0 {
            times.warnings.push(format!("Health checks were left out: {health_checks} of them."));
        }
        for job in forest.jobs().filter(|job| !is_left_out(job)) {
            let value = |_, key: &str| match &key.to_ascii_lowercase()[..] {
                "service" | "service.name" => forest.text(job.service),
                "operation" | "name" => forest.text(job.operation),
                _ => "",
            };
            if let Some(duration) = job.duration.filter(|_| selection.keeps(1.0, value)) {
                if services.len() < 50 && !services.contains(&job.service) {
                    services.push(job.service);
                }
                let time = Number::plain(duration as f64 / 1e6);
                let at = Some(job.start as f64 / 1e9);
                times.add(TimedRequest {
                    line: job.line,
                    text: "a span",
                    time,
                    failed: Some(job.failed),
                    at,
                })?;
            }
        }
        let groups = Some(selection.finish()?);
        let names: Vec<&str> = services.iter().map(|&service| forest.text(service)).collect();
        if names.len() > 1 && !options.only.contains_key("service") {
            let choices =
                names.iter().map(|name| options.value_choice(excerpt(name), "service", name));
            return Err(Stop::ask(
                "The traces are of several services. Whose requests are to be read?",
                choices,
            ));
        }
        times.skipped = skipped;
        times
            .warnings
            .push("If the traces are a sample, the true arrival rate is higher.".to_owned());
        Ok(Measured {
            groups,
            ..times.finish(Format::Traces, names.first().map(|name| excerpt(name)))?
        })
    }
}
