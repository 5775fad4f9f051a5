//! Tables with a row for each request: a single column, any CSV or TSV, and those of load testers.

use std::ops::Range;

use super::{
    Line, Parser,
    cells::{Quotes, SEMICOLON, Separator, content},
    columns::Columns,
    is_remark,
    k6::Metric,
    layout::{Layout, commonest},
    separator,
};
use crate::samples::{
    Decimal, Format, Options, TimeUnit,
    measured::Measured,
    number::{Mark, Number},
    options::{Reading, excerpt},
    times::{Request, Times},
    timestamp,
};

/// A quote that is still open after so many bytes was a stray one.
const QUOTED_BYTES: usize = 100_000;

pub struct Table {
    separator: Separator,
    columns: Columns,
    metric: Option<(usize, Metric)>,
    first_line: u32,
    width: usize,
    /// Rows may leave out their empty last cells, so a short row is not one that was cut off.
    ragged: bool,
    /// The columns in which a spreadsheet's row of totals would have its label.
    label_columns: Vec<usize>,
    times: Times,
    cells: Vec<Range<usize>>,
    /// The lines of a row whose quoted cell is still open.
    held: Vec<Line>,
    held_bytes: usize,
}

fn is_total(cell: &str) -> bool {
    const LABELS: [&str; 13] = [
        "total",
        "totals",
        "subtotal",
        "grand total",
        "sum",
        "summe",
        "gesamt",
        "average",
        "avg",
        "mean",
        "median",
        "min",
        "max",
    ];
    let cell = cell.strip_suffix(':').unwrap_or(cell);
    cell.starts_with(|c: char| c.is_ascii_alphabetic())
        && LABELS.iter().any(|label| cell.eq_ignore_ascii_case(label))
}

impl Table {
    pub fn new(head: &[Line], options: &Options) -> Reading<Self> {
        let mut warnings = Vec::new();
        let separator = separator::find(head, options, &mut warnings)?;
        let layout = Layout::find(head, separator)?;
        let columns = Columns::find(&layout, options)?;
        let metric = columns.metric.map(|index| (index, Metric::new(options)));
        let unit = match (&metric, columns.format) {
            (Some((_, metric)), _) => metric.unit(),
            (None, Format::Jmeter) if layout.names.is_empty() && columns.time == 1 => {
                Some(TimeUnit::Milliseconds)
            }
            _ => columns.unit,
        };
        let numbers = |index: usize| layout.column(index).filter_map(Number::parse);
        let mut times = Times::new(options, unit);
        times.cell_unit = commonest(numbers(columns.time).filter_map(|number| number.unit));
        times.whole =
            matches!(columns.format, Format::Jmeter | Format::Vegeta) && times.cell_unit.is_none();
        times.usual_decimal = if separator == SEMICOLON { Decimal::Comma } else { Decimal::Point };
        let marks = (0..layout.width).flat_map(numbers).filter_map(|number| match number.mark {
            Mark::Sure(decimal) => Some(decimal),
            _ => None,
        });
        times.decimal_elsewhere = commonest(marks);
        times.warnings = warnings;
        times.warnings.extend(unused_columns(&layout, &columns));
        layout.passed_over.iter().for_each(|&line| times.skipped.add(line));

        let is_text = |&index: &usize| {
            let is_word = |cell: &str| cell.starts_with(char::is_alphabetic);
            layout.column(index).filter(|cell| is_word(cell)).count() > 1
        };
        // A label that keeps coming is a request's name.
        let is_rare = |&index: &usize| {
            let totals: Vec<&str> = layout.column(index).filter(|cell| is_total(cell)).collect();
            totals.iter().skip(1).all(|&label| label != totals[0])
                || !is_text(&index)
                || totals[0].eq_ignore_ascii_case("subtotal")
        };
        let label_columns = [Some(0), (1..layout.width).find(is_text)].into_iter().flatten();
        let short = layout.rows.iter().filter(|row| row.len() < layout.width).count();
        Ok(Self {
            separator,
            metric,
            first_line: layout.first_line,
            width: layout.width,
            ragged: columns.format == Format::Table && (short > 1 || columns.time == 0),
            label_columns: label_columns.filter(is_rare).collect(),
            columns,
            times,
            cells: Vec::new(),
            held: Vec::new(),
            held_bytes: 0,
        })
    }

