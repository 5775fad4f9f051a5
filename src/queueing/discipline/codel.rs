//! Controlled delay, as Folly's servers apply it to requests.

use super::{
    adaptive::{FIELDS, target_and_interval},
    rules::{Discipline, Order},
};
use crate::input::{Kind, Node, Result};

pub const KIND: Kind = Kind {
    key: "codel",
    label: "CoDel",
    help: "Folly's rule: after an interval with no wait within the target, drops jobs that waited over twice the target.",
    fields: FIELDS,
};

#[derive(Clone, Copy, Debug)]
pub struct Codel {
    target: f64,
    interval: f64,
    window_end: f64,
    least_wait: f64,
    is_overloaded: bool,
}

impl Codel {
    pub(super) fn read(policy: &Node) -> Result<Self> {
        let (target, interval) = target_and_interval(policy)?;
        Ok(Self { target, interval, window_end: 0.0, least_wait: 0.0, is_overloaded: false })
    }
}

impl Discipline for Codel {
    fn order(&self, _: f64) -> Order {
        Order::Oldest
    }

    #[inline]
    fn sheds(&mut self, now: f64, wait: f64) -> bool {
        if now > self.window_end {
            self.is_overloaded = self.least_wait > self.target;
            (self.window_end, self.least_wait) = (now + self.interval, wait);
            return false;
        }
        self.least_wait = if wait < self.least_wait { wait } else { self.least_wait };
        self.is_overloaded && wait > 2.0 * self.target
    }

    fn restart_clock(&mut self, now: f64) {
        self.window_end -= now;
    }

    fn longest_wait(&self) -> Option<f64> {
        Some(self.interval)
    }
}
