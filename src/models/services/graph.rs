//! What follows from who calls whom: the order of the services, their visits and their loads.

use super::design::{ByOperation, Call, Design, Operation, OperationId, Service};
use crate::{
    input::{Error, Result},
    queueing::{arrivals::Demand, discipline::Discipline, retries::Retries},
};

/// The operations, each before all that it calls. The services' `names` and each call's place in `paths` are for
/// the error about a circle.
pub fn callers_first(
    ids: &[OperationId],
    operations: &ByOperation<Operation>,
    calls: &[Call],
    names: &[String],
    paths: &[String],
) -> Result<Vec<OperationId>> {
    let mut order = Vec::new();
    let mut is_placed = operations.map(|_| false);
    for &start in ids {
        // A depth-first walk: the operations on the way here, each with the calls that are left to follow.
        let mut trail = vec![(start, operations[start].calls.clone())];
        while let Some((operation, left)) = trail.last_mut().filter(|_| !is_placed[start]) {
            let Some(call) = left.next() else {
                is_placed[*operation] = true;
                order.push(*operation);
                trail.pop();
                continue;
            };
            let to = calls[call].to;
            if let Some(first) = trail.iter().position(|(passed, _)| *passed == to) {
                let circle = trail[first..].iter().map(|(passed, _)| *passed).chain([to]);
                let circle: Vec<&str> = circle.map(|id| names[id.service].as_str()).collect();
                let cause = format!("closes a circle of calls: {}", circle.join(" → "));
                return Err(Error::at(&paths[call], cause));
            }
            if !is_placed[to] {
                trail.push((to, operations[to].calls.clone()));
            }
        }
    }
    order.reverse();
    Ok(order)
}

/// A load within rounding of 1 is 1.
pub fn rounded_load(load: f64) -> f64 {
    if (load - 1.0).abs() <= 1e-14 { 1.0 } else { load }
}

impl Design {
    /// The calls of an operation, or of the client.
    pub fn calls_of(&self, caller: Option<OperationId>) -> &[Call] {
        &self.calls[caller.map_or(&self.client, |id| &self.operations[id].calls).clone()]
    }

    /// The client and then the operations, each before all that it calls.
    pub fn callers(&self) -> impl Iterator<Item = Option<OperationId>> {
        [None].into_iter().chain(self.order.iter().copied().map(Some))
    }

    /// The `jobs` given, and all that they lead to when nothing fails. Jobs multiply down the graph.
    pub fn with_their_calls(&self, mut jobs: ByOperation<f64>) -> ByOperation<f64> {
        for &id in &self.order {
            for call in self.calls_of(Some(id)).iter().filter(|call| call.mean_count() > 0.0) {
                jobs[call.to] += jobs[id] * call.mean_count();
            }
        }
        jobs
    }

    pub fn jobs_from_client(&self) -> ByOperation<f64> {
        let mut jobs = self.operations.map(|_| 0.0);
        self.calls_of(None).iter().for_each(|call| jobs[call.to] += call.mean_count());
        self.with_their_calls(jobs)
    }

    /// For each service, the sum over its operations.
    pub fn by_service(&self, values: &ByOperation<f64>) -> Vec<f64> {
        let mut sums = vec![0.0; self.services.len()];
        self.order.iter().for_each(|&id| sums[id.service] += values[id]);
        sums
    }

    /// For each service, whether any of its operations is picked.
    fn any_by_service(&self, is_picked: &ByOperation<bool>) -> Vec<bool> {
        let counts = self.by_service(&is_picked.map(|&is| f64::from(u8::from(is))));
        counts.into_iter().map(|count| count > 0.0).collect()
    }

    pub fn jobs_per_request(&self) -> f64 {
        self.visits.iter().sum()
    }

    /// The services that some request reaches, with their numbers.
    pub fn visited(&self) -> impl Iterator<Item = (usize, &Service)> + Clone {
        self.services.iter().enumerate().filter(|(index, _)| self.visits[*index] > 0.0)
    }

    /// How often a request makes a call, when nothing fails.
    pub fn flow(&self, call: &Call) -> f64 {
        call.from.map_or(1.0, |from| self.jobs[from]) * call.mean_count()
    }

    /// The calls that some request makes.
    pub fn made_calls(&self) -> impl Iterator<Item = &Call> + Clone {
        self.calls.iter().filter(|call| self.flow(call) > 0.0)
    }

    /// The arrival rate at which a service's own work fills it.
    pub fn saturation_rate_of(&self, service: usize) -> f64 {
        self.services[service].capacity() / self.visits[service]
    }

    pub fn saturation_rate(&self) -> f64 {
        let rates = self.visited().map(|(index, _)| self.saturation_rate_of(index));
        rates.fold(f64::INFINITY, f64::min)
    }

