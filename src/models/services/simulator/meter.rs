//! What a run counts.

use crate::simulation::{Run, Tally};

/// The requests.
pub struct Meter {
    pub requests: u64,
    pub successes: u64,
    pub failures: u64,
    pub retries: u64,
    /// Jobs that missed their timeout only because they waited, in requests' worth of them.
    pub late: f64,
    pub response: Tally,
}

impl Meter {
    pub fn new(run: &Run) -> Self {
        Self {
            requests: 0,
            successes: 0,
            failures: 0,
            retries: 0,
            late: 0.0,
            response: run.tally(),
        }
    }
}

/// One service's jobs.
pub struct ServiceMeter {
    pub arrived: u64,
    pub started: u64,
    pub dropped: u64,
    /// Those whose own work has ended, and those of them that were unwanted by then.
    pub worked: u64,
    pub wasted: u64,
    /// The waits and own work of those that started.
    pub residence: f64,
    pub wait: Tally,
    pub sojourn: Tally,
}

impl ServiceMeter {
    pub fn new(run: &Run) -> Self {
        let (wait, sojourn) = (run.tally(), run.tally());
        Self {
            arrived: 0,
            started: 0,
            dropped: 0,
            worked: 0,
            wasted: 0,
            residence: 0.0,
            wait,
            sojourn,
        }
    }
}

/// A service's jobs over all replicas, now and integrated over time.
#[derive(Default)]
pub struct Occupancy {
    /// Those that wait or have a server, and those that have one.
    pub present: f64,
    pub busy: f64,
    pub areas: Areas,
    /// The time up to which `areas` goes.
    pub since: f64,
}

#[derive(Clone, Copy, Default)]
pub struct Areas {
    pub present: f64,
    pub present_squared: f64,
    pub busy: f64,
}

impl Occupancy {
    /// Call it before either count changes.
    #[inline(always)]
    pub fn advance(&mut self, now: f64) {
        let elapsed = now - self.since;
        self.areas.present += self.present * elapsed;
        self.areas.present_squared += self.present * self.present * elapsed;
        self.areas.busy += self.busy * elapsed;
        self.since = now;
    }

    pub fn areas_at(&mut self, now: f64) -> Areas {
        self.advance(now);
        self.areas
    }
}
