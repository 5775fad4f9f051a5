//! What follows from who calls whom: the order of the services, their visits and their loads.

use std::ops::Range;

use super::design::{Call, Design, Service};
use crate::{
    input::{Error, Result},
    queueing::{arrivals::Demand, discipline::Discipline, retries::Retries},
};

/// The services, each before all that it calls. `paths` has each call's place, for the error about a circle.
pub fn callers_first(services: &[Service], calls: &[Call], paths: &[String]) -> Result<Vec<usize>> {
    let (mut order, mut is_placed) = (Vec::new(), vec![false; services.len()]);
    for start in 0..services.len() {
        // A depth-first walk: the services on the way here, each with the calls that are left to follow.
        let mut trail = vec![(start, services[start].calls.clone())];
        while let Some((service, left)) = trail.last_mut().filter(|_| !is_placed[start]) {
            let Some(call) = left.next() else {
                is_placed[*service] = true;
                order.push(*service);
                trail.pop();
                continue;
            };
            let to = calls[call].to;
            if let Some(first) = trail.iter().position(|step| step.0 == to) {
                let circle = trail[first..].iter().map(|step| step.0).chain([to]);
                let names: Vec<&str> = circle.map(|index| services[index].name.as_str()).collect();
                let cause = format!("closes a circle of calls: {}", names.join(" → "));
                return Err(Error::at(&paths[call], cause));
            }
            if !is_placed[to] {
                trail.push((to, services[to].calls.clone()));
            }
        }
    }
    order.reverse();
    Ok(order)
}

/// Visits multiply down the graph.
pub fn visits(
    services: &[Service],
    calls: &[Call],
    client: Range<usize>,
    order: &[usize],
) -> Vec<f64> {
    let mut visits = vec![0.0; services.len()];
    let entries = client.chain(order.iter().flat_map(|&index| services[index].calls.clone()));
    for call in entries.map(|entry| &calls[entry]).filter(|call| call.mean_count() > 0.0) {
        visits[call.to] += call.from.map_or(1.0, |from| visits[from]) * call.mean_count();
    }
    visits
}

impl Design {
    pub fn jobs_per_request(&self) -> f64 {
        self.visits.iter().sum()
    }

    /// The services that some request reaches, with their numbers.
    pub fn visited(&self) -> impl Iterator<Item = (usize, &Service)> + Clone {
        self.services.iter().enumerate().filter(|(index, _)| self.visits[*index] > 0.0)
    }

    /// How often a request makes a call, when nothing fails.
    pub fn flow(&self, call: &Call) -> f64 {
        call.from.map_or(1.0, |from| self.visits[from]) * call.mean_count()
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

    /// The own work offered to a service, as a share of what it can do. Within rounding of 1 it is 1.
    pub fn load_of(&self, service: usize) -> f64 {
        let load = self.arrival_rate() / self.saturation_rate_of(service);
        if (load - 1.0).abs() <= 1e-14 { 1.0 } else { load }
    }

    /// The load of the busiest service.
    pub fn load(&self) -> f64 {
        self.arrival_rate() / self.saturation_rate()
    }

    /// Adds up a time along the calls. A job takes its `own` time and then its stages, each as long as its
    /// longest entry. Gives the time of a request, and that of a job at each service.
    pub fn response_times(&self, own: impl Fn(usize) -> f64) -> (f64, Vec<f64>) {
        let mut times = vec![0.0; self.services.len()];
        let calling = |entries: Range<usize>, times: &[f64]| -> f64 {
            let time = |call: &Call| {
                let in_turn = if call.parallel { call.probability } else { call.mean_count() };
                if in_turn > 0.0 { in_turn * (call.mean_delay() + times[call.to]) } else { 0.0 }
            };
            let stages = self.calls[entries].chunk_by(|_, next| next.with_previous);
            stages.map(|stage| stage.iter().map(time).fold(0.0, f64::max)).sum()
        };
        for &index in self.order.iter().rev() {
            times[index] = own(index) + calling(self.services[index].calls.clone(), &times);
        }
        (calling(self.client.clone(), &times), times)
    }

    /// Roughly the mean time of a request that never waits.
    pub fn idle_time(&self) -> f64 {
        self.response_times(|index| self.services[index].work.mean()).0
    }

    /// For each service, whether it is one of the `chosen` or calls one, however indirectly.
    pub fn reaching(&self, chosen: impl Fn(usize) -> bool) -> Vec<bool> {
        let mut reaches = vec![false; self.services.len()];
        for &index in self.order.iter().rev() {
            let mut calls = self.calls[self.services[index].calls.clone()].iter();
            reaches[index] =
                chosen(index) || calls.any(|call| call.mean_count() > 0.0 && reaches[call.to]);
        }
        reaches
    }

    /// For each service, whether some of its jobs come only after one of the `chosen` has done its work.
    pub fn following(&self, chosen: impl Fn(usize) -> bool) -> Vec<bool> {
        let (reaches, mut follows) = (self.reaching(&chosen), vec![false; self.services.len()]);
        for caller in [None].into_iter().chain(self.order.iter().copied().map(Some)) {
            let entries = caller.map_or(&self.client, |index| &self.services[index].calls);
            let mut is_held_up = caller.is_some_and(|index| follows[index] || chosen(index));
            for call in self.calls[entries.clone()].iter().filter(|call| self.flow(call) > 0.0) {
                follows[call.to] |= is_held_up || (reaches[call.to] && call.count > 1.0);
                is_held_up |= reaches[call.to];
            }
        }
        follows
    }

    pub fn has_retries(&self) -> bool {
        self.made_calls().any(|call| call.attempts() > 1)
    }

    pub fn has_deadlines(&self) -> bool {
        self.made_calls().any(|call| call.deadline().is_some())
    }

    /// Whether any attempt can fail.
    pub fn can_fail(&self) -> bool {
        let fails = |service: &Service| {
            !service.queue.is_unlimited()
                || service.errors > 0.0
                || service.faults.iter().any(|fault| fault.errors > 0.0)
        };
        self.has_deadlines()
            || self.visited().any(|(_, service)| fails(service))
            || self.made_calls().any(|call| call.breaker.is_some())
    }

    /// Whether a job can be left behind by its caller.
    pub fn can_abandon(&self) -> bool {
        self.made_calls().any(|call| {
            call.deadline().is_some()
                || call.hedge.is_some()
                || call.quorum.is_some()
                || ((call.parallel || call.with_previous) && self.can_fail())
        })
    }

    /// Whether a request can fail for good at the instant of its start.
    pub fn can_fail_at_once(&self) -> bool {
        let users = self.demand.users().map_or(usize::MAX, |users| users.count);
        let forks = self.made_calls().any(|call| call.parallel || call.with_previous);
        let fills = |places: usize| users > places || forks || self.can_abandon();
        let fails = |call: &Call| {
            let Service { queue, servers, .. } = &self.services[call.to];
            let refuses = queue.capacity.is_some_and(fills)
                || (queue.discipline.longest_wait() == Some(0.0) && fills(*servers));
            let pauses = call.mean_delay() > 0.0
                || call.retries.as_ref().is_some_and(Retries::always_pauses);
            call.breaker.is_some() || (refuses && !pauses)
        };
        self.calls[self.client.clone()].iter().any(fails)
    }
}
