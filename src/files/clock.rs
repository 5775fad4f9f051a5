//! Any number of timestamps, in any order, in bounded memory.

use std::{collections::BTreeMap, ops::Range};

use serde::{Deserialize, Serialize};

const WINDOWS: i64 = 4096;
/// The most timestamps that are kept one by one.
const KEPT: usize = 1 << 18;

const HOUR: f64 = 3600.0;
/// A log too long for narrow windows has its busiest hour found to a twelfth of an hour, for about four years.
const TWELFTH: f64 = HOUR / 12.0;
const MOST_TWELFTHS: usize = 420_000;

/// Counts in windows of time, which double in width whenever the timestamps outgrow them.
#[derive(Clone)]
pub struct Windows {
    /// A ring: window k, which starts k widths after `origin`, is at k modulo `WINDOWS`.
    counts: Vec<u32>,
    /// A power of two, so that whole seconds fall evenly into windows.
    pub per_second: f64,
    origin: f64,
    pub first: f64,
    pub last: f64,
}

impl Windows {
    fn at(&self, seconds: f64) -> i64 {
        ((seconds - self.origin) * self.per_second).floor() as i64
    }

    fn slot(window: i64) -> usize {
        window.rem_euclid(WINDOWS) as usize
    }

    pub fn widen(&mut self) {
        let mut counts = vec![0; WINDOWS as usize];
        for window in self.at(self.first)..=self.at(self.last) {
            counts[Self::slot(window >> 1)] += self.counts[Self::slot(window)];
        }
        self.counts = counts;
        self.per_second /= 2.0;
    }

    fn add(&mut self, seconds: f64) {
        let first = self.first.min(seconds);
        let last = self.last.max(seconds);
        while (last - first) * self.per_second > (WINDOWS - 2) as f64 {
            self.widen();
        }
        (self.first, self.last) = (first, last);
        let slot = Self::slot(self.at(seconds));
        self.counts[slot] += 1;
    }

    /// When the hour with the most arrivals starts, to the width of a window, and their rate in it.
    fn busiest_hour(&self) -> Option<Stretch> {
        let counts = self.inner_counts();
        let length = (HOUR * self.per_second).round() as usize;
        let sums = counts
            .windows(length.max(1))
            .map(|hour| hour.iter().copied().map(u64::from).sum::<u64>());
        let (start, sum) = sums.enumerate().max_by_key(|&(_, sum)| sum).filter(|_| length > 0)?;
        let from = self.origin + (self.at(self.first) + 1 + start as i64) as f64 / self.per_second;
        Some(Stretch {
            from,
            to: from + HOUR,
            per_second: sum as f64 * self.per_second / length as f64,
        })
    }

    /// The counts without the first and the last window, which are only partly observed.
    pub fn inner_counts(&self) -> Vec<u32> {
        let inner: Range<i64> = self.at(self.first) + 1..self.at(self.last);
        inner.map(|window| self.counts[Self::slot(window)]).collect()
    }
}

pub struct Clock {
    pub windows: Windows,
    pub count: u32,
    /// All the timestamps before `kept_until`, which is infinite unless the log is long.
    pub kept: Vec<f64>,
    pub kept_until: f64,
    /// The arrivals in each twelfth of an hour that has any, by its number from 1970.
    twelfths: BTreeMap<i64, u32>,
    whole_seconds: bool,
    whole_minutes: bool,
}

impl Clock {
    /// Adds a timestamp to a clock, which it starts if there is none.
    pub fn tick(clock: &mut Option<Self>, seconds: f64) {
        clock.get_or_insert_with(|| Self::starting_near(seconds)).add(seconds);
    }

    fn starting_near(seconds: f64) -> Self {
        Self {
            windows: Windows {
                counts: vec![0; WINDOWS as usize],
                per_second: 64.0,
                origin: (seconds / 60.0).floor() * 60.0,
                first: seconds,
                last: seconds,
            },
            count: 0,
            kept: Vec::new(),
            kept_until: f64::INFINITY,
            twelfths: BTreeMap::new(),
            whole_seconds: true,
            whole_minutes: true,
        }
    }

    fn add(&mut self, seconds: f64) {
        self.windows.add(seconds);
        self.count += 1;
        let twelfth = (seconds / TWELFTH).floor() as i64;
        let has_room = self.twelfths.len() < MOST_TWELFTHS;
        match self.twelfths.last_entry() {
            Some(latest) if *latest.key() == twelfth => *latest.into_mut() += 1,
            _ if has_room => *self.twelfths.entry(twelfth).or_default() += 1,
            _ => {}
        }
        self.whole_seconds = self.whole_seconds && seconds.fract() == 0.0;
        self.whole_minutes = self.whole_minutes && self.whole_seconds && seconds as i64 % 60 == 0;
        if seconds < self.kept_until {
            self.kept.push(seconds);
        }
        if self.kept.len() == KEPT {
            let middle = *self.kept.select_nth_unstable_by(KEPT / 2, f64::total_cmp).1;
            self.kept.retain(|&seconds| seconds < middle);
            self.kept_until = middle;
        }
    }

    pub fn busiest_hour(&self) -> Option<Stretch> {
        if self.windows.per_second.recip() < TWELFTH || self.twelfths.len() == MOST_TWELFTHS {
            return self.windows.busiest_hour();
        }
        let in_hour = |first: i64| -> u32 {
            self.twelfths.range(first..first + 12).map(|(_, count)| count).sum()
        };
        let first = self.twelfths.keys().copied().max_by_key(|&first| in_hour(first))?;
        let from = first as f64 * TWELFTH;
        Some(Stretch { from, to: from + HOUR, per_second: f64::from(in_hour(first)) / HOUR })
    }

    pub fn span(&self) -> f64 {
        self.windows.last - self.windows.first
    }

    /// The seconds that the timestamps are rounded to, or 0 if that is less than a millisecond.
    pub fn resolution(&self) -> f64 {
        let is_whole_millisecond = |at: &f64| (1e3 * at - (1e3 * at).round()).abs() < 1e-3;
        match () {
            () if self.whole_minutes => 60.0,
            () if self.whole_seconds => 1.0,
            () if self.kept.iter().all(is_whole_millisecond) => 1e-3,
            () => 0.0,
        }
    }
}

/// A part of a log's time, in seconds from 1970 or the file's own origin.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "wasm", derive(schemars::JsonSchema))]
pub struct Stretch {
    pub from: f64,
    pub to: f64,
    /// Roughly the rate in it.
    pub per_second: f64,
}
