//! Which analysis holds for a scenario. A formula takes one of the types here, and only [`analysis`] makes
//! them. It names every parameter, policy and arrival process, so a new one does not compile until
//! someone has said whether the formulas still hold.

use super::Overload;
pub use crate::queueing::discipline::Order;
use crate::{
    distribution::Distribution,
    queueing::{
        arrivals::{AnyProcess, Bursty, Demand, Renewal, Traffic, Users},
        discipline::{self, AnyDiscipline, InOrder},
    },
};

/// The policies of Doshi and Heffes 1986. A number is a capacity.
#[derive(Clone, Copy, Debug)]
pub enum Policy {
    Unlimited(Order),
    Blocking(usize),
    Pushout(Order, usize),
    Timeout(Order, Timeout),
}

#[derive(Clone, Copy, Debug)]
pub enum Timeout {
    Given(f64),
    /// The one with the throughput of blocking at this capacity.
    Matching(usize),
}

/// All but the first are for exponential service in order of arrival.
pub enum Analysis<'a> {
    Poisson(Policy),
    Abandonment(&'a Distribution),
    Renewal(&'a Renewal),
    Users(&'a Users),
    Bursty(&'a Bursty, Option<usize>),
}

/// The error says why there is none, as the first clause of a sentence.
pub fn analysis(model: &Overload, index: usize) -> Result<Analysis<'_>, &'static str> {
    let Overload {
        demand,
        arrival_rate: _,
        service,
        servers: _,
        limit,
        abandon,
        cancels,
        retries: _,
        burst,
        duration: _,
        policies,
        matched: _,
    } = model;
    if burst.is_some() {
        return Err("A burst has no steady state to solve for");
    }
    if model.attempts() > 1 || model.overall_deadline().is_some() {
        return Err("There is no formula for retries");
    }
    if *cancels && limit.is_some() {
        return Err("There is no formula for a server that skips stale jobs");
    }
    let policy = Policy::of(&policies[index])?;
    let is_fifo = matches!(policy, Policy::Unlimited(Order::Oldest));
    let (analysis, holds, otherwise) = match demand {
        Demand::Closed(_) if model.deadline().is_some() => {
            return Err("There is no formula for users who give up and send again");
        }
        Demand::Closed(users) => (
            Analysis::Users(users),
            is_fifo,
            "A closed loop has a formula only for oldest first with exponential service times",
        ),
        Demand::Open { rate: _, traffic: Traffic { process: _, batch: Some(_) } } => {
            return Err("There is no formula for batches");
        }
        Demand::Open { rate: _, traffic: Traffic { process, batch: None } } => match process {
            AnyProcess::Poisson(_) | AnyProcess::Renewal(Renewal { cv: 1.0 }) => match abandon {
                None => return Ok(Analysis::Poisson(policy)),
                Some(patience) => (
                    Analysis::Abandonment(patience),
                    is_fifo,
                    "Hanging up has a formula only for oldest first with exponential service times",
                ),
            },
            AnyProcess::Renewal(gaps) => (
                Analysis::Renewal(gaps),
                is_fifo,
                "Evenly spaced or clumped traffic has a formula only for oldest first with exponential service times",
            ),
            AnyProcess::Bursty(bursts) => (
                Analysis::Bursty(bursts, policy.capacity()),
                is_fifo || matches!(policy, Policy::Blocking(_)),
                "Bursty traffic has a formula only for oldest first or a bounded queue, with exponential service times",
            ),
            AnyProcess::Profile(_) | AnyProcess::Recorded(_) => {
                return Err("There is no formula for a rate that follows a pattern");
            }
        },
    };
    if abandon.is_some() && !matches!(analysis, Analysis::Abandonment(_)) {
        return Err("Hanging up has a formula only with Poisson arrivals");
    }
    if holds && service.exponential_mean().is_some() { Ok(analysis) } else { Err(otherwise) }
}

impl Policy {
    fn of(
        &discipline::Policy { discipline, capacity }: &discipline::Policy,
    ) -> Result<Self, &'static str> {
        match (discipline, capacity) {
            (AnyDiscipline::InOrder(InOrder { order, pushes_out: _ }), None) => {
                Ok(Self::Unlimited(order))
            }
            (AnyDiscipline::InOrder(InOrder { order, pushes_out }), Some(capacity)) => {
                match (order, pushes_out) {
                    (_, true) => Ok(Self::Pushout(order, capacity)),
                    (Order::Oldest, false) => Ok(Self::Blocking(capacity)),
                    (Order::Newest, false) => {
                        Err("There is no formula for newest first with blocking")
                    }
                }
            }
            (AnyDiscipline::Timeout(discipline::Timeout { order, time, matches }), None) => {
                Ok(Self::Timeout(order, matches.map_or(Timeout::Given(time), Timeout::Matching)))
            }
            (AnyDiscipline::Timeout(_), Some(_)) => {
                Err("There is no formula for a timeout together with a limit on the queue")
            }
            (AnyDiscipline::Codel(_) | AnyDiscipline::Adaptive(_), _) => {
                Err("There is no formula for an adaptive policy")
            }
        }
    }

    pub fn capacity(self) -> Option<usize> {
        match self {
            Self::Blocking(capacity) | Self::Pushout(_, capacity) => Some(capacity),
            Self::Unlimited(_) | Self::Timeout(..) => None,
        }
    }

    pub fn order(self) -> Order {
        match self {
            Self::Unlimited(order) | Self::Pushout(order, _) | Self::Timeout(order, _) => order,
            Self::Blocking(_) => Order::Oldest,
        }
    }
}
