//! A system that is run by the clock, rather than by a count of arrivals.

use super::{
    source::{BATCH, Source},
    system::System,
    timeline::Timeline,
};
use crate::{
    models::overload::Overload,
    queueing::{arrivals::Burst, discipline::Policy, recovery::Stretch},
    simulation::{Observer, Run},
};

pub struct Timed<O> {
    pub system: System<O>,
    source: Option<Source>,
    burst: Option<Burst>,
    /// The next request's place in the source's batch, and its time.
    next: usize,
    next_time: f64,
}

impl<O: Observer> Timed<O> {
    pub fn new(model: &Overload, policy: &Policy, run: &Run, observer: O) -> Self {
        let (system, source) = (System::new(model, policy, run, observer), Source::new(model, run));
        let mut timed =
            Self { system, source, burst: model.burst, next: BATCH - 1, next_time: 0.0 };
        timed.draw_next();
        timed
    }

    fn draw_next(&mut self) {
        let Some(source) = &mut self.source else { return };
        self.next = (self.next + 1) % BATCH;
        if self.next == 0 {
            source.draw(BATCH);
            self.system.meter.tally_started();
        }
        let (now, gap) = (self.next_time, source.drawn()[self.next].gap);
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

    pub fn run_until(&mut self, end: f64) {
        while self.next_request(end) {}
        self.system.advance(end);
    }

    /// Runs to the `end` of the timeline's window with this `index`.
    pub fn run_window(&mut self, index: usize, end: f64) -> Stretch {
        let before = self.system.meter.requests;
        self.run_until(end);
        let window = self.timeline().window(index);
        let requests = (self.system.meter.requests - before) as f64;
        Stretch {
            requests,
            good: window.good,
            viable: window.viable,
            backlog: self.system.backlog(),
            work_in_hand: self.system.work_in_hand(),
        }
    }

    pub fn timeline(&self) -> &Timeline {
        self.system.meter.timeline.as_ref().expect("a run that is read by windows has a timeline")
    }
}
