//! A timeout that shortens, and an order that may turn, once the queue has not emptied for an interval.

use super::{
    limit::{CAPACITY, WAITING_PLACES},
    rules::{Discipline, Order},
};
use crate::input::{Field, Kind, Node, Result, Shape, Unit, show_number};

pub(super) const FIELDS: &[Field] = &[
    Field::new("target", "Target wait", &Shape::POSITIVE, "0.25")
        .unit(Unit::Time)
        .help("The wait that is tolerated under lasting overload; 5 ms is usual."),
    Field::new("interval", "Interval", &Shape::POSITIVE, "5")
        .unit(Unit::Time)
        .help("How long a queue must last to count as overload; 100 ms is usual."),
    WAITING_PLACES,
    CAPACITY.optional(),
    Field::POLICY_NAME,
];

pub const TIMEOUT: Kind = Kind {
    key: "adaptive-timeout",
    label: "Adaptive timeout",
    help: "Jobs may wait one interval, but only the target once the queue has not emptied for an interval.",
    fields: FIELDS,
};

pub const LIFO: Kind = Kind {
    key: "adaptive-lifo",
    label: "Adaptive newest first",
    help: "An adaptive timeout that also serves the newest job first while the queue is congested.",
    fields: FIELDS,
};

pub(super) fn target_and_interval(policy: &Node) -> Result<(f64, f64)> {
    let target = policy.get("target");
    let interval = policy.get("interval");
    if target.number() > interval.number() {
        let path = interval.path();
        let interval = show_number(interval.number());
        return Err(target.but(format!("it cannot be above {path}, which is {interval}")));
    }
    Ok((target.number(), interval.number()))
}

#[derive(Clone, Copy, Debug)]
pub struct Adaptive {
    target: f64,
    interval: f64,
    congested_order: Order,
    /// From when on the queue is congested, unless it empties first.
    congested_from: f64,
}

impl Adaptive {
    pub(super) fn read(policy: &Node, congested_order: Order) -> Result<Self> {
        let (target, interval) = target_and_interval(policy)?;
        Ok(Self { target, interval, congested_order, congested_from: f64::INFINITY })
    }
}

impl Discipline for Adaptive {
    fn order(&self, now: f64) -> Order {
        if now >= self.congested_from { self.congested_order } else { Order::Oldest }
    }

    fn timeout(&mut self, now: f64, is_first: bool) -> f64 {
        if is_first {
            self.congested_from = now + self.interval;
        }
        if now >= self.congested_from { self.target } else { self.interval }
    }

    fn longest_wait(&self) -> Option<f64> {
        Some(self.interval)
    }
}