    /// Takes the row that `self.cells` were cut from.
    fn row(&mut self, line: u32, text: &str) -> Reading<()> {
        let cells = &self.cells;
        let cell =
            |index: usize| cells.get(index).map_or("", |place| content(&text[place.clone()]));
        if let Some((index, metric)) = &mut self.metric
            && !metric.is(cell(*index))
        {
            return Ok(());
        }
        let Columns { time: column, format, .. } = self.columns;
        // A cell too many may be half of the time, and a last cell may be only the start of it.
        let is_shifted = (self.width..cells.len()).any(|index| !cell(index).is_empty())
            && matches!(format, Format::Table | Format::List);
        let is_cut = cells.len() == column + 1 && cells.len() < self.width && !self.ragged;
        let is_total = self.label_columns.iter().any(|&index| is_total(cell(index)));
        let Some(time) =
            Number::parse(cell(column)).filter(|_| !(is_shifted || is_cut || is_total))
        else {
            let is_rule = |index: usize| {
                cell(index).is_empty() || cell(index).trim_matches(':').starts_with("---")
            };
            if !(0..cells.len()).all(is_rule) {
                self.times.skipped.add(line);
            }
            return Ok(());
        };
        let at = self.columns.timestamp.map(cell).and_then(|cell| match format {
            Format::Hey => Number::parse(cell).map(|it| it.value).filter(|at| at.abs() < 1e10),
            _ => timestamp::parse(cell),
        });
        let failed = self.columns.verdict.and_then(|verdict| verdict.failed(cell));
        self.times.add(Request { line, text: cell(column), time, failed, at })
    }

    /// Takes the held lines as one row if their quotes close, and else each as a row of its own.
    fn release(&mut self) -> Reading<()> {
        let lines = std::mem::take(&mut self.held);
        self.held_bytes = 0;
        let joined = lines.iter().map(|line| &line.text[..]).collect::<Vec<_>>().join("\n");
        if let Some(first) = lines.first()
            && self.separator.split(&joined, &mut self.cells) == Quotes::Closed
        {
            return self.row(first.number, &joined);
        }
        lines.iter().try_for_each(|line| {
            self.separator.split(&line.text, &mut self.cells);
            self.row(line.number, &line.text)
        })
    }
}

/// Warnings about columns that would change the result, had they been used.
fn unused_columns(layout: &Layout, columns: &Columns) -> Vec<String> {
    let other = |names: &[&str]| {
        let index = layout.named(names).filter(|&index| index != columns.time)?;
        Some(excerpt(layout.name(index)))
    };
    let weights =
        other(&["count", "frequency", "weight", "percentile", "quantile", "le"]).map(|name| {
            format!("Each row was taken as one request: the column {name:?} was not used.")
        });
    let dates = other(&["timestamp", "datetime"]).filter(|_| columns.timestamp.is_none()).map(|name| {
        format!(
            "There is no arrival rate, because the column {name:?} holds neither times since 1970 nor \
             dates such as 2024-03-01 10:00:00."
        )
    });
    weights.into_iter().chain(dates).collect()
}

impl Parser for Table {
    fn line(&mut self, number: u32, text: &str) -> Reading<()> {
        if self.held.is_empty() {
            // A first cell such as #12 opens a row, not a comment.
            let is_comment = is_remark(text)
                && (self.width == 1
                    || self.separator.cells(text).len() != self.width
                    || text.starts_with("# "));
            if number < self.first_line || is_comment {
                return Ok(());
            }
            if self.separator.split(text, &mut self.cells) != Quotes::Open {
                return self.row(number, text);
            }
        }
        let closes = !self.held.is_empty() && text.matches('"').count() % 2 == 1;
        self.held.push(Line { number, text: text.to_owned() });
        self.held_bytes += text.len();
        if closes || self.held_bytes > QUOTED_BYTES { self.release() } else { Ok(()) }
    }

    fn finish(mut self: Box<Self>) -> Reading<Measured> {
        self.release()?;
        match self.metric {
            Some((_, metric)) => metric.finish(self.times, self.columns.format),
            None => self.times.finish(self.columns.format, self.columns.name),
        }
    }
}
