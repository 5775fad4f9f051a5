//! What a running network holds: jobs, the calls between them, replicas and pending events.

use std::ops::Range;

use super::{
    balancer::Chooser,
    breaker::Circuit,
    luck::{Luck, Purpose},
    meter::{Occupancy, ServiceMeter},
    slab::Handle,
};
use crate::{
    distribution::{Distribution, Sampler},
    models::services::design::{Call, Design, Service},
    queueing::{retries::Retrier, station::Station},
    simulation::Run,
};

/// Who awaits a reply. A single call has no group, and one that needs no watching has no attempt, so a
/// chain of plain calls costs only its jobs.
#[derive(Clone, Copy)]
pub enum Caller {
    Client,
    Job(Handle),
    Group(Handle),
    Attempt(Handle),
}

/// Where a job or an attempt comes from.
#[derive(Clone, Copy)]
pub struct Origin {
    pub caller: Caller,
    /// The entry of `calls` that it serves.
    pub entry: u32,
    pub request: Handle,
    pub luck: Luck,
}

/// A job that has not replied. A request is one too, with no service and no work of its own.
#[derive(Clone, Copy)]
pub struct Job {
    pub origin: Origin,
    pub arrival: f64,
    /// Its own work on a healthy replica. It is drawn on arrival, so that it is at hand when it starts.
    pub work: f64,
    pub service: u16,
    pub replica: u32,
    /// Its number in a trace.
    pub number: u32,
    /// The entries of its later stages.
    pub next_entry: u16,
    pub end_entry: u16,
    /// The entries of this stage that have not ended.
    pub open_entries: u16,
    /// Whether its own work ends in an error.
    pub is_failing: bool,
    /// Whether it would have met its timeout if it had not waited, but will not.
    pub is_late: bool,
    /// For a request: whether any of its jobs has been left behind.
    pub has_orphans: bool,
}

/// The several calls that a job makes for one entry, until the entry ends.
#[derive(Clone, Copy)]
pub struct Group {
    pub job: Handle,
    /// The luck of the last call sent.
    pub origin: Origin,
    /// The calls that have not ended, sent or not.
    pub left: u32,
    /// Of parallel calls, how many more must succeed.
    pub needed: u32,
}

/// An attempt that is open, or whose backoff has not ended.
#[derive(Clone, Copy)]
pub struct Attempt {
    pub origin: Origin,
    /// It counts from 1.
    pub number: u32,
    /// When the call's first attempt began.
    pub since: f64,
    pub hedge_at: f64,
    pub timeout_at: f64,
    /// The copies that have not replied.
    pub copies: u32,
    pub breaker_era: u32,
}

#[derive(Clone, Copy)]
pub struct Reply {
    pub caller: Caller,
    pub entry: u32,
    pub is_success: bool,
}

/// Simultaneous events come in this order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Event {
    WorkEnds(Handle),
    QueueTimeout { service: u32, replica: u32 },
    Timeout(Handle),
    Hedge(Handle),
    BackoffEnds(Handle),
    DelayEnds(Handle),
    ThinkingEnds,
}

pub struct Replica {
    pub station: Station<Handle>,
    /// The time of its [`Event::QueueTimeout`]; infinite if none is due.
    pub alarm: f64,
}

/// A service's replicas.
pub struct Fleet<'a> {
    pub rules: &'a Service,
    pub work: Sampler,
    pub chooser: Chooser,
    pub replicas: Vec<Replica>,
    pub occupancy: Occupancy,
    pub meter: ServiceMeter,
}

impl<'a> Fleet<'a> {
    pub fn new(rules: &'a Service, run: &Run) -> Self {
        let replica = |_| Replica {
            station: Station::new(rules.servers, &rules.queue).remembering(usize::MAX),
            alarm: f64::INFINITY,
        };
        Self {
            rules,
            work: rules.work.sampler(),
            chooser: Chooser::new(rules.balancer, rules.replicas),
            replicas: (0..rules.replicas).map(replica).collect(),
            occupancy: Occupancy::default(),
            meter: ServiceMeter::new(run),
        }
    }

