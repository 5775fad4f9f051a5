//! What the shape of a design says about its queues: which cannot grow, and which must.
//!
//! Callers that hold a server, like users in a loop, can have only a fixed number of jobs out. The queue behind them
//! stays short however overloaded it is, and the queue in front of them grows in its place.

use super::{
    design::{Call, Design},
    graph::rounded_load,
};

impl Design {
    /// For each service, whether its callers can only ever have a bounded number of jobs at it.
    pub fn bounded(&self) -> Vec<bool> {
        let can_fail = self.can_fail();
        let mut is_open_ended = self.operations.map(|_| false);
        let mut is_bounded = vec![true; self.services.len()];
        for caller in self.callers() {
            let has_few_callers = match caller {
                None => self.demand.users().is_some(),
                Some(id) => self.services[id.service].holds_server || !is_open_ended[id],
            };
            for stage in self.calls_of(caller).chunk_by(|_, next| next.with_previous) {
                for call in stage.iter().filter(|call| self.flow(call) > 0.0) {
                    let can_fail_beside = can_fail && (call.parallel || stage.len() > 1);
                    let has_few_open = has_few_callers || call.max_open.is_some();
                    if !has_few_open || call.can_leave_jobs() || can_fail_beside {
                        is_open_ended[call.to] = true;
                        is_bounded[call.to.service] = false;
                    }
                }
            }
        }
        is_bounded
    }

    /// The load that a service's servers are sure to carry if it gets its visits. Servers that are held
    /// during calls carry those calls too, unless something can cut them short.
    pub fn sure_load_of(&self, index: usize) -> f64 {
        let own_load = self.load_of(index);
        let service = &self.services[index];
        if !service.blocks() || service.cancels || service.errors > 0.0 {
            return own_load;
        }
        let mut own_jobs = self.operations.map(|_| 0.0);
        for &id in self.order.iter().filter(|id| id.service == index) {
            own_jobs[id] = self.jobs[id];
        }
        let visits = self.by_service(&self.with_their_calls(own_jobs));
        let behind = || self.visited().filter(|&(other, _)| other != index && visits[other] > 0.0);
        let can_end_early = |call: &Call| {
            call.caller().is_some_and(|caller| visits[caller] > 0.0)
                && (call.can_leave_jobs() || call.can_refuse())
        };
        if service.faults.iter().any(|fault| fault.errors > 0.0)
            || behind().any(|(_, other)| other.can_fail() || other.cancels)
            || self.made_calls().any(can_end_early)
        {
            return own_load;
        }
        let (_, times) = self.response_times(|id| {
            self.services[id.service].least_slowdown() * self.operations[id].work.mean()
        });
        let held = visits[index] * times[index] / service.all_servers();
        let busiest =
            behind().map(|(other, own)| visits[other] / own.capacity()).fold(held, f64::max);
        own_load.max(rounded_load(self.arrival_rate() * busiest))
    }

    /// Whether neither a limit nor its callers keep a service's queue short.
    /// `bounded` is [`Self::bounded`].
    pub fn can_grow(&self, index: usize, bounded: &[bool]) -> bool {
        let service = &self.services[index];
        service.queue.is_unlimited() && !bounded[index] && service.replicas_up() > 0
    }
}
