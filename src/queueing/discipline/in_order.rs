//! Oldest or newest first, with no regard to time.

use super::{
    limit::{CAPACITY, WAITING_PLACES},
    rules::{Discipline, Order},
};
use crate::input::{Field, Kind};

const LIMITED: &[Field] = &[WAITING_PLACES, CAPACITY, Field::POLICY_NAME];

pub const FIFO: Kind = Kind {
    key: "fifo",
    label: "Oldest first",
    help: "Serves jobs in order of arrival and never drops one.",
    fields: &[Field::POLICY_NAME],
};

pub const LIFO: Kind = Kind {
    key: "lifo",
    label: "Newest first",
    help: "Serves the latest arrival next and never drops a job.",
    fields: &[Field::POLICY_NAME],
};

pub const FIFO_BLOCKING: Kind = Kind {
    key: "fifo-blocking",
    label: "Bounded queue",
    help: "Serves jobs in order of arrival, and turns arrivals away when it is full.",
    fields: LIMITED,
};

pub const FIFO_PUSHOUT: Kind = Kind {
    key: "fifo-pushout",
    label: "Oldest first with pushout",
    help: "Serves jobs in order of arrival; when it is full, an arrival pushes out the oldest waiting job.",
    fields: LIMITED,
};

pub const LIFO_PUSHOUT: Kind = Kind {
    key: "lifo-pushout",
    label: "Newest first with pushout",
    help: "Serves the latest arrival next; when it is full, an arrival pushes out the oldest waiting job.",
    fields: LIMITED,
};

#[derive(Clone, Copy, Debug)]
pub struct InOrder {
    pub order: Order,
    pub pushes_out: bool,
}

impl InOrder {
    pub fn plain(order: Order) -> Self {
        Self { order, pushes_out: false }
    }

    pub fn pushout(order: Order) -> Self {
        Self { order, pushes_out: true }
    }
}

impl Discipline for InOrder {
    fn order(&self, _: f64) -> Order {
        self.order
    }

    fn pushes_out(&self) -> bool {
        self.pushes_out
    }

    fn longest_wait(&self) -> Option<f64> {
        None
    }
}
