//! Reports with a row of figures for each endpoint, and one for all of them.

use super::recognized::Recognized;
use crate::files::{
    Decimal, Format, Options, TimeUnit,
    formats::{
        cells::{COMMA, SEMICOLON, Separator, TAB},
        parser::{Line, Parser},
        statistic::Statistic,
    },
    measured::Measured,
    number::{Mark, Number},
    options::{Reading, Stop, excerpt},
    selection::Selection,
    stated::Stated,
    unit::words,
};

/// The names of its columns are in lower case and without punctuation. Its times are in milliseconds.
struct ReportFormat {
    format: Format,
    endpoint: &'static str,
    /// The endpoint of the row for all.
    total: &'static [&'static str],
    count: &'static str,
    rate: Option<&'static str>,
    /// A count, or a percentage.
    failed: &'static str,
    /// Whether the rows come again over time, and only the columns called total are of the whole test.
    is_history: bool,
}

const LOCUST: ReportFormat = ReportFormat {
    format: Format::Locust,
    endpoint: "name",
    total: &["aggregated", "total"],
    count: "requestcount",
    rate: Some("requestss"),
    failed: "failurecount",
    is_history: false,
};

const REPORTS: [ReportFormat; 4] = [
    LOCUST,
    ReportFormat { count: "requests", failed: "failures", ..LOCUST },
    ReportFormat {
        count: "totalrequestcount",
        rate: None,
        failed: "totalfailurecount",
        is_history: true,
        ..LOCUST
    },
    ReportFormat {
        format: Format::JmeterSummary,
        endpoint: "label",
        count: "samples",
        rate: Some("throughput"),
        failed: "error",
        ..LOCUST
    },
];

pub fn recognize(head: &[Line], options: &Options) -> Recognized {
    let is_header = |line: &Line, separator: Separator| {
        let names = separator.cells(&line.text);
        let keys: Vec<String> = names.iter().take(100).map(|name| words(name).concat()).collect();
        let has = |key: &str| keys.iter().any(|it| it == key);
        let has_mean = names.iter().any(|name| Statistic::named(name) == Some(Statistic::Mean));
        let report = REPORTS
            .iter()
            .find(|it| has_mean && has(it.endpoint) && has(it.count) && has(it.failed))?;
        let figure = |name: &&str| {
            Statistic::named(name)
                .filter(|_| !report.is_history || name.to_lowercase().starts_with("total"))
        };
        Some(EndpointRows {
            report,
            separator,
            header: line.number,
            figures: names.iter().map(figure).collect(),
            keys,
            selection: Selection::new(options, &[report.endpoint]),
            options: options.clone(),
            total: None,
            picked: Vec::new(),
        })
    };
    let rows = head
        .iter()
        .take(10)
        .find_map(|line| [TAB, SEMICOLON, COMMA].into_iter().find_map(|it| is_header(line, it)))?;
    let format = rows.report.format;
    Some((Box::new(rows), format))
}

struct EndpointRows {
    report: &'static ReportFormat,
    separator: Separator,
    header: u32,
    figures: Vec<Option<Statistic>>,
    keys: Vec<String>,
    selection: Selection,
    options: Options,
    total: Option<String>,
    /// The latest row of each endpoint that was picked, as far as can be offered.
    picked: Vec<(Endpoint, String)>,
}

#[derive(PartialEq)]
struct Endpoint {
    name: String,
    /// Locust has a row for each method of an address.
    method: String,
}

fn cell<'a>(keys: &[String], cells: &[&'a str], key: &str) -> &'a str {
    let index = keys.iter().position(|it| it == key);
    index.and_then(|index| cells.get(index)).copied().unwrap_or_default()
}

impl EndpointRows {
    fn stated(&self, row: &str) -> Stated {
        let cells = self.separator.cells(row);
        let shows = |decimal| {
            cells
                .iter()
                .filter_map(|cell| Number::parse(cell))
                .any(|it| it.mark == Mark::Sure(decimal))
        };
        let shown = if shows(Decimal::Comma) && !shows(Decimal::Point) {
            Decimal::Comma
        } else {
            Decimal::Point
        };
        let number = |cell: &str| {
            let number = Number::parse(cell)?;
            let value = number.read_with(self.options.decimal.unwrap_or(shown));
            Some(number.unit.map_or(value, |unit| unit.convert(value, TimeUnit::Milliseconds)))
        };
        let named = |key: &str| cell(&self.keys, &cells, key);
        let count = number(named(self.report.count));
        let failed = named(self.report.failed);
        let share = |percent: &str| Some((count? * Number::parse(percent)?.value / 100.0).round());
        let mut stated = Stated {
            count,
            per_second: self.report.rate.and_then(|key| number(named(key))),
            failed: failed.strip_suffix('%').map_or_else(|| number(failed), share),
            ..Stated::default()
        };
        for (figure, cell) in self.figures.iter().zip(&cells) {
            if let Some((figure, time)) = figure.zip(number(cell)) {
                figure.state(time, &mut stated);
            }
        }
        stated
    }
}

impl Parser for EndpointRows {
    fn line(&mut self, line: u32, text: &str) -> Reading<()> {
        let cells = self.separator.cells(text);
        let named = |key: &str| cell(&self.keys, &cells, key);
        let Some(count) = Number::parse(named(self.report.count)).filter(|_| line > self.header)
        else {
            return Ok(());
        };
        let name = named(self.report.endpoint);
        if self.report.total.iter().any(|total| name.eq_ignore_ascii_case(total)) {
            // A spreadsheet may add a sum of its own below the tool's.
            if self.report.is_history || self.total.is_none() {
                self.total = Some(text.to_owned());
            }
        } else if self.selection.keeps(count.value, |_, key| named(&words(key).concat())) {
            let endpoint = Endpoint { name: name.to_owned(), method: named("type").to_owned() };
            self.picked.retain(|(other, _)| *other != endpoint);
            if self.picked.len() < 50 {
                self.picked.push((endpoint, text.to_owned()));
            }
        }
        Ok(())
    }

    fn finish(mut self: Box<Self>) -> Reading<Measured> {
        let groups = std::mem::take(&mut self.selection).finish()?;
        let row = match (&self.total, &self.picked[..]) {
            (Some(total), _) if self.options.only.is_empty() => total,
            (_, [(_, only)]) => only,
            (_, picked) => {
                let choice = |(Endpoint { name, method }, _): &(Endpoint, String)| {
                    self.options.choice(excerpt(&format!("{method} {name}")), |options| {
                        options.only.insert(self.report.endpoint.to_owned(), name.clone());
                        options.only.extend(
                            (!method.is_empty()).then(|| ("type".to_owned(), method.clone())),
                        );
                    })
                };
                let choices: Vec<_> =
                    picked.iter().map(choice).filter(|it| it.options != self.options).collect();
                if choices.is_empty() {
                    return Err(Stop::refuse("the report has no one row of figures to read"));
                }
                return Err(Stop::ask(
                    "The percentiles of several rows cannot be added. Which is to be read?",
                    choices,
                ));
            }
        };
        let measured =
            self.stated(row).measured(self.report.format, Some(TimeUnit::Milliseconds))?;
        Ok(Measured { groups: Some(groups), ..measured })
    }
}
