//! How long a scenario takes to settle and to forget its state, roughly, and the standard stall.

use super::Overload;
use crate::{
    distribution::Distribution,
    queueing::{
        arrivals::Demand,
        discipline::{Discipline, Order, Policy},
        experiment::{Pace, RETRY_GENERATIONS, Stall},
    },
};

/// The fewest requests before the standard stall, and after it before a system counts as collapsed.
const REQUESTS_AROUND_A_STALL: f64 = 10_000.0;

/// Each is a number of new requests.
pub struct TimeScales {
    /// Over how many the queue forgets its state.
    pub relaxation: f64,
    /// How many it takes to fill an overloaded queue.
    pub filling: f64,
    /// How many it takes until the servers, and the users, are as busy as in the long run.
    pub starting: f64,
    /// How many it takes until as many clients are in backoff as in the long run.
    pub backoff: f64,
}

/// The longest of some times, or that of all but one in a hundred if there is no longest.
fn longest(law: &Distribution) -> f64 {
    if law.max().is_finite() { law.max() } else { law.tail_inverse(0.01) }
}

impl Overload {
    /// The rate of new requests. In a closed loop the servers set a bound on it.
    fn request_rate(&self) -> f64 {
        let is_bounded = self.demand.users().is_some() && !self.can_fail_at_once();
        self.arrival_rate / if is_bounded { self.load().max(1.0) } else { 1.0 }
    }

    /// The longest that an attempt lasts before a client or the policy ends it.
    fn longest_deadline(&self, policy: &Policy) -> Option<f64> {
        let times = [
            self.deadline().map(longest),
            self.overall_deadline(),
            self.abandon.as_ref().map(longest),
            policy.discipline.longest_wait(),
        ];
        times.into_iter().flatten().max_by(f64::total_cmp)
    }

    /// Roughly the longest time from a request's first attempt to its last.
    fn retry_span(&self, policy: &Policy) -> f64 {
        let attempt = self.longest_deadline(policy).unwrap_or(0.0);
        self.retries.as_ref().map_or(0.0, |retries| retries.longest_span(attempt))
    }
}

impl TimeScales {
    /// `attempts` is the mean number that a request makes.
    pub fn new(model: &Overload, policy: &Policy, attempts: f64) -> Self {
        let rate = model.request_rate();
        let load = model.load() * if policy.is_unlimited() { 1.0 } else { attempts };
        let patience = model
            .leaves_after(policy)
            .map(|law| law.mean().max(law.tail_inverse((1.0 / load).min(0.99))));
        let timeout = [policy.discipline.longest_wait(), patience]
            .into_iter()
            .flatten()
            .min_by(f64::total_cmp);
        let capacity = [policy.capacity, model.demand.users().map(|users| users.count)]
            .into_iter()
            .flatten()
            .min();

        // How far the queue can roam, in jobs, and the arrivals that it takes to fill when overloaded.
        let by_capacity = capacity.map(|capacity| {
            let places = capacity.saturating_sub(model.servers) as f64;
            (places, places * load / (load - 1.0))
        });
        let by_timeout = timeout.map(|timeout| match policy.usual_order() {
            Order::Newest => (2.0 * (rate * timeout).sqrt(), rate * timeout),
            Order::Oldest => (rate * timeout / load, rate * timeout * load / (load - 1.0)),
        });
        let (room, filling) = [by_capacity, by_timeout]
            .into_iter()
            .flatten()
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .unwrap_or((f64::INFINITY, 0.0));

        let (dispersion, own_relaxation, thinking) = match &model.demand {
            Demand::Open { traffic, .. } => {
                (traffic.dispersion(rate), rate * traffic.process.relaxation_time(), 0.0)
            }
            Demand::Closed(users) => (1.0, users.count as f64, users.think.settling_time()),
        };
        let variability = dispersion + model.service.variance() / model.service.mean().powi(2);
        let free_roaming = if variability > 0.0 { variability / (1.0 - load).powi(2) } else { 0.0 };
        let bounded_roaming = room * room / variability.clamp(1.0, 2.0) / 2.0;
        let roaming = if model.demand.users().is_some() {
            0.0
        } else {
            load * free_roaming.min(bounded_roaming)
        };
        let serving = model.servers as f64
            * model.load().min(rate / model.arrival_rate * model.load())
            * variability
            / 2.0;
        let hanging_up =
            patience.filter(|_| load > 1.0).map_or(0.0, |time| (rate * time).min(room * load));
        Self {
            relaxation: roaming.max(serving).max(own_relaxation).max(hanging_up),
            // Near a load of 1 it is chance that fills the queue, not the surplus.
            filling: if load > 1.0 {
                filling.min(room * room * load + rate * timeout.unwrap_or(0.0))
            } else {
                0.0
            },
            starting: rate * (model.service.settling_time() + thinking),
            backoff: RETRY_GENERATIONS * rate * model.retry_span(policy),
        }
    }
}

/// There is a standard stall if clients retry and the scenario has no burst.
pub fn standard_stall(model: &Overload, policy: &Policy) -> Option<Stall> {
    if model.attempts() < 2 || model.burst.is_some() {
        return None;
    }
    let rate = model.request_rate();
    let scales = TimeScales::new(model, policy, 1.0);
    let attempts = f64::from(model.attempts());
    Some(Stall::standard(&Pace {
        rate,
        cycle: model.demand.cycle(),
        settling_time: (2.0 * (scales.filling + scales.starting) + scales.backoff) / rate,
        fewest_requests: REQUESTS_AROUND_A_STALL,
        longest_deadline: model.longest_deadline(policy),
        mean_service: model.service.mean(),
        aftermath: model.retry_span(policy),
        usual_jobs: if model.load() < 1.0 { 1.0 } else { attempts },
        most_jobs: attempts,
    }))
}
