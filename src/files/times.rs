//! Collects the times of a file that has one for each request.

use super::{
    Decimal, Format, Options, Rows, Skipped, TimeUnit,
    clock::Clock,
    measured::{Measured, Weighted, average},
    number::{Mark, Number},
    options::{Reading, Stop, excerpt},
    tally::TimeTally,
};
use crate::input::limits::LARGEST;

/// One request, as a row tells of it.
pub struct TimedRequest<'a> {
    pub line: u32,
    /// The cell that `time` was read from.
    pub text: &'a str,
    pub time: Number,
    pub failed: Option<bool>,
    /// Its timestamp, in seconds.
    pub at: Option<f64>,
}

/// The first number that can be read two ways.
struct Doubt {
    line: u32,
    text: String,
    number: Number,
}

/// How the numbers so far have followed each other.
#[derive(Default)]
struct Order {
    last: Option<f64>,
    first_step: Option<f64>,
    has_fallen: bool,
    is_uneven: bool,
}

impl Order {
    fn add(&mut self, number: f64) {
        if let Some(last) = self.last.replace(number) {
            let step = number - last;
            self.has_fallen |= step < 0.0;
            self.is_uneven |= (step - *self.first_step.get_or_insert(step)).abs() > 1e-6 * step;
        }
    }
}

pub struct Times {
    pub options: Options,
    /// The unit that the header or the format states.
    pub stated_unit: Option<TimeUnit>,
    /// The unit to tally in, if it is only the cells that state one.
    pub cell_unit: Option<TimeUnit>,
    /// The decimal mark that the separator suggests.
    pub usual_decimal: Decimal,
    /// The decimal mark that other columns show.
    pub decimal_elsewhere: Option<Decimal>,
    /// The format writes whole numbers, so a mark before three digits separates thousands.
    pub whole: bool,
    pub points_are_decimal: bool,
    /// Nothing says that the numbers are durations.
    pub may_be_arrivals: bool,
    /// The requests that failed and have no time, such as those that timed out.
    pub untimed_failures: u32,
    pub skipped: Skipped,
    pub warnings: Vec<String>,
    pub clock: Option<Clock>,
    /// The decimal mark, once the options or a number have settled it. That may be the last row.
    settled: Option<Decimal>,
    /// The times with the settled mark. Until then they are read with a point and also, from the first
    /// doubt on, with a comma.
    tally: TimeTally,
    with_comma: Option<TimeTally>,
    sure_marks: [bool; 2],
    doubts: [Option<Doubt>; 2],
    largest_unsure: f64,
    largest_whole: f64,
    cell_units: [bool; TimeUnit::ALL.len()],
    first_without_unit: Option<u32>,
    count: u32,
    failed: Option<u32>,
    order: Order,
}

impl Times {
    pub fn new(options: &Options, stated_unit: Option<TimeUnit>) -> Self {
        Self {
            options: options.clone(),
            stated_unit,
            cell_unit: None,
            usual_decimal: Decimal::Point,
            decimal_elsewhere: None,
            whole: false,
            points_are_decimal: false,
            may_be_arrivals: false,
            untimed_failures: 0,
            order: Order::default(),
            skipped: Skipped::default(),
            warnings: Vec::new(),
            settled: options.decimal,
            tally: TimeTally::default(),
            with_comma: None,
            sure_marks: [false; 2],
            doubts: [None, None],
            largest_unsure: 0.0,
            largest_whole: 0.0,
            cell_units: Default::default(),
            first_without_unit: None,
            count: 0,
            failed: None,
            clock: None,
        }
    }

    /// Whether no request has been seen, not even one that was left out.
    pub fn is_empty(&self) -> bool {
        self.count == 0 && self.failed.unwrap_or(0) == 0
    }

    pub fn count(&self) -> u32 {
        self.count
    }

    /// Counts a request's arrival and its time, if it lies within the window of the options.
    pub fn add(&mut self, request: TimedRequest) -> Reading<()> {
        match request.at {
            Some(at) if self.options.admits(at) => Clock::tick(&mut self.clock, at),
            None if !self.options.has_window() => {}
            _ => return Ok(()),
        }
        self.tally(request)
    }

