//! How long a design takes to settle and to forget its state, roughly, and the standard stall.

use super::{
    design::{Call, Design},
    simulator::counter,
};
use crate::{
    queueing::{
        arrivals::Demand,
        discipline::Discipline,
        experiment::{Pace, RETRY_GENERATIONS, Stall},
    },
    simulation::PooledRuns,
};

/// A warm-up covers this many relaxation times.
const SPANS_FOR_A_WARM_UP: f64 = 3.0;
/// A shared CPU stretches a job by 1/(1 − load). Past this load, the rules for a full queue take over.
const HIGHEST_STRETCHING_LOAD: f64 = 0.9;
/// The fewest jobs, and requests, before the standard stall and after it.
const JOBS_AROUND_A_STALL: f64 = 30_000.0;
const REQUESTS_AROUND_A_STALL: f64 = 1000.0;

impl Design {
    /// Roughly the rate of new requests. In a closed loop the servers set a bound on it, unless they refuse.
    pub fn request_rate(&self) -> f64 {
        match &self.demand {
            Demand::Open { rate, .. } => *rate,
            Demand::Closed(users) if self.can_fail_at_once() => {
                users.count as f64 / users.think.mean()
            }
            Demand::Closed(_) if self.can_fail() => self.arrival_rate(),
            Demand::Closed(_) => self.arrival_rate().min(self.saturation_rate()),
        }
    }

    /// The longest that an attempt lasts before its caller or a queue ends it.
    fn longest_deadline(&self) -> Option<f64> {
        let within = |call: &Call| call.retries.as_ref().map(|retries| retries.within);
        let of_calls = self.made_calls().flat_map(|call| [call.timeout, within(call)]);
        let of_queues = self.visited().map(|(_, service)| service.queue.discipline.longest_wait());
        of_calls.chain(of_queues).flatten().filter(|time| time.is_finite()).reduce(f64::max)
    }

    /// Roughly the longest time from a call's first attempt to its last.
    fn retry_span(&self) -> f64 {
        let span = |call: &Call| {
            let in_queue = self.services[call.to.service].queue.discipline.longest_wait();
            Some(call.retries.as_ref()?.longest_span(call.deadline().or(in_queue).unwrap_or(0.0)))
        };
        self.made_calls().filter_map(span).fold(0.0, f64::max)
    }

    /// Roughly how many times as long a slow replica, a limit and the other jobs on a CPU make a job's work.
    fn stretch(&self, index: usize) -> f64 {
        let service = &self.services[index];
        let on_the_cpu = service.cpu.map_or(1.0, |cpu| {
            let alone = 1.0 / cpu.capacity(1);
            1.0 - cpu.share
                + cpu.share * alone / (1.0 - self.load_of(index).min(HIGHEST_STRETCHING_LOAD))
        });
        service.worst_slowdown().max(1.0) * on_the_cpu
    }

    /// The time until the servers, and the users, are as busy as in the long run.
    pub fn starting_time(&self) -> f64 {
        let settling = self
            .visited()
            .map(|(index, service)| self.stretch(index) * service.work.settling_time());
        let delays =
            self.made_calls().filter_map(|call| Some(call.delay.as_ref()?.settling_time()));
        let thinking = self.demand.users().map_or(0.0, |users| users.think.settling_time());
        2.0 * self.idle_time() + settling.chain(delays).fold(0.0, f64::max) + thinking
    }

    /// The time until as many calls are in backoff as in the long run.
    pub fn backoff_time(&self) -> f64 {
        RETRY_GENERATIONS * self.retry_span()
    }

    /// The time until every autoscaler has found its fleet's size.
    pub fn scaling_time(&self) -> f64 {
        let autoscalers = self.visited().filter_map(|(_, service)| service.autoscale);
        autoscalers.map(|autoscale| autoscale.settling_time()).fold(0.0, f64::max)
    }

    /// The longest pause of a breaker.
    pub fn longest_pause(&self) -> f64 {
        self.made_calls().filter_map(|call| Some(call.breaker?.pause)).fold(0.0, f64::max)
    }
}

/// What a run has seen of one service. Retries, drops and held servers make its load hard to foresee.
pub struct Seen {
    pub visits: f64,
    pub utilization: f64,
    /// The utilization of its servers or its CPUs, whichever is higher, if no job were dropped.
    pub load: f64,
    pub present: f64,
    variance: f64,
    /// The mean number of replicas that are up.
    replicas: f64,
}

