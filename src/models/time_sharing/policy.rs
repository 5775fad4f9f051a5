//! A way of sharing the server.

use std::sync::LazyLock;

use super::orders::{ORDERS, Order};
use crate::{
    input::{Node, Result},
    queueing::{
        classes::Traffic,
        passes::{Schedule, Slicing, waits_by_size},
    },
};

#[derive(Clone, Debug)]
pub enum Policy {
    /// Jobs are served in passes.
    Sliced(Slicing),
    /// The server switches jobs at no cost, and has no quantum.
    Unsliced(&'static Order),
}

impl Policy {
    /// Reads a policy for a server of this speed.
    pub fn read(policy: &Node, speed: f64) -> Result<Self> {
        match ORDERS.iter().find(|order| order.kind.key == policy.kind()) {
            Some(order) => Ok(Self::Unsliced(order)),
            None => Slicing::read(policy, speed).map(Self::Sliced),
        }
    }

    pub fn schedule(&self) -> &Schedule {
        static WHOLE: LazyLock<Schedule> = LazyLock::new(|| Schedule::whole(0.0));
        match self {
            Self::Sliced(slicing) => &slicing.schedule,
            Self::Unsliced(_) => &WHOLE,
        }
    }

    /// Refuses a quantum that is too small for this traffic.
    pub fn check(&self, traffic: &Traffic) -> Result<()> {
        match self {
            Self::Sliced(slicing) => slicing.check_passes(traffic),
            Self::Unsliced(_) => Ok(()),
        }
    }

    /// The exact mean delay of a job of each size, in size units: `None` where it grows without limit.
    pub fn delays_by_size(&self, traffic: &Traffic, sizes: &[f64]) -> Result<Vec<Option<f64>>> {
        let times: Vec<f64> = sizes.iter().map(|size| size / traffic.speed).collect();
        let waits = match self {
            Self::Sliced(slicing) => waits_by_size(traffic, slicing, &times)?,
            Self::Unsliced(order) => order.size_waits(traffic, &times),
        };
        let overhead = |time: f64| self.schedule().finish(time).1.paid;
        let delays = waits.into_iter().zip(times).map(|(wait, time)| wait + overhead(time));
        Ok(delays.map(|delay| delay.is_finite().then_some(delay)).collect())
    }
}
