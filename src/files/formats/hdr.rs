//! The percentile spectrum that HdrHistogram and wrk2 print.

use super::{
    cells::{COMMA, SEMICOLON, Separator, TAB},
    parser::{Line, Parser},
};
use crate::files::{
    Decimal, Format, Options, Skipped, TimeUnit,
    buckets::{Bucket, Histogram},
    measured::Measured,
    number::{Mark, Number},
    options::{Reading, Stop, excerpt},
    times::check_time,
    unit::words,
};

const MOST_ROWS: usize = 20_000;

pub fn recognizes(head: &[Line]) -> bool {
    head.iter().any(|line| Header::read(&line.text).is_some())
}

/// The packed histogram that ends a row of an HdrHistogram log.
pub fn packed(text: &str) -> Option<&str> {
    let last = text.rsplit([',', ';', '\t']).next()?.trim_matches([' ', '"']);
    (last.starts_with("HIST") && last.len() > 20 && !last.contains([' ', '_'])).then_some(last)
}

#[derive(Clone, Copy)]
struct Header {
    separator: Separator,
    value: usize,
    count: usize,
    unit: Option<TimeUnit>,
}

impl Header {
    fn read(text: &str) -> Option<Self> {
        if text.len() > 300 || !text.to_ascii_lowercase().contains("percentile") {
            return None;
        }
        [TAB, SEMICOLON, COMMA, Separator::Spaces].into_iter().find_map(|separator| {
            let cells = separator.cells(text.trim_start_matches('#'));
            let find =
                |name: &str| cells.iter().position(|it| words(it).concat().starts_with(name));
            let value = find("value")?;
            let count = find("totalcount")?;
            Some(Self { separator, value, count, unit: TimeUnit::in_name(cells[value]) })
        })
    }
}

pub struct Spectrum {
    /// Which of the file's histograms to read, from 1, and how many have begun.
    wanted: u32,
    begun: u32,
    was_chosen: bool,
    header: Option<Header>,
    decimal: Option<Decimal>,
    /// Each row's line, value and cumulative count.
    rows: Vec<(u32, Number, Number)>,
    mean: Option<Number>,
    deviation: Option<Number>,
    total: Option<Number>,
    /// What wrk2 prints around its spectrum.
    is_wrk2: bool,
    per_second: Option<f64>,
    skipped: Skipped,
    /// Lines since the last row, which are skipped rows only if another row follows.
    between: Skipped,
}

impl Spectrum {
    pub fn new(options: &Options) -> Reading<Self> {
        let column = options.column.as_deref().filter(|name| !name.eq_ignore_ascii_case("value"));
        let wanted = column.map_or(Ok(1), |name| {
            name.parse().map_err(|_| {
                Stop::refuse(format!(
                    "the column is {:?}, but for HdrHistogram it is the number of a histogram, from 1",
                    excerpt(name)
                ))
            })
        })?;
        Ok(Self {
            wanted,
            begun: 0,
            was_chosen: column.is_some(),
            header: None,
            decimal: options.decimal,
            rows: Vec::new(),
            mean: None,
            deviation: None,
            total: None,
            is_wrk2: false,
            per_second: None,
            skipped: Skipped::default(),
            between: Skipped::default(),
        })
    }

    /// Reads `#[Mean = 25.048, StdDeviation = 120.097]` and the like.
    fn footer(&mut self, text: &str) {
        let text = text.to_ascii_lowercase().replace(char::is_whitespace, " ");
        let after = |key: &str| {
            let rest = text.split_once(key)?.1.split_once('=')?.1.trim_start();
            Number::parse(rest.split([' ', ']', ';', '"']).next()?.trim_end_matches(','))
        };
        self.mean = self.mean.or_else(|| after("mean"));
        self.deviation = self.deviation.or_else(|| after("stddeviation"));
        self.total = self.total.or_else(|| after("total count"));
    }

