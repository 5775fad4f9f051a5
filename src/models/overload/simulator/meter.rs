//! What a run counts.

use crate::{
    models::overload::{LONGEST_REPORTED, Overload},
    simulation::{Run, Tally},
};

/// The number of equal windows in a timeline.
pub const WINDOWS: usize = 100;

pub struct Meter {
    pub wait: Tally,
    pub sojourn: Tally,
    /// The waits and service times that the tallies have yet to get.
    pub started: Vec<(f64, f64)>,
    /// The time spent with each number of jobs; the last entry has all greater numbers too.
    pub time_with: Vec<f64>,
    /// The integral of the number of jobs over time.
    pub area: f64,
    pub attempts: u64,
    pub served: u64,
    pub good: u64,
    pub dropped: u64,
    /// Served jobs whose waits are unknown.
    pub forgotten: u64,
    pub timeline: Option<Timeline>,
}

impl Meter {
    pub fn new(model: &Overload, run: &Run) -> Self {
        Self {
            wait: run.tally(),
            sojourn: run.tally(),
            started: Vec::new(),
            time_with: vec![0.0; model.servers.max(LONGEST_REPORTED + 1) + 1],
            area: 0.0,
            attempts: 0,
            served: 0,
            good: 0,
            dropped: 0,
            forgotten: 0,
            timeline: None,
        }
    }

    #[inline(never)]
    pub fn tally_started(&mut self) {
        self.served += self.started.len() as u64;
        for (wait, service) in self.started.drain(..) {
            self.wait.record(wait);
            self.sojourn.record(wait + service);
        }
    }

    #[inline(always)]
    pub fn spend(&mut self, time: f64, length: i64) {
        let last = self.time_with.len().saturating_sub(1);
        if let Some(total) = self.time_with.get_mut((length as usize).min(last)) {
            *total += time;
        }
        self.area += time * length as f64;
    }
}

/// Good jobs by the time at which they end.
pub struct Timeline {
    pub width: f64,
    pub good: [f64; WINDOWS],
    /// The stretch whose goodput a recovery is measured against, and the good jobs in it.
    pub baseline: std::ops::Range<f64>,
    pub good_in_baseline: f64,
}

impl Timeline {
    pub fn record(&mut self, end: f64, in_time: bool) {
        if !in_time {
            return;
        }
        if let Some(count) = self.good.get_mut((end / self.width) as usize) {
            *count += 1.0;
        }
        if self.baseline.contains(&end) {
            self.good_in_baseline += 1.0;
        }
    }
}
