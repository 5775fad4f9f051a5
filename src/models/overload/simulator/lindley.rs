//! A shortcut for the commonest case: one server, oldest first, nothing dropped.
//!
//! Each job's start is known when it arrives (Lindley 1952), so a batch takes a few short loops with no
//! branch that is hard to predict. It gives the figures of the event loop, up to rounding.

use super::{
    meter::Meter,
    source::{BATCH, Request},
    system::is_simple,
};
use crate::{
    models::overload::Overload,
    queueing::discipline::{Order, Policy},
};

/// With more jobs present it gives up, and leaves the run to the event loop, which can forget some.
const MOST_PRESENT: usize = 1 << 19;

#[derive(Clone, Copy)]
struct Visit {
    end: f64,
    wait: f64,
    service: f64,
    limit: f64,
}

/// The later of two times, without a branch. Browsers make one of any choice between doubles.
#[inline]
fn later(a: f64, b: f64) -> f64 {
    if cfg!(target_arch = "wasm32") {
        f64::from_bits(a.to_bits().max(b.to_bits()))
    } else if a > b {
        a
    } else {
        b
    }
}

#[derive(Default)]
pub struct Lindley {
    now: f64,
    /// The jobs in order of arrival. The first `ended` have left, and the first `started` are tallied.
    visits: Vec<Visit>,
    ended: usize,
    started: usize,
    /// 1 if the service counts toward a job's limit, else 0.
    service_counts: f64,
}

impl Lindley {
    /// `None` where it does not apply. At a tiny load one batch would last too long for the clock's precision.
    pub fn new(model: &Overload, policy: &Policy) -> Option<Self> {
        let plain = policy.is_unlimited()
            && policy.usual_order() == Order::Oldest
            && is_simple(model)
            && model.abandon.is_none();
        let deadlines = model.deadline().is_some();
        (plain && (0.001..=1.0).contains(&model.load()))
            .then(|| Self { service_counts: f64::from(u8::from(deadlines)), ..Self::default() })
    }

    pub fn present(&self) -> usize {
        self.visits.len() - self.ended
    }

    pub fn gave_up(&self) -> bool {
        self.present() > MOST_PRESENT
    }

    /// Each loop is a function of its own, so that a browser keeps its variables in registers.
    pub fn feed(&mut self, batch: &[Request], meter: &mut Meter) {
        if self.gave_up() {
            return;
        }
        self.forget_ended();
        let arrivals = &mut [0.0; BATCH][..batch.len()];
        self.schedule(batch, arrivals);
        self.pass_time(arrivals, meter);
        self.tally_started(meter);
    }

    /// Adds the batch's visits, and notes when each arrives.
    #[inline(never)]
    fn schedule(&mut self, batch: &[Request], arrivals: &mut [f64]) {
        let (mut arrival, mut free) = (self.now, self.visits.last().map_or(0.0, |visit| visit.end));
        self.visits.extend(batch.iter().zip(arrivals).map(
            move |(&Request { gap, service, limit, .. }, slot)| {
                arrival += gap;
                *slot = arrival;
                let start = later(free, arrival);
                free = start + service;
                Visit { end: free, wait: start - arrival, service, limit }
            },
        ));
    }

    /// Merges the arrivals with the ends. Times are never negative, so their bits sort as they do.
    #[inline(never)]
    fn pass_time(&mut self, arrivals: &[f64], meter: &mut Meter) {
        let earlier = self.visits.len() - arrivals.len();
        let (mut arrived, mut ended, mut now) = (0, self.ended, self.now);
        while let Some(arrival) = arrivals.get(arrived) {
            let (arrival, end) = (arrival.to_bits(), self.visits[ended].end.to_bits());
            let next = f64::from_bits(arrival.min(end));
            meter.spend(next - now, earlier + arrived - ended);
            now = next;
            ended += usize::from(end < arrival);
            arrived += usize::from(end >= arrival);
        }
        (self.ended, self.now) = (ended, now);
    }

    #[inline(never)]
    fn tally_started(&mut self, meter: &mut Meter) {
        let started = &self.visits[self.started..=self.ended];
        let is_good =
            |visit: &Visit| visit.wait + self.service_counts * visit.service <= visit.limit;
        let mut good = 0;
        for visit in started {
            meter.wait.record(visit.wait);
            meter.sojourn.record(visit.wait + visit.service);
            good += u64::from(is_good(visit));
        }
        if let Some(responses) = &mut meter.response {
            started
                .iter()
                .filter(|visit| is_good(visit))
                .for_each(|visit| responses.record(visit.wait + visit.service));
        }
        meter.good += good;
        meter.served += started.len() as u64;
        self.started = self.ended + 1;
    }

    /// Once most jobs have left, drops them and sets the clock back to 0.
    fn forget_ended(&mut self) {
        if self.ended > self.present() {
            self.visits.drain(..self.ended);
            self.visits.iter_mut().for_each(|visit| visit.end -= self.now);
            (self.started, self.ended, self.now) = (self.started - self.ended, 0, 0.0);
        }
    }
}
