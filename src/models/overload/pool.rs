//! A policy in the terms of a real server's settings.

use super::Overload;
use crate::present::{Pool, Wait};
use crate::queueing::discipline::{AnyDiscipline, Discipline, Order};

impl Overload {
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
