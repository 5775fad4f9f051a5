//! A fixed limit on the wait.

use super::{
    limit::{self, CAPACITY, JOBS, PLACES, WAITING_PLACES},
    rules::{Discipline, Order},
};
use crate::input::{Field, Kind, Node, Result, Shape, Unit};

const MATCHED: Shape = Shape::Object(&[
    Field::new("match_waiting_places", "Match a queue of", &PLACES, "10")
        .unit(Unit::Count("jobs"))
        .help(
            "Picks the timeout that serves as many jobs as a queue with this many waiting places.",
        )
        .instead_of("match_capacity")
        .optional(),
    Field::new("match_capacity", "Match a capacity of", &JOBS, "10")
        .unit(Unit::Count("jobs"))
        .help("Picks the timeout that serves as many jobs as a bounded queue of this capacity.")
        .advanced(),
]);

const FIELDS: &[Field] = &[
    Field::new("timeout", "Timeout", &Shape::Either(&Shape::NON_NEGATIVE, &MATCHED), "10")
        .unit(Unit::Time)
        .help("A job that has waited this long is dropped."),
    WAITING_PLACES,
    CAPACITY.optional(),
    Field::POLICY_NAME,
];

pub const FIFO: Kind = Kind {
    key: "fifo-timeout",
    label: "Oldest first with a timeout",
    help: "Serves jobs in order of arrival, and drops those that have waited too long.",
    fields: FIELDS,
};

pub const LIFO: Kind = Kind {
    key: "lifo-timeout",
    label: "Newest first with a timeout",
    help: "Serves the latest arrival next, and drops jobs that have waited too long.",
    fields: FIELDS,
};

#[derive(Clone, Copy, Debug)]
pub struct Timeout {
    pub order: Order,
    pub time: f64,
    /// A capacity whose throughput the time is to match. Only a model can work that out, and set `time`.
    pub matches: Option<usize>,
}

impl Timeout {
    pub(super) fn read(policy: &Node, servers: usize, order: Order) -> Result<Self> {
        let timeout = policy.get("timeout");
        let matches = limit::read(&timeout, "match_", servers)?;
        Ok(Self { order, time: timeout.value().as_f64().unwrap_or_default() + 0.0, matches })
    }
}

impl Discipline for Timeout {
    fn order(&self, _: f64) -> Order {
        self.order
    }

    fn timeout(&mut self, _: f64, _: bool) -> f64 {
        self.time
    }

    fn longest_wait(&self) -> Option<f64> {
        Some(self.time)
    }
}