    /// The rate of new requests. In a closed loop it is the rate if nobody had to wait.
    pub fn arrival_rate(&self) -> f64 {
        match &self.demand {
            Demand::Open { rate, .. } => *rate,
            Demand::Closed(users) => users.count as f64 / (users.think.mean() + self.idle_time()),
        }
    }

    /// The own work offered to a service, as a share of what it can do.
    pub fn load_of(&self, service: usize) -> f64 {
        rounded_load(self.arrival_rate() / self.saturation_rate_of(service))
    }

    /// The load of the busiest service.
    pub fn load(&self) -> f64 {
        self.arrival_rate() / self.saturation_rate()
    }

    /// Adds up a time along the calls. A job takes its `own` time and then its stages, each as long as its
    /// longest entry. Gives the time of a request, and that of a job at each service.
    pub fn response_times(&self, own: impl Fn(OperationId) -> f64) -> (f64, Vec<f64>) {
        let mut times = self.operations.map(|_| 0.0);
        let calling = |caller: Option<OperationId>, times: &ByOperation<f64>| -> f64 {
            let time = |call: &Call| {
                let in_turn = if call.parallel { call.probability } else { call.mean_count() };
                if in_turn > 0.0 { in_turn * (call.mean_delay() + times[call.to]) } else { 0.0 }
            };
            let stages = self.calls_of(caller).chunk_by(|_, next| next.with_previous);
            stages.map(|stage| stage.iter().map(time).fold(0.0, f64::max)).sum()
        };
        let mut by_service = vec![0.0; self.services.len()];
        for &id in self.order.iter().rev() {
            times[id] = own(id) + calling(Some(id), &times);
            if self.jobs[id] > 0.0 {
                by_service[id.service] += self.jobs[id] / self.visits[id.service] * times[id];
            }
        }
        (calling(None, &times), by_service)
    }

    /// Roughly the mean time of a request that never waits.
    pub fn idle_time(&self) -> f64 {
        let (time, _) = self.response_times(|id| self.operations[id].work.mean());
        time
    }

    fn operations_reaching(&self, chosen: impl Fn(usize) -> bool) -> ByOperation<bool> {
        let mut reaches = self.operations.map(|_| false);
        for &id in self.order.iter().rev() {
            let mut calls = self.calls_of(Some(id)).iter();
            reaches[id] =
                chosen(id.service) || calls.any(|call| call.mean_count() > 0.0 && reaches[call.to]);
        }
        reaches
    }

    /// For each service, whether it is one of the `chosen` or calls one, however indirectly.
    pub fn reaching(&self, chosen: impl Fn(usize) -> bool) -> Vec<bool> {
        self.any_by_service(&self.operations_reaching(chosen))
    }

    /// For each service, whether some of its jobs come only after one of the `chosen` has done its work.
    pub fn following(&self, chosen: impl Fn(usize) -> bool) -> Vec<bool> {
        let reaches = self.operations_reaching(&chosen);
        let mut follows = self.operations.map(|_| false);
        for caller in self.callers() {
            let mut is_held_up = caller.is_some_and(|id| follows[id] || chosen(id.service));
            for call in self.calls_of(caller).iter().filter(|call| self.flow(call) > 0.0) {
                follows[call.to] |= is_held_up || (reaches[call.to] && call.count > 1.0);
                is_held_up |= reaches[call.to];
            }
        }
        self.any_by_service(&follows)
    }

    pub fn has_retries(&self) -> bool {
        self.made_calls().any(|call| call.attempts() > 1)
    }

    pub fn has_deadlines(&self) -> bool {
        self.made_calls().any(|call| call.deadline().is_some())
    }

    /// Whether any attempt can fail.
    pub fn can_fail(&self) -> bool {
        self.has_deadlines()
            || self.visited().any(|(_, service)| service.can_fail())
            || self.made_calls().any(Call::can_refuse)
    }

    /// Whether a job can be left behind by its caller.
    pub fn can_abandon(&self) -> bool {
        self.made_calls().any(|call| {
            call.can_leave_jobs() || ((call.parallel || call.with_previous) && self.can_fail())
        })
    }

    /// Whether a request can fail for good at the instant of its start.
    pub fn can_fail_at_once(&self) -> bool {
        let users = self.demand.users().map_or(usize::MAX, |users| users.count);
        let forks = self.made_calls().any(|call| call.parallel || call.with_previous);
        let fills = |places: usize| users > places || forks || self.can_abandon();
        let fails = |call: &Call| {
            let service @ Service { queue, servers, .. } = &self.services[call.to.service];
            let refuses = service.can_lose_all_replicas()
                || queue.capacity.is_some_and(fills)
                || (queue.discipline.longest_wait() == Some(0.0) && fills(*servers));
            let pauses = call.mean_delay() > 0.0
                || call.retries.as_ref().is_some_and(Retries::always_pauses);
            call.breaker.is_some()
                || call.max_open.is_some_and(|most| fills(most as usize))
                || (refuses && !pauses)
        };
        self.calls_of(None).iter().any(fails)
    }
}
