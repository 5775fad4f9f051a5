//! The quick ways to run an open stream by a count of requests.

use super::{lindley::Lindley, meter::Meter, source::Source, system::System};
use crate::{
    queueing::experiment::{self, QueueTotals, Totals},
    simulation::Run,
};

/// By Lindley's recursion, without events.
pub struct ByRecursion {
    pub source: Source,
    pub lindley: Lindley,
    pub meter: Meter,
}

impl experiment::System for ByRecursion {
    fn run_requests(&mut self, count: u64) {
        self.source.supply(count, |batch| self.lindley.feed(batch, &mut self.meter));
        self.meter.requests += count;
        self.meter.attempts += count;
    }

    fn start_measuring(&mut self, run: &Run) {
        self.meter.restart(run);
    }

    fn totals(&mut self) -> Totals {
        self.meter.totals(self.meter.time(), self.lindley.present())
    }

    fn spare_retries(&self) -> f64 {
        0.0
    }

    fn queue_count(&self) -> usize {
        1
    }

    fn queue(&mut self, _: usize) -> QueueTotals {
        self.meter.queue(self.lindley.present())
    }
}

/// By the event loop, with a clock that is set back now and then.
pub struct ByEvents<const SIMPLE: bool> {
    pub source: Source,
    pub system: System<(), SIMPLE>,
    /// The time past which the clock is set back.
    pub late: f64,
}

impl<const SIMPLE: bool> experiment::System for ByEvents<SIMPLE> {
    fn run_requests(&mut self, count: u64) {
        let Self { source, system, late } = self;
        source.supply(count, |batch| {
            for &request in batch {
                system.advance(system.now + request.gap);
                if system.now > *late {
                    system.restart_clock();
                }
                system.request(request);
            }
            system.meter.tally_started();
        });
    }

    fn start_measuring(&mut self, run: &Run) {
        self.system.meter.restart(run);
    }

    fn totals(&mut self) -> Totals {
        self.system.totals(self.system.meter.time())
    }

    fn spare_retries(&self) -> f64 {
        self.system.spare_retries()
    }

    fn queue_count(&self) -> usize {
        1
    }

    fn queue(&mut self, _: usize) -> QueueTotals {
        self.system.meter.queue(self.system.station.present())
    }
}
