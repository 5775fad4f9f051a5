//! The first decision about a table or a log: whether a row is a request or an interval.

use super::{
    intervals::{IntervalRows, Survey},
    layout::Layout,
    requests::{Requests, tools},
};
use crate::files::{Decimal, Format, Options, measured::Measured, options::Reading};

/// What takes the rows, once a table or a log has cut them into cells.
pub enum RowReader {
    Requests(Box<Requests>),
    Intervals(Box<IntervalRows>),
}

impl RowReader {
    /// `kind` is what the file's syntax shows of its format, and `usual` the decimal mark that it suggests.
    pub fn new(layout: &Layout, kind: Format, usual: Decimal, options: &Options) -> Reading<Self> {
        let is_general =
            matches!(kind, Format::List | Format::Table | Format::JsonLines | Format::Pairs);
        let survey = (is_general && tools::find(layout, kind).is_none())
            .then(|| Survey::new(layout, options));
        if let Some(choice) = survey.as_ref().map(Survey::choice).transpose()?.flatten() {
            return Ok(Self::Intervals(Box::new(IntervalRows::new(
                layout, choice, usual, options,
            )?)));
        }
        let is_chart = options.rows.is_none() && survey.is_some_and(|survey| survey.is_chart());
        Ok(Self::Requests(Box::new(Requests::new(layout, kind, is_chart, usual, options)?)))
    }

    pub fn format(&self) -> Format {
        match self {
            Self::Requests(requests) => requests.format(),
            Self::Intervals(_) => Format::Intervals,
        }
    }

    /// The column of a request's time, if one holds it.
    pub fn column(&self) -> Option<usize> {
        match self {
            Self::Requests(requests) => requests.column(),
            Self::Intervals(_) => None,
        }
    }

    pub fn warn(&mut self, warnings: Vec<String>) {
        match self {
            Self::Requests(requests) => requests.warn(warnings),
            Self::Intervals(intervals) => intervals.warnings.extend(warnings),
        }
    }

    pub fn skip(&mut self, line: u32) {
        match self {
            Self::Requests(requests) => requests.skip(line),
            Self::Intervals(intervals) => intervals.skipped.add(line),
        }
    }

    pub fn row<'a>(&mut self, line: u32, cell: impl Fn(usize) -> &'a str) -> Reading<()> {
        match self {
            Self::Requests(requests) => requests.row(line, cell),
            Self::Intervals(intervals) => intervals.row(line, cell),
        }
    }

    pub fn finish(self) -> Reading<Measured> {
        match self {
            Self::Requests(requests) => requests.finish(),
            Self::Intervals(intervals) => intervals.finish(),
        }
    }
}