    /// Counts only its time.
    pub fn tally(&mut self, request: TimedRequest) -> Reading<()> {
        let TimedRequest { line, text, time, failed, at: _ } = request;
        if self.options.arrivals {
            return Ok(());
        }
        if let Some(failed) = failed {
            *self.failed.get_or_insert(0) += u32::from(failed);
            if failed && self.options.drop_failed {
                return Ok(());
            }
        }
        match time.mark {
            Mark::Absent => self.largest_whole = self.largest_whole.max(time.value),
            Mark::Sure(decimal) => {
                self.sure_marks[decimal as usize] = true;
                self.settle(decimal);
            }
            Mark::Unsure(decimal) => {
                let doubt = || Doubt { line, text: excerpt(text), number: time };
                self.doubts[decimal as usize].get_or_insert_with(doubt);
                if self.settled.is_none() {
                    self.with_comma.get_or_insert_with(|| self.tally.clone());
                }
                self.largest_unsure = self.largest_unsure.max(time.value);
            }
        }
        let units = time.unit.map(|unit| {
            self.cell_units[unit as usize] = true;
            let usual = *self.cell_unit.get_or_insert(unit);
            (unit, self.stated_unit.or(self.options.file_unit).unwrap_or(usual))
        });
        if units.is_none() {
            self.first_without_unit.get_or_insert(line);
        }
        let add = |tally: &mut TimeTally, decimal: Decimal| {
            let value = time.read_with(decimal);
            let value = units.map_or(value, |(from, to)| from.convert(value, to));
            check_time(value, line, text).map(|()| tally.add(value))
        };
        add(&mut self.tally, self.settled.unwrap_or(Decimal::Point))?;
        if let Some(tally) = &mut self.with_comma {
            add(tally, Decimal::Comma)?;
        }
        self.order.add(time.value);
        self.count += 1;
        Ok(())
    }

    fn settle(&mut self, decimal: Decimal) {
        if self.settled.is_none() {
            self.settled = Some(decimal);
            if let (Some(tally), Decimal::Comma) = (self.with_comma.take(), decimal) {
                self.tally = tally;
            }
        }
    }

    /// The file's decimal mark, as far as it matters.
    fn decimal(&self) -> Reading<Decimal> {
        let Some(doubt) = self.doubts.iter().flatten().min_by_key(|doubt| doubt.line) else {
            return Ok(Decimal::Point);
        };
        let mark = if self.doubts[0].is_some() { Decimal::Point } else { Decimal::Comma };
        let one_mark = self.doubts.iter().any(Option::is_none);
        // In 950, 1.020, 980 the point is hardly a decimal one.
        let like_thousands = (10.0 * self.largest_unsure..1000.0).contains(&self.largest_whole);
        let shown = match self.sure_marks {
            _ if self.points_are_decimal && one_mark => Some(mark),
            [true, false] => Some(Decimal::Point),
            [false, true] => Some(Decimal::Comma),
            [false, false] if one_mark && self.whole => Some(mark.other()),
            [false, false] if one_mark => self
                .decimal_elsewhere
                .or(Some(mark).filter(|&mark| mark == self.usual_decimal))
                .filter(|&decimal| decimal != mark || !like_thousands),
            _ => None,
        };
        let place = format!("Line {}", doubt.line);
        self.options
            .decimal
            .or(shown)
            .ok_or_else(|| self.options.decimal_question(&place, &doubt.text, doubt.number))
    }

    /// Asks whether numbers that only rise are the moments at which requests arrive. Durations may be sorted too.
    fn check_order(&mut self, values: &[Weighted]) -> Reading<()> {
        const FEWEST: u32 = 20;
        /// The last arrival is at about twice the mean, while the longest duration is far above theirs.
        const LAST_OVER_MEAN: f64 = 3.2;
        let is_open = self.may_be_arrivals && self.options.rows.is_none();
        if !is_open
            || self.order.has_fallen
            || self.count < FEWEST
            || 2 * values.len() < FEWEST as usize
        {
            return Ok(());
        }
        let is_like_arrivals =
            values[values.len() - 1].value < LAST_OVER_MEAN * average(values, |time| time);
        if is_like_arrivals && self.order.is_uneven {
            let durations = self
                .options
                .choice("They are durations, sorted", |it| it.rows = Some(Rows::Requests));
            return Err(Stop::ask(
                "The numbers only rise, as the times at which requests arrive do. What is to be read?",
                [self.options.arrivals_choice(), durations],
            ));
        }
        self.warnings.push(
            "The numbers only rise. If they are the times at which requests arrive, read them as arrivals.".to_owned(),
        );
        Ok(())
    }