    /// A job starts its own work, for which its caller has so much `patience`. Gives the time at which it ends.
    #[inline(always)]
    pub fn start_work(
        &mut self,
        job: &mut Job,
        now: f64,
        stall: &Range<f64>,
        patience: f64,
    ) -> f64 {
        let (slowdown, errors) = self.health(job.replica as usize, now);
        let mut work = slowdown * job.work;
        if now < stall.end && now + work > stall.start {
            work += stall.end - now.max(stall.start);
        }
        let wait = now - job.arrival;
        job.is_failing = job.origin.luck.happens(Purpose::Error, errors);
        job.is_late = wait + work > patience && work <= patience;
        self.meter.started += 1;
        self.meter.residence += wait + work;
        self.meter.wait.record(wait);
        // Work starts only as a job arrives or leaves, which has brought the occupancy up to now.
        self.occupancy.busy += 1.0;
        now + work
    }

    /// A job lets go of its server. Tells whether another waits for it.
    #[inline(always)]
    pub fn release(&mut self, replica: u32, now: f64) -> bool {
        self.occupancy.advance(now);
        self.occupancy.present -= 1.0;
        self.occupancy.busy -= 1.0;
        let station = &mut self.replicas[replica as usize].station;
        station.release();
        station.has_waiting()
    }

    /// The slowdown and the chance of an error for work that starts now.
    #[inline(always)]
    fn health(&self, replica: usize, now: f64) -> (f64, f64) {
        let is_on = |window: &Range<f64>| window.contains(&now);
        (self.rules.faults.iter())
            .filter(|fault| replica < fault.replicas && fault.window.as_ref().is_none_or(is_on))
            .fold((1.0, self.rules.errors), |(slowdown, errors), fault| {
                (slowdown * fault.slowdown, errors.max(fault.errors))
            })
    }
}

/// An entry of `calls`, with what all its callers share.
pub struct Entry<'a> {
    pub rules: &'a Call,
    pub to: u16,
    /// The entries that its job has in turn.
    pub calls: Range<usize>,
    /// Whether the calling service gives up on jobs that are no longer wanted.
    pub caller_cancels: bool,
    /// Tells its luck from that of the caller's other entries. It stays the same if those change.
    pub branch: u64,
    /// Where its stage ends.
    pub stage_end: u16,
    /// Whether every job makes it exactly once.
    pub is_single: bool,
    pub has_attempts: bool,
    /// Whether it is single, and nothing delays, watches or cancels it.
    pub is_plain: bool,
    /// How long a job's caller waits for it. It is infinite if the caller never leaves, or can do without.
    pub patience: f64,
    /// The calls in the longest chain that starts with it.
    pub height: u32,
    pub delay: Option<Sampler>,
    pub retrier: Option<Retrier>,
    pub circuit: Option<Circuit>,
}

pub fn entries<'a>(design: &'a Design) -> Vec<Entry<'a>> {
    let mut heights = vec![0; design.services.len()];
    for &index in design.order.iter().rev() {
        let calls = design.calls[design.services[index].calls.clone()].iter();
        heights[index] = calls.map(|call| heights[call.to] + 1).max().unwrap_or(0);
    }
    let entry = |(index, call): (usize, &'a Call)| {
        let Call { from, to, .. } = *call;
        let siblings = design.calls[..index].iter().rev().take_while(|other| other.from == from);
        let twins = siblings.filter(|other| other.to == to).count() as u64;
        let name = design.services[to].name.bytes();
        let joined = design.calls[index + 1..].iter().take_while(|next| next.with_previous).count();
        let is_single = call.probability == 1.0 && call.count == 1.0;
        let has_attempts = call.timeout.is_some()
            || call.retries.is_some()
            || call.hedge.is_some()
            || call.breaker.is_some();
        let caller_cancels = from.is_some_and(|from| design.services[from].cancels);
        Entry {
            rules: call,
            to: to as u16,
            calls: design.services[to].calls.clone(),
            caller_cancels,
            branch: name.fold(Luck(twins), |luck, byte| luck.branch(byte.into())).0,
            stage_end: (index + 1 + joined) as u16,
            is_single,
            has_attempts,
            is_plain: is_single && !has_attempts && !caller_cancels && call.delay.is_none(),
            patience: call.deadline().filter(|_| !call.optional).unwrap_or(f64::INFINITY),
            height: heights[to] + 1,
            delay: call.delay.as_ref().map(Distribution::sampler),
            retrier: call.retries.as_ref().map(Retrier::new),
            circuit: call.breaker.map(Circuit::new),
        }
    };
    design.calls.iter().enumerate().map(entry).collect()
}
