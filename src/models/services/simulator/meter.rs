//! What a run counts.

use super::replica::Life;
use crate::{
    queueing::processor::CpuUse,
    simulation::{Run, Tally},
};

pub struct RequestMeter {
    pub requests: u64,
    pub successes: u64,
    pub failures: u64,
    pub retries: u64,
    pub response: Tally,
}

impl RequestMeter {
    pub fn new(run: &Run) -> Self {
        Self { requests: 0, successes: 0, failures: 0, retries: 0, response: run.tally() }
    }

    /// A request ends after this `time`.
    #[inline(always)]
    pub fn end(&mut self, time: f64, is_success: bool) {
        if is_success {
            self.successes += 1;
            self.response.record(time);
        } else {
            self.failures += 1;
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
    /// Those of the wasted that would have met their timeout if they had been alone.
    pub late: u64,
    /// The waits and own work of those that started, without the time that they lost on a shared CPU.
    pub residence: f64,
    /// Of the replicas that are up, and of those that only finish their jobs.
    pub cpu: CpuUse,
    pub draining_cpu: CpuUse,
    pub wait: Tally,
    pub sojourn: Tally,
}

impl ServiceMeter {
    pub fn new(run: &Run) -> Self {
        Self {
            arrived: 0,
            started: 0,
            dropped: 0,
            worked: 0,
            wasted: 0,
            late: 0,
            residence: 0.0,
            cpu: CpuUse::default(),
            draining_cpu: CpuUse::default(),
            wait: run.tally(),
            sojourn: run.tally(),
        }
    }

    /// Where the use of the CPU of a replica with this `life` is counted.
    #[inline(always)]
    pub fn cpu_of(&mut self, life: Life) -> &mut CpuUse {
        if life == Life::Up { &mut self.cpu } else { &mut self.draining_cpu }
    }
}

/// A service's replicas, now and integrated over time.
#[derive(Clone, Copy, Default)]
pub struct Headcount {
    /// Those that are up, and those together with the ones that are starting or out.
    pub ready: usize,
    pub all: usize,
    pub ready_area: f64,
    pub area: f64,
    /// The time up to which the areas go.
    pub since: f64,
}

impl Headcount {
    /// Call it before either count changes.
    pub fn advance(&mut self, now: f64) {
        self.ready_area += self.ready as f64 * (now - self.since);
        self.area += self.all as f64 * (now - self.since);
        self.since = now;
    }
}

/// A service's jobs over all replicas, now and integrated over time.
#[derive(Default)]
pub struct Occupancy {
    /// Those that wait or have a server, and those that have one at a replica that is up.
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