    /// The unit of the tally, if the file states one.
    fn unit(&mut self) -> Reading<Option<TimeUnit>> {
        let (None, Some(unit)) = (self.stated_unit, self.cell_unit) else {
            return Ok(self.stated_unit);
        };
        if let (None, Some(line)) = (self.options.file_unit, self.first_without_unit) {
            if self.cell_units.iter().filter(|&&seen| seen).count() > 1 {
                return Err(self.options.unit_question(format!(
                    "The times are in several units, and the one on line {line} has none. \
                     What is the unit of such times?"
                )));
            }
            self.warnings.push(format!(
                "Times without a unit, the first on line {line}, were taken to be in {} like the rest.",
                unit.name()
            ));
        }
        Ok(self.options.file_unit.or(Some(unit)))
    }

    pub fn finish(mut self, format: Format, column: Option<String>) -> Reading<Measured> {
        self.options.check_window(self.clock.is_some())?;
        if self.options.arrivals {
            let Self { skipped, clock, warnings, .. } = self;
            return Ok(Measured { skipped, clock, warnings, ..Measured::new(format, Vec::new()) });
        }
        if self.count == 0 {
            return Err(Stop::refuse(match (self.is_empty(), &column) {
                (false, _) => ALL_FAILED.to_owned(),
                (true, Some(column)) => format!("the file has no numbers under {column:?}"),
                (true, None) => "the file has no numbers".to_owned(),
            }));
        }
        let unit = self.unit()?;
        self.settle(self.decimal()?);
        let values = std::mem::take(&mut self.tally).values();
        self.check_order(&values)?;
        let undated = self.clock.as_ref().map_or(0, |clock| self.count.saturating_sub(clock.count));
        if undated > 0 {
            self.warnings.push(format!(
                "The arrival rate leaves out rows without a readable timestamp: {undated} of them."
            ));
        }
        Ok(Measured {
            column,
            unit,
            count: Some(self.count.into()),
            failed: self.failed.map(f64::from),
            untimed_failures: self.untimed_failures.into(),
            skipped: self.skipped,
            clock: self.clock,
            warnings: self.warnings,
            ..Measured::new(format, values)
        })
    }
}

pub const ALL_FAILED: &str = "every request failed, so leaving out the failed ones leaves none";

/// Refuses a `time`, written as `text`, that no distribution can hold.
#[inline]
pub fn check_time(time: f64, line: u32, text: &str) -> Reading<()> {
    if (0.0..=LARGEST).contains(&time) {
        return Ok(());
    }
    let rule =
        if time < 0.0 { "a time cannot be negative" } else { "the limit for a time is 1e15" };
    Err(Stop::refuse(format!("line {line} has {}, but {rule}", excerpt(text))))
}

/// Whether a status, an HTTP code or a word, tells of a failure. Load testers write 0 for no answer,
/// and HAProxy -1.
pub fn status_failed(status: &str) -> Option<bool> {
    if let Some(code) = Number::parse(status) {
        return Some(code.value <= 0.0 || code.value >= 400.0);
    }
    let among = |words: &[&str]| words.iter().any(|word| status.eq_ignore_ascii_case(word));
    if among(&["ok", "success", "pass", "passed", "2xx", "3xx"]) {
        return Some(false);
    }
    among(&["ko", "error", "fail", "failed", "failure", "timeout", "4xx", "5xx"])
        .then_some(true)
        .or_else(|| is_grpc_error(status).then_some(true))
}

fn is_grpc_error(status: &str) -> bool {
    const ERRORS: [&str; 16] = [
        "canceled",
        "cancelled",
        "invalidargument",
        "deadlineexceeded",
        "notfound",
        "alreadyexists",
        "permissiondenied",
        "resourceexhausted",
        "failedprecondition",
        "aborted",
        "outofrange",
        "unimplemented",
        "internal",
        "unavailable",
        "dataloss",
        "unauthenticated",
    ];
    let letters =
        || status.bytes().filter(|&byte| byte != b'_').map(|byte| byte.to_ascii_lowercase());
    ERRORS.iter().any(|error| letters().eq(error.bytes()))
}

/// Whether a gRPC status, as a number or a name, tells of a failure.
pub fn grpc_failed(status: &str) -> Option<bool> {
    (!matches!(status, "" | "-")).then(|| status != "0" && !status.eq_ignore_ascii_case("ok"))
}
