//! A system that is run by the clock, rather than by a count of arrivals.

use std::ops::Range;

use super::{
    over_time::{CycleWaits, Endings},
    source::{BATCH, Source},
    system::System,
};
use crate::{
    models::overload::Overload,
    queueing::{
        arrivals::Burst,
        discipline::Policy,
        experiment::{self, Clocked, QueueTotals, Totals},
    },
    simulation::{Observer, Run},
};

pub struct Timed<O> {
    pub system: System<O>,
    source: Option<Source>,
    burst: Option<Burst>,
    cycle: Option<f64>,
    /// The next request's place in the source's batch, and its time.
    next: usize,
    next_time: f64,
}

impl<O: Observer> Timed<O> {
    pub fn new(model: &Overload, policy: &Policy, run: &Run, observer: O) -> Self {
        let mut timed = Self {
            system: System::new(model, policy, run, observer),
            source: Source::new(model, run),
            burst: model.burst,
            cycle: model.demand.cycle(),
            next: BATCH - 1,
            next_time: 0.0,
        };
        timed.draw_next();
        timed
    }

    /// Counts each job when it ends, as figures over time need.
    pub fn over_time(mut self) -> Self {
        self.system.meter.endings = Some(Endings::default());
        self
    }

    fn draw_next(&mut self) {
        let Some(source) = &mut self.source else { return };
        self.next = (self.next + 1) % BATCH;
        if self.next == 0 {
            source.draw(BATCH);
            self.system.meter.tally_started();
        }
        let now = self.next_time;
        let gap = source.drawn()[self.next].gap;
        self.next_time = self.burst.map_or(now + gap, |burst| burst.next_arrival(now, gap));
    }

    /// Goes on to the next new request, if that comes by `end`, and tells whether it did.
    #[inline]
    pub fn next_request(&mut self, end: f64) -> bool {
        let Some(source) = &self.source else {
            let before = self.system.meter.requests;
            while self.system.meter.requests == before {
                if !self.system.step(end) {
                    return false;
                }
            }
            self.system.meter.tally_started();
            return true;
        };
        if self.next_time > end {
            return false;
        }
        self.system.advance(self.next_time);
        self.system.request(source.drawn()[self.next]);
        self.draw_next();
        true
    }
}

impl experiment::System for Timed<()> {
    fn run_requests(&mut self, count: u64) {
        (0..count).for_each(|_| _ = self.next_request(f64::MAX));
    }

    fn start_measuring(&mut self, run: &Run) {
        self.system.meter.restart(run);
        self.system.meter.cycle_waits = self.cycle.map(CycleWaits::new).map(Box::new);
    }

    fn totals(&mut self) -> Totals {
        self.system.totals(self.system.now)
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

impl Clocked for Timed<()> {
    fn next_request_by(&mut self, end: f64) -> bool {
        let has_come = self.next_request(end);
        if !has_come {
            self.system.advance(end);
        }
        has_come
    }

    fn stall(&mut self, during: Range<f64>) {
        self.system.stall = during;
    }
}
