//! A policy in the terms of a real server's settings.

use super::{
    Overload,
    parameters::{Order, Policy, Timeout},
    solve,
};

pub struct Pool {
    pub servers: usize,
    /// The jobs that all servers together finish in a unit of time.
    pub service_rate: f64,
    pub waiting_places: Option<usize>,
    pub wait: Wait,
    /// What it does beyond serving the oldest first and turning newcomers away, in words.
    pub special: Option<&'static str>,
}

/// The longest that a job may wait.
pub enum Wait {
    Unlimited,
    Given(f64),
    /// It matches a capacity, so its time is a result.
    Matched,
}

impl Overload {
    /// The time of a policy's timeout, which is solved for if it matches a capacity.
    pub fn timeout_in_force(&self, index: usize) -> Option<f64> {
        solve::timeout(self, index)
    }

    pub fn pool(&self, index: usize) -> Pool {
        let policy = self.policies[index];
        let newest = (policy.order() == Order::Newest).then_some("serving the newest first");
        // A queue that keeps standing is drained down to the target, so that is the timeout that matters.
        let (wait, special) = match policy {
            Policy::Unlimited(_) | Policy::Blocking(_) => (Wait::Unlimited, newest),
            Policy::Pushout(..) => (Wait::Unlimited, newest.or(Some("pushing the oldest out"))),
            Policy::Timeout(_, Timeout::Given(time)) => (Wait::Given(time), newest),
            Policy::Timeout(_, Timeout::Matching(_)) => (Wait::Matched, newest),
            Policy::Codel { target, .. } => (Wait::Given(target), Some("CoDel")),
            Policy::Adaptive { target, .. } => (Wait::Given(target), Some("a timeout that adapts")),
        };
        Pool {
            servers: self.servers,
            service_rate: self.servers as f64 / self.service.mean(),
            waiting_places: policy.capacity().map(|capacity| capacity - self.servers),
            wait,
            special,
        }
    }
}
