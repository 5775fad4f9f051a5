//! A policy in the terms of a real server's settings.

use super::Overload;
use crate::present::ServerSettings;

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
        let service_rate = self.servers as f64 / self.service.mean();
        let settings = ServerSettings::of(self.policies[index], self.servers, service_rate);
        ServerSettings { useful_wait: self.useful_wait(), ..settings }
    }
}
