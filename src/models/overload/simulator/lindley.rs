//! A shortcut for the commonest case: oldest first, and nothing dropped.
//!
//! Each job's start is known when it arrives: with c servers it is the c-th latest end of the jobs before it
//! (Lindley 1952; Kiefer and Wolfowitz 1955). So a batch takes a few short loops with no branch that is hard
//! to predict. It gives the figures of the event loop, up to rounding.

use super::{
    meter::Meter,
    source::{BATCH, Request},
};
use crate::{
    models::overload::Overload,
    queueing::discipline::{AnyDiscipline, InOrder, Order, Policy},
};

/// With more jobs present it gives up, and leaves the run to the event loop, which can forget some.
const MOST_PRESENT: usize = 1 << 19;
/// Sorting an end in takes a step for each server, so with more the event loop's heap is quicker.
const MOST_SERVERS: usize = 96;

/// The bits of a time. Times are never negative, so their bits sort as they do, and a choice between
/// whole numbers needs no branch even in a browser.
type Instant = u64;

#[derive(Clone, Copy)]
struct Visit {
    wait: f64,
    service: f64,
    limit: f64,
}

pub struct Lindley {
    now: f64,
    servers: usize,
    /// When the jobs end, in rising order. The first `ended` have left. There are never fewer than `servers`.
    ends: Vec<Instant>,
    ended: usize,
    /// The jobs that are not yet tallied, in order of arrival.
    visits: Vec<Visit>,
    /// Whether jobs have a patience or a deadline.
    has_limits: bool,
    /// 1 if the service counts toward a job's limit, else 0.
    service_counts: f64,
}

/// Whether every job is served, oldest first, and none comes back. It names every parameter and policy, so that
/// a new one does not compile until someone has said whether the recursion still holds.
fn is_plain(model: &Overload, Policy { discipline, capacity }: &Policy) -> bool {
    let Overload {
        demand,
        arrival_rate: _,
        service: _,
        servers: _,
        limit: _,
        abandon,
        cancels,
        retries,
        burst,
        duration: _,
        policies: _,
        matched: _,
    } = model;
    let is_oldest_first = match discipline {
        AnyDiscipline::InOrder(InOrder { order, pushes_out: _ }) => *order == Order::Oldest,
        AnyDiscipline::Timeout(_) | AnyDiscipline::Codel(_) | AnyDiscipline::Adaptive(_) => false,
    };
    let loses_none = capacity.is_none() && abandon.is_none() && !cancels;
    let has_steady_stream = demand.users().is_none() && retries.is_none() && burst.is_none();
    is_oldest_first && loses_none && has_steady_stream
}

impl Lindley {
    /// `None` where it does not apply. At a tiny load one batch would last too long for the clock's precision.
    pub fn new(model: &Overload, policy: &Policy) -> Option<Self> {
        let plain = is_plain(model, policy);
        (plain && model.servers <= MOST_SERVERS && (0.001..=1.0).contains(&model.load())).then(
            || Self {
                now: 0.0,
                servers: model.servers,
                ends: vec![0; model.servers],
                ended: model.servers,
                visits: Vec::new(),
                has_limits: model.limit.is_some(),
                service_counts: f64::from(u8::from(model.deadline().is_some())),
            },
        )
    }

    pub fn present(&self) -> usize {
        self.ends.len() - self.ended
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
        let arrivals = &mut [0; BATCH][..batch.len()];
        match self.servers {
            1 => self.schedule::<true>(batch, arrivals),
            _ => self.schedule::<false>(batch, arrivals),
        }
        self.pass_time(arrivals, meter);
        self.tally_started(meter);
    }

    /// Adds the batch's visits and ends, and notes when each arrives.
    /// With `ONE` server the compiler drops the sorting.
    #[inline(never)]
    fn schedule<const ONE: bool>(&mut self, batch: &[Request], arrivals: &mut [Instant]) {
        let first = self.ends.len() - self.servers;
        let servers = self.servers;
        self.ends.resize(self.ends.len() + batch.len(), Instant::MAX);
        let ends = &mut self.ends[first..];
        let mut arrival = self.now;
        let mut soonest = f64::from_bits(ends[0]);
        self.visits.extend(batch.iter().zip(arrivals).enumerate().map(
            move |(index, (&Request { gap, service, limit, .. }, slot))| {
                arrival += gap;
                *slot = arrival.to_bits();
                let start = later(soonest, arrival);
                let sorted = &mut ends[index + 1..][..if ONE { 1 } else { servers }];
                soonest = f64::from_bits(sort_in((start + service).to_bits(), sorted));
                Visit { wait: start - arrival, service, limit }
            },
        ));
    }

    /// Merges the arrivals with the ends.
    #[inline(never)]
    fn pass_time(&mut self, arrivals: &[Instant], meter: &mut Meter) {
        let earlier = self.ends.len() - arrivals.len();
        let ends = &self.ends[..];
        let mut arrived = 0;
        let mut ended = self.ended;
        let mut now = self.now;
        meter.spend_each(std::iter::from_fn(|| {
            let arrival = *arrivals.get(arrived)?;
            let end = ends[ended];
            let next = f64::from_bits(arrival.min(end));
            let spell = (next - now, earlier + arrived - ended);
            now = next;
            ended += usize::from(end < arrival);
            arrived += usize::from(end >= arrival);
            Some(spell)
        }));
        (self.ended, self.now) = (ended, now);
    }

    #[inline(never)]
    fn tally_started(&mut self, meter: &mut Meter) {
        let count = self.visits.len() - self.present().saturating_sub(self.servers);
        let started = &self.visits[..count];
        let is_good =
            |visit: &Visit| visit.wait + self.service_counts * visit.service <= visit.limit;
        for visit in started {
            meter.wait.record(visit.wait);
            meter.sojourn.record(visit.wait + visit.service);
        }
        if let Some(responses) = &mut meter.response {
            started
                .iter()
                .filter(|visit| is_good(visit))
                .for_each(|visit| responses.record(visit.wait + visit.service));
        }
        let good = if self.has_limits {
            started.iter().filter(|visit| is_good(visit)).count()
        } else {
            count
        };
        meter.good += good as u64;
        meter.served += count as u64;
        self.visits.drain(..count);
    }

    /// Once most jobs have left, drops them and sets the clock back to 0.
    fn forget_ended(&mut self) {
        let count = self.ended.min(self.ends.len() - self.servers);
        let now = self.now;
        if count > self.present() {
            self.ends.drain(..count);
            let earlier = |end: Instant| (f64::from_bits(end) - now).max(0.0).to_bits();
            self.ends.iter_mut().for_each(|end| *end = earlier(*end));
            (self.ended, self.now) = (self.ended - count, 0.0);
        }
    }
}

/// The later of two times, with no branch. A browser would make one of a choice between doubles.
#[inline(always)]
fn later(a: f64, b: f64) -> f64 {
    match cfg!(target_arch = "wasm32") {
        true => f64::from_bits(a.to_bits().max(b.to_bits())),
        false if a > b => a,
        false => b,
    }
}

/// Puts an end among the `sorted` ones, whose last place is free, and gives the soonest.
#[inline(always)]
fn sort_in(end: Instant, sorted: &mut [Instant]) -> Instant {
    if let [only] = sorted {
        *only = end;
        return end;
    }
    let soonest = end.min(sorted[0]);
    let mut before = 0;
    for place in sorted {
        (before, *place) = (*place, end.max(before).min(*place));
    }
    soonest
}
