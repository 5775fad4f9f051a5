//! A policy in the terms of a real server's settings.

use super::{Overload, solve};
use crate::queueing::discipline::{AnyDiscipline, Discipline, Order};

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
        solve::policy_in_force(self, index).discipline.longest_wait()
    }

    pub fn pool(&self, index: usize) -> Pool {
        let policy = self.policies[index];
        let discipline = policy.discipline;
        let special = match discipline {
            AnyDiscipline::Codel(_) => Some("CoDel"),
            AnyDiscipline::Adaptive(_) => Some("a timeout that adapts"),
            AnyDiscipline::InOrder(_) | AnyDiscipline::Timeout(_) => match policy.usual_order() {
                Order::Newest => Some("serving the newest first"),
                Order::Oldest => discipline.pushes_out().then_some("pushing the oldest out"),
            },
        };
        let wait = match discipline {
            AnyDiscipline::Timeout(timeout) if timeout.matches.is_some() => Wait::Matched,
            _ => discipline.longest_wait().map_or(Wait::Unlimited, Wait::Given),
        };
        Pool {
            servers: self.servers,
            service_rate: self.servers as f64 / self.service.mean(),
            waiting_places: policy.capacity.map(|capacity| capacity - self.servers),
            wait,
            special,
        }
    }
}
