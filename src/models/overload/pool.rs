//! A policy in the terms of a real server's settings.

use super::Overload;
use crate::present::{ServerSettings, Wait};
use crate::queueing::discipline::{AnyDiscipline, Discipline, Order};

/// The share of service times that may be too long for a request that has waited its useful wait.
const SLOW_SERVICES: f64 = 0.1;

impl Overload {
    fn useful_wait(&self) -> Option<f64> {
        let less_service = |deadline: f64| {
            (deadline - self.service.tail_inverse(SLOW_SERVICES)).max(deadline / 2.0)
        };
        let by_limit = self.limit.as_ref().map(|limit| {
            let median = limit.law.tail_inverse(0.5);
            if limit.covers_service { less_service(median) } else { median }
        });
        by_limit.into_iter().chain(self.overall_deadline().map(less_service)).reduce(f64::min)
    }

    pub fn pool(&self, index: usize) -> ServerSettings {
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
        ServerSettings {
            servers: self.servers,
            service_rate: self.servers as f64 / self.service.mean(),
            useful_wait: self.useful_wait(),
            waiting_places: policy.capacity.map(|capacity| capacity - self.servers),
            wait,
            special,
        }
    }
}
