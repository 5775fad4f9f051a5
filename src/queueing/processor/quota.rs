//! The core time that a limit leaves a replica.
//!
//! While the number of busy cores stays the same, every period goes alike. So a stretch of any number of
//! periods takes a few steps, and no period needs an event.

use super::{CpuLimit, CpuUse};

/// A job that needs only this share of a period's running time more than is left still ends in that period.
/// Work of exactly one quota is meant to fit, whatever the rounding.
const MARGIN: f64 = 1e-9;

#[derive(Clone, Copy)]
pub struct Quota {
    period: f64,
    /// The core time that a period starts with.
    full: f64,
    // The rest are of the present period.
    left: f64,
    ends_at: f64,
    has_run: bool,
    has_run_out: bool,
}

impl Quota {
    /// Its first period ends at `ends_at`.
    pub fn new(limit: CpuLimit, ends_at: f64) -> Self {
        let CpuLimit { cores, period } = limit;
        let full = cores * period;
        Self { period, full, left: full, ends_at, has_run: false, has_run_out: false }
    }

    /// How long a whole period lets these `cores` run.
    fn running_time(&self, cores: f64) -> f64 {
        self.period.min(self.full / cores)
    }

    /// Lets the time pass from `from` to `to` while `cores` want to run, and gives the time for which they did.
    pub fn pass(&mut self, from: f64, to: f64, cores: f64, usage: &mut CpuUse) -> f64 {
        let mut ran = self.spend(to.min(self.ends_at) - from, cores, usage);
        if to < self.ends_at {
            return ran;
        }
        let whole_periods = ((to - self.ends_at) / self.period).floor();
        if cores > 0.0 {
            let each = self.running_time(cores);
            ran += whole_periods * each;
            usage.periods += whole_periods;
            usage.throttled_periods += if each < self.period { whole_periods } else { 0.0 };
        }
        let start = self.ends_at + whole_periods * self.period;
        self.ends_at = start + self.period;
        (self.left, self.has_run, self.has_run_out) = (self.full, false, false);
        ran + self.spend(to - start, cores, usage)
    }

    /// As [`Self::pass`], for a `span` within the present period.
    fn spend(&mut self, span: f64, cores: f64, usage: &mut CpuUse) -> f64 {
        if cores == 0.0 || span <= 0.0 {
            return 0.0;
        }
        let ran = span.min(self.left / cores);
        self.left = (self.left - ran * cores).max(0.0);
        if !self.has_run {
            self.has_run = true;
            usage.periods += 1.0;
        }
        if !self.has_run_out && span - ran > MARGIN * self.period {
            self.has_run_out = true;
            usage.throttled_periods += 1.0;
        }
        ran
    }

    /// When `cores` that start `now` will have run for this `time`.
    pub fn end_of(&self, now: f64, time: f64, cores: f64) -> f64 {
        let each = self.running_time(cores);
        let later = time - (self.ends_at - now).min(self.left / cores);
        if later <= MARGIN * each {
            return now + time;
        }
        let whole_periods = (later / each - MARGIN).floor();
        self.ends_at + whole_periods * self.period + (later - whole_periods * each)
    }

    /// Moves the origin of time to `now`.
    pub fn restart_clock(&mut self, now: f64) {
        self.ends_at -= now;
    }
}
