//! Lists with several times on a line: `12, 15, 9`, `12 15 9` or a JSON array.

use std::ops::Range;

use super::{
    cells::{COMMA, SEMICOLON, Separator, TAB, content},
    layout::commonest,
    parser::{Line, Parser, is_remark},
};
use crate::files::{
    Decimal, Format, Options, TimeUnit,
    measured::Measured,
    number::Number,
    options::Reading,
    times::{TimedRequest, Times},
    timestamp,
    unit::{names_a_duration, words},
};

/// The `column` that reads a table without a header as a list.
pub const EVERY_COLUMN: &str = "all";

pub struct List {
    separator: Separator,
    first_line: u32,
    times: Times,
    cells: Vec<Range<usize>>,
}

fn without_brackets(text: &str) -> &str {
    text.trim().trim_start_matches('[').trim_end_matches(']')
}

fn filled_cells(separator: Separator, line: &Line) -> Vec<&str> {
    let mut cells = separator.cells(without_brackets(&line.text));
    cells.retain(|cell| !cell.is_empty());
    cells
}

impl List {
    pub fn recognize(head: &[Line], options: &Options) -> Option<Self> {
        let every = options.column.as_deref() == Some(EVERY_COLUMN);
        if options.column.is_some() && !every {
            return None;
        }
        let lines: Vec<&Line> = head.iter().filter(|line| !is_remark(&line.text)).collect();
        let opens_array = |line: &&Line| line.text.trim_start().starts_with('[');
        let has_title =
            !opens_array(lines.first()?) && !lines[0].text.contains(|c: char| c.is_ascii_digit());
        let (title, lines) = lines.split_at(usize::from(has_title));
        let is_array = opens_array(lines.first()?);
        let is_list = |&separator: &Separator| {
            let rows: Vec<_> = lines.iter().map(|line| filled_cells(separator, line)).collect();
            let cells = || rows.iter().flatten();
            let unread = cells().filter(|cell| Number::parse(cell).is_none()).count();
            let widths = || lines.iter().map(|line| separator.cells(&line.text).len());
            let width = commonest(widths()).unwrap_or(0);
            let even = widths().filter(|&other| other == width).count();
            let are_numbers = lines.iter().all(|line| Number::parse(&line.text).is_some());
            let is_header = |line: &&Line| separator.cells(&line.text).len() == width;
            let shaped = match &rows[..] {
                _ if is_array && separator == COMMA => true,
                _ if every => width > 1,
                _ if unread > 0 => false,
                // A row of a load test opens with its timestamp.
                [row] => {
                    (row.len() > 2 || row.len() == 2 && !are_numbers)
                        && !title.iter().any(is_header)
                        && Number::parse(row[0]).is_none_or(|first| first.value < 8e11)
                }
                _ => !has_title && !are_numbers && width > 1 && 3 * even < 2 * rows.len(),
            };
            // A gap such as n/a is skipped, but half a number means another separator.
            let is_broken = |cell: &&str| {
                Number::parse(cell).is_none() && cell.contains(|c: char| c.is_ascii_digit())
            };
            shaped && 3 * unread < cells().count() && !cells().any(is_broken)
        };
        let separator = [TAB, SEMICOLON, COMMA, Separator::Spaces].into_iter().find(is_list)?;
        let decimal = options.decimal.or(is_array.then_some(Decimal::Point));
        let mut times = Times::new(
            &Options { decimal, ..options.clone() },
            title.first().and_then(|it| TimeUnit::in_name(&it.text)),
        );
        times.may_be_arrivals = !title.iter().any(|title| names_a_duration(&words(&title.text)));
        times.usual_decimal = if separator == SEMICOLON { Decimal::Comma } else { Decimal::Point };

        Some(Self { separator, first_line: lines.first()?.number, times, cells: Vec::new() })
    }

    /// A number as an arrival time in seconds.
    fn arrival(&self, text: &str, time: Number) -> Option<f64> {
        let unit = time.unit.or(self.times.stated_unit).or(self.times.options.file_unit);
        let seconds = unit.unwrap_or(TimeUnit::Seconds).convert(time.value, TimeUnit::Seconds);
        timestamp::parse(text).or(Some(seconds).filter(|seconds| seconds.abs() < 1e10))
    }
}

impl Parser for List {
    fn line(&mut self, line: u32, text: &str) -> Reading<()> {
        if line < self.first_line || is_remark(text) {
            return Ok(());
        }
        let text = without_brackets(text);
        self.separator.split(text, &mut self.cells);
        for text in self.cells.iter().map(|place| content(&text[place.clone()])) {
            match Number::parse(text) {
                Some(time) => {
                    let at =
                        self.times.options.arrivals.then(|| self.arrival(text, time)).flatten();
                    self.times.add(TimedRequest { line, text, time, failed: None, at })?
                }
                None if text.is_empty() => {}
                None => self.times.skipped.add(line),
            }
        }
        Ok(())
    }

    fn finish(self: Box<Self>) -> Reading<Measured> {
        self.times.finish(Format::List, None)
    }
}
