//! Tables: a single column, any CSV or TSV, and those of load testers.

mod separator;

use std::ops::Range;

use super::{
    cells::{Quotes, SEMICOLON, Separator, content},
    k6::K6Metric,
    layout::Layout,
    parser::{Line, Parser, is_remark},
    requests::tools,
    rows::RowReader,
};
use crate::files::{Decimal, Format, Options, measured::Measured, options::Reading};

/// A quote that is still open after this many bytes was a stray one.
const QUOTED_BYTES: usize = 100_000;

pub struct Table {
    separator: Separator,
    reader: RowReader,
    metric: Option<(usize, K6Metric)>,
    first_line: u32,
    width: usize,
    /// Rows may leave out their empty last cells, so a short row is not one that was cut off.
    ragged: bool,
    /// The columns in which a spreadsheet's row of totals would have its label.
    label_columns: Vec<usize>,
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
        let mut layout = Layout::find(head, separator)?;
        let kind = tools::name_columns(&mut layout);
        let usual = if separator == SEMICOLON { Decimal::Comma } else { Decimal::Point };
        let mut reader = RowReader::new(&layout, kind, usual, options)?;
        reader.warn(warnings);
        layout.passed_over.iter().for_each(|&line| reader.skip(line));
        let metric = layout.named(&["metricname"]).filter(|_| reader.format() == Format::K6Csv);
        let metric = metric.map(|index| (index, K6Metric::new(head, options)));
        if let (Some((_, metric)), RowReader::Requests(requests)) = (&metric, &mut reader) {
            requests.name_metric(metric.name(), metric.unit());
        }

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
            ragged: reader.format() == Format::Table && (short > 1 || reader.column() == Some(0)),
            label_columns: label_columns.filter(is_rare).collect(),
            reader,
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
        let is_rule = |index: usize| {
            cell(index).is_empty() || cell(index).trim_matches(':').starts_with("---")
        };
        if (0..cells.len()).all(is_rule) {
            return Ok(());
        }
        // A cell too many may be half of the time, and a last cell may be only the start of it.
        let is_shifted = (self.width..cells.len()).any(|index| !cell(index).is_empty())
            && matches!(self.reader.format(), Format::Table | Format::List | Format::Intervals);
        let is_cut = cells.len() < self.width
            && !self.ragged
            && self.reader.column().is_some_and(|column| cells.len() <= column + 1);
        let is_total = self.label_columns.iter().any(|&index| is_total(cell(index)));
        if is_shifted || is_cut || is_total {
            self.reader.skip(line);
            return Ok(());
        }
        self.reader.row(line, cell)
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
        self.metric.map(|(_, metric)| metric.check()).transpose()?;
        self.reader.finish()
    }
}
