//! A column's timestamps to a clock, where one row alone does not settle them.

use super::stamps::{DAY, Stamp, StampKind};
use crate::files::{Options, clock::Clock, formats::layout::Layout, timestamp::First};

pub struct ArrivalClock {
    /// A row arrives at the first of these that it has.
    stamps: Vec<Stamp>,
    clock: Option<Clock>,
    /// Dates such as 01/03/2024 are also read with the day first, until the end shows which is right.
    reads_two_ways: bool,
    day_first: Option<Clock>,
    /// For times of day without a date, which go on past midnight.
    latest: Option<f64>,
}

impl ArrivalClock {
    /// It is `None` without any `stamps`.
    pub fn new(stamps: &[Stamp], layout: &Layout) -> Option<Self> {
        let reads_two_ways = stamps.first()?.reads_two_ways(layout);
        Some(Self {
            stamps: stamps.to_vec(),
            clock: None,
            reads_two_ways,
            day_first: None,
            latest: None,
        })
    }

    /// Counts a row's arrival, and returns whether it has one within the window of the `options`.
    pub fn add<'a>(&mut self, cell: impl Fn(usize) -> &'a str, options: &Options) -> bool {
        let read = |first: First| self.stamps.iter().find_map(|stamp| stamp.read(&cell, first));
        let mut at = read(First::Month);
        if let (StampKind::TimeOfDay, Some(at)) = (self.stamps[0].kind, &mut at) {
            *at += DAY * ((self.latest.unwrap_or(*at) - *at) / DAY).round();
            self.latest = Some(*at);
        }
        let other = self.reads_two_ways.then(|| read(First::Day)).flatten();
        let [at, other] = [at, other].map(|at| at.filter(|&at| options.admits(at)));
        for (clock, at) in [(&mut self.clock, at), (&mut self.day_first, other)] {
            if let Some(at) = at {
                Clock::tick(clock, at);
            }
        }
        at.or(other).is_some()
    }

    pub fn finish(self, warnings: &mut Vec<String>) -> Option<Clock> {
        match (self.clock, self.day_first) {
            (Some(month), Some(day)) if month.count == day.count && month.span() != day.span() => {
                warnings.push(AMBIGUOUS.to_owned());
                None
            }
            (Some(month), Some(day)) => Some(if day.count > month.count { day } else { month }),
            (month, day) => month.or(day),
        }
    }
}

const AMBIGUOUS: &str = "There is no arrival rate, because dates such as 01/03/2024 are ambiguous: the month \
    or the day may come first. Write them as 2024-03-01.";