impl Seen {
    pub fn new(pool: &PooledRuns, service: usize) -> Self {
        let total = |name| pool.counter(&counter::of(name, service));
        let mean = |name| pool.mean(&counter::of(name, service));
        Self {
            visits: total(counter::ARRIVED) / pool.counter(counter::REQUESTS),
            utilization: mean(counter::BUSY),
            load: mean(counter::BUSY).max(mean(counter::CPU_BUSY)) * total(counter::ARRIVED)
                / total(counter::STARTED).max(1.0),
            present: mean(counter::PRESENT),
            variance: mean(counter::VARIANCE),
            replicas: mean(counter::REPLICAS),
        }
    }
}

/// One service's, each as a number of new requests.
#[derive(Clone, Copy, Default)]
pub struct TimeScales {
    /// How many give one independent look at its queues.
    pub relaxation: f64,
    /// How many it takes them to forget that they started empty.
    pub settling: f64,
}

impl TimeScales {
    pub fn new(design: &Design, index: usize, seen: &Seen) -> Self {
        let service = &design.services[index];
        let Seen { visits, load, .. } = *seen;
        if visits == 0.0 {
            return Self::default();
        }
        let dispersion = match &design.demand {
            Demand::Open { rate, traffic } => traffic.dispersion(*rate),
            Demand::Closed(_) => 1.0,
        };
        // Replicas that a balancer keeps level act as one queue.
        let is_level = !service.balancer.is_blind();
        let replicas = if seen.replicas > 0.0 { seen.replicas } else { service.working_replicas() };
        let queues = if is_level { 1.0 } else { replicas };
        let spread = service.work.variance() / service.work.mean().powi(2);
        let variability = 1.0 + spread + (dispersion * visits - visits.min(1.0)).max(0.0) / queues;
        // In arrivals at one queue. Where a limit, a timeout or a pool upstream keeps a queue from roaming
        // freely, the spread of its length tells how far it goes.
        let load =
            if is_level { load } else { load.max(slowest_replica_load(design, index, seen)) };
        let free_roaming = variability / (1.0 - load).powi(2);
        let roaming = free_roaming.min(4.5 * seen.variance / queues / variability.clamp(1.0, 2.0));
        let serving = seen.utilization * (replicas * service.servers as f64) * (1.0 + spread) / 2.0;
        let filling = if load > 1.0 { seen.present * (load / (load - 1.0)).min(10.0) } else { 0.0 };
        let relaxation = (load.min(1.0) * roaming).max(serving / queues) / visits;
        let settling =
            (SPANS_FOR_A_WARM_UP * queues * load.min(1.0) * roaming + 1.5 * filling) / visits;
        // Each period of a CPU limit is one look at a replica.
        let limit = service.cpu.and_then(|cpu| cpu.limit);
        let in_a_period = limit.map_or(0.0, |limit| design.request_rate() * limit.period);
        Self {
            // Separate queues are separate looks, but each has to settle.
            relaxation: relaxation.max(in_a_period / replicas),
            settling: settling.max(SPANS_FOR_A_WARM_UP * in_a_period),
        }
    }

    pub fn max(self, other: Self) -> Self {
        Self {
            relaxation: self.relaxation.max(other.relaxation),
            settling: self.settling.max(other.settling),
        }
    }
}

/// The load of the replica that faults slow most, if each gets an equal share of the visits seen.
fn slowest_replica_load(design: &Design, index: usize, seen: &Seen) -> f64 {
    let service = &design.services[index];
    seen.load * service.pooled_capacity() / service.capacity()
}

/// There is a standard stall if calls are retried and the design has no burst or passing fault.
pub fn standard_stall(design: &Design) -> Option<Stall> {
    if !design.has_retries() || design.shock().is_some() {
        return None;
    }
    let jobs = design.jobs_per_request().max(1.0);
    let attempts = f64::from(design.made_calls().map(Call::attempts).max().unwrap_or(1));
    Some(Stall::standard(&Pace {
        rate: design.request_rate(),
        cycle: design.demand.cycle(),
        settling_time: 2.0 * design.starting_time()
            + design.backoff_time()
            + 2.0 * design.scaling_time(),
        fewest_requests: (JOBS_AROUND_A_STALL / jobs.max(3.0)).max(REQUESTS_AROUND_A_STALL),
        longest_deadline: design.longest_deadline(),
        mean_service: design.visited().map(|(_, service)| service.work.mean()).fold(0.0, f64::max),
        aftermath: design.retry_span() + design.longest_pause(),
        usual_jobs: jobs,
        most_jobs: jobs * attempts,
    }))
}
