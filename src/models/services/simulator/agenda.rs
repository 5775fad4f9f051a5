//! The clock, and what is due: now and later.

use super::{fifo::Fifo, in_flight::Reply, slab::Handle};
use crate::simulation::Calendar;

/// Times that differ by less than this share are one instant: 0.1 + 0.2 is meant to be 0.3.
pub const INSTANT: f64 = 16.0 * f64::EPSILON;

/// One replica of one service.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct ReplicaId {
    pub service: u32,
    pub replica: u32,
}

/// A change to the fleets that no job brings about.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Control {
    /// One of a service's faults starts or ends.
    FaultsChange { service: u32 },
    /// A service's autoscaler decides.
    Scale { service: u32 },
    /// Some of a service's replicas have started.
    Ready { service: u32 },
    /// The standard stall starts.
    Stall,
}

/// Simultaneous events come in this order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Event {
    Control(Control),
    WorkEnds(Handle),
    /// A job may be due to leave a shared CPU.
    CpuAlarm(ReplicaId),
    /// A waiting job may have timed out.
    QueueAlarm(ReplicaId),
    Timeout(Handle),
    Hedge(Handle),
    BackoffEnds(Handle),
    DelayEnds(Handle),
    ThinkingEnds,
}

pub struct Agenda {
    pub now: f64,
    pub calendar: Calendar<Event>,
    // What is left to do at this instant, in this order.
    /// Replicas at which a server has come free for a waiting job.
    pub freed: Vec<ReplicaId>,
    pub replies: Fifo<Reply>,
    /// Jobs that reach their balancer.
    pub arriving: Fifo<Handle>,
}

impl Agenda {
    pub fn new() -> Self {
        Self {
            now: 0.0,
            calendar: Calendar::default(),
            freed: Vec::new(),
            replies: Fifo::new(),
            arriving: Fifo::new(),
        }
    }

    /// An event may be a hair earlier than the present, but the clock never goes back.
    #[inline(always)]
    pub fn move_on_to(&mut self, time: f64) {
        self.now = if time > self.now { time } else { self.now };
    }

    /// Gives each event the time that `new_time` says, or cancels it.
    pub fn reschedule(&mut self, mut new_time: impl FnMut(f64, Event) -> Option<f64>) {
        let mut pending = std::mem::take(&mut self.calendar);
        while let Some((time, event)) = pending.pop() {
            if let Some(time) = new_time(time, event) {
                self.calendar.schedule(time, event);
            }
        }
    }

    /// Moves the origin of time to `now`, at which no job or attempt is left.
    pub fn restart_clock(&mut self, now: f64) {
        self.reschedule(|time, event| match event {
            Event::Control(_) | Event::ThinkingEnds => Some((time - now).max(0.0)),
            Event::WorkEnds(_)
            | Event::CpuAlarm(_)
            | Event::QueueAlarm(_)
            | Event::Timeout(_)
            | Event::Hedge(_)
            | Event::BackoffEnds(_)
            | Event::DelayEnds(_) => None,
        });
        self.now = 0.0;
    }
}