    fn buckets(&self, decimal: Decimal) -> Reading<Vec<Bucket>> {
        let mut buckets: Vec<Bucket> = Vec::new();
        let mut before = None;
        for (line, value, count) in &self.rows {
            let high = value.read_with(decimal);
            let total = whole(count);
            let (low, below) = before.replace((high, total)).unwrap_or((high, 0.0));
            if high < low || !(below..1e19).contains(&total) {
                return Err(Stop::refuse(format!(
                    "the value or the count on line {line} is out of order, but both must be cumulative"
                )));
            }
            if total > below {
                buckets.push(Bucket { low, high, count: total - below });
            }
        }
        Ok(buckets)
    }
}

fn whole(count: &Number) -> f64 {
    count.read_as_count().round()
}

impl Parser for Spectrum {
    fn line(&mut self, line: u32, text: &str) -> Reading<()> {
        if let Some(header) = Header::read(text) {
            self.begun += 1;
            if self.begun == self.wanted {
                self.header = Some(header);
            }
            return Ok(());
        }
        self.is_wrk2 |=
            text.ends_with(':') && words(text) == ["detailed", "percentile", "spectrum"];
        if let Some((name, rate)) = text.split_once(':')
            && name.trim().eq_ignore_ascii_case("Requests/sec")
        {
            self.per_second =
                Number::parse(rate).map(|it| it.value).filter(|it| (1e-15..1e15).contains(it));
        }
        let Some(header) = self.header.filter(|_| self.begun == self.wanted) else { return Ok(()) };
        if text.contains("#[") {
            self.footer(text);
            return Ok(());
        }
        if self.mean.is_some() {
            return Ok(());
        }
        let cells = header.separator.cells(text);
        let number = |index: usize| Number::parse(cells.get(index)?);
        let (Some(value), Some(count)) = (number(header.value), number(header.count)) else {
            self.between.add(line);
            return Ok(());
        };
        check_time(value.value, line, cells[header.value])?;
        if self.rows.len() == MOST_ROWS {
            return Err(Stop::refuse(format!(
                "the histogram has more rows than the limit of {MOST_ROWS}"
            )));
        }
        self.decimal = self.decimal.or_else(|| {
            (0..cells.len()).find_map(|index| match number(index)?.mark {
                Mark::Sure(decimal) => Some(decimal),
                _ => None,
            })
        });
        let between = std::mem::take(&mut self.between);
        self.skipped.count += between.count;
        self.skipped.first_line = self.skipped.first_line.or(between.first_line);
        self.rows.push((line, value, count));
        Ok(())
    }

    fn finish(self: Box<Self>) -> Reading<Measured> {
        let Some(header) = self.header else {
            let wanted = self.wanted;
            let begun = self.begun;
            return Err(Stop::refuse(format!(
                "the file has no histogram {wanted}: it has {begun}"
            )));
        };
        let decimal = self.decimal.unwrap_or(Decimal::Point);
        let buckets = self.buckets(decimal)?;
        if buckets.is_empty() {
            return Err(Stop::refuse("the histogram has no numbers, or only counts of 0"));
        }
        let count: f64 = buckets.iter().map(|bucket| bucket.count).sum();
        let mut warnings = Vec::new();
        if self.begun > 1 && !self.was_chosen {
            warnings
                .push(format!("The file has {} histograms, and the first was read.", self.begun));
        }
        if let Some(total) = self.total.as_ref().map(whole).filter(|&total| total != count) {
            warnings.push(format!("The rows count {count} times, but the footer says {total}."));
        }
        let [mean, deviation] =
            [self.mean, self.deviation].map(|stated| stated.map(|it| it.read_with(decimal).abs()));
        let values =
            Histogram { buckets, ends_were_seen: true, mean, deviation }.values(&mut warnings);
        Ok(Measured {
            column: Some("Value".to_owned()),
            unit: header
                .unit
                .or(self.rows[0].1.unit)
                .or(self.is_wrk2.then_some(TimeUnit::Milliseconds)),
            per_second: self.per_second,
            count: Some(count),
            skipped: self.skipped,
            warnings,
            ..Measured::new(Format::HdrHistogram, values)
        })
    }
}
