//! Traces, for the times of one service's requests.

use super::parser::{Line, Parser};
use crate::files::{
    Format, Options, TimeUnit,
    measured::Measured,
    number::Number,
    options::{Reading, Stop, excerpt},
    selection::Selection,
    times::{Request, Times},
    traces::{self, Spans},
};

pub fn recognizes(head: &[Line]) -> bool {
    head.iter().any(|line| traces::has_spans(&line.text))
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
        let skipped = spans.skipped;
        let forest = spans.forest();
        let mut selection = Selection::new(&options, &["service", "operation"]);
        let mut times = Times::new(&options, Some(TimeUnit::Milliseconds));
        let mut services = Vec::new();
        for job in forest.jobs() {
            let value = |_, key: &str| match &key.to_ascii_lowercase()[..] {
                "service" | "service.name" => forest.text(job.service),
                "operation" | "name" => forest.text(job.operation),
                _ => "",
            };
            if let Some(duration) = job.duration.filter(|_| selection.keeps(1.0, value)) {
                if services.len() < 50 && !services.contains(&job.service) {
                    services.push(job.service);
                }
                let (time, at) =
                    (Number::plain(duration as f64 / 1e6), Some(job.start as f64 / 1e9));
                times.add(Request {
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
