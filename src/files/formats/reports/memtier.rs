//! memtier_benchmark's table, whose columns vary with its version and its options. Its times are in milliseconds.

use super::recognized::Recognized;
use crate::files::{
    Format, TimeUnit,
    formats::{
        parser::{Line, Parser},
        statistic::Statistic,
    },
    measured::Measured,
    number::Number,
    options::{Reading, Stop},
    stated::Stated,
};

/// The names of the columns in lower case, if the line is the table's header. `Avg. Latency` becomes `avg`.
fn header(text: &str) -> Option<Vec<String>> {
    let text = text.trim_start().strip_prefix("Type")?.to_ascii_lowercase();
    let mut names: Vec<String> = Vec::new();
    for word in text.split_whitespace() {
        let ends_a_name =
            word == "latency" && names.last().is_some_and(|last| Statistic::named(last).is_some());
        if !ends_a_name {
            names.push(
                if word == "latency" { "avg" } else { word.trim_end_matches('.') }.to_owned(),
            );
        }
    }
    (names.first()? == "ops/sec").then_some(names)
}

pub fn recognize(head: &[Line]) -> Recognized {
    let shows =
        head.iter().any(|line| line.text.starts_with("[RUN #") || header(&line.text).is_some());
    shows.then(|| (Box::<Report>::default() as _, Format::Memtier))
}

#[derive(Default)]
struct Report {
    names: Vec<String>,
    /// The last row of totals. After several runs, it is their average.
    totals: Option<Stated>,
    threads: Option<f64>,
    connections: Option<f64>,
    requests_a_client: Option<f64>,
    seconds: Option<f64>,
}

impl Parser for Report {
    fn line(&mut self, _: u32, text: &str) -> Reading<()> {
        let number = |text: &str| Number::parse(text).map(|number| number.value);
        if let Some(names) = header(text) {
            self.names = names;
        }
        let Some((first, rest)) = text.trim().split_once([' ', '\t']) else { return Ok(()) };
        match (first, rest.trim()) {
            (_, "Threads") => self.threads = number(first),
            (_, "Connections per thread") => self.connections = number(first),
            (_, "Requests per client" | "Requests per thread") => {
                self.requests_a_client = number(first)
            }
            (_, "Seconds") => self.seconds = number(first),
            ("Totals", cells) => {
                let mut stated = Stated::default();
                for (name, value) in self.names.iter().zip(cells.split_whitespace().map(number)) {
                    if name == "ops/sec" {
                        stated.per_second = value;
                    } else if let Some((figure, time)) = Statistic::named(name).zip(value) {
                        figure.state(time, &mut stated);
                    }
                }
                self.totals = Some(stated);
            }
            _ => {}
        }
        Ok(())
    }

    fn finish(self: Box<Self>) -> Reading<Measured> {
        let stated =
            self.totals.ok_or_else(|| Stop::refuse("memtier's report has no row of totals"))?;
        let planned = [self.threads, self.connections, self.requests_a_client]
            .into_iter()
            .product::<Option<f64>>();
        let timed =
            self.seconds.zip(stated.per_second).map(|(seconds, rate)| (seconds * rate).round());
        Stated { count: planned.or(timed), ..stated }
            .measured(Format::Memtier, Some(TimeUnit::Milliseconds))
    }
}
