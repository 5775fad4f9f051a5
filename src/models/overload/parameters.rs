//! A checked `overload` scenario.

use std::sync::OnceLock;

use crate::{
    distribution::Distribution,
    input::{Node, Result},
    queueing::{
        arrivals::{Burst, Demand},
        discipline::{Discipline, Order, Policy},
        experiment::{self, Experiment},
        retries::Retries,
    },
};

/// How long a job stays worth serving.
#[derive(Clone, Debug)]
pub struct Limit {
    pub law: Distribution,
    /// Whether it is a deadline, which the service counts toward, or a patience, which only the wait does.
    pub covers_service: bool,
}

#[derive(Clone, Debug)]
pub struct Overload {
    pub(super) demand: Demand,
    /// The long-run rate of new requests. In a closed loop it is the rate if nobody had to wait.
    pub(super) arrival_rate: f64,
    pub(super) service: Distribution,
    pub(super) servers: usize,
    pub(super) limit: Option<Limit>,
    /// How long a job waits before it hangs up.
    pub(super) abandon: Option<Distribution>,
    /// Whether a server drops a job whose limit has run out, instead of serving it.
    pub(super) cancels: bool,
    pub(super) retries: Option<Retries>,
    pub(super) burst: Option<Burst>,
    /// The length of a run that is followed over time.
    pub(super) duration: Option<f64>,
    pub(super) policies: Vec<Policy>,
    /// Each policy's matched timeout, kept so that replications do not search for it again.
    pub(super) matched: Vec<OnceLock<f64>>,
}

impl Overload {
    pub fn read(scenario: &Node) -> Result<Self> {
        let servers = scenario.get("servers").whole() as usize;
        let policies = scenario.get("policies").items();
        let policies = policies.iter().map(|policy| Policy::read(policy, servers));
        let policies = policies.collect::<Result<Vec<_>>>()?;
        let duration = scenario.get("simulation").find("duration").map(|node| node.number());
        let burst = scenario.find("burst").map(|node| Burst::read(&node, duration)).transpose()?;
        let demand = Demand::read(scenario)?;
        let service = Distribution::read_work(&scenario.get("service"))?;
        let model = Self {
            arrival_rate: match &demand {
                Demand::Open { rate, .. } => *rate,
                Demand::Closed(users) => users.count as f64 / (users.think.mean() + service.mean()),
            },
            demand,
            service,
            servers,
            limit: Limit::read(scenario)?,
            abandon: scenario.find("abandon").map(|node| Distribution::read(&node)).transpose()?,
            cancels: scenario.get("cancels").value() == true,
            retries: scenario.find("retries").map(|node| Retries::read(&node)).transpose()?,
            burst,
            duration: experiment::duration(duration, burst.map(|burst| burst.time())),
            matched: vec![OnceLock::new(); policies.len()],
            policies,
        };
        if model.demand.users().is_some_and(|users| users.think.mean() == 0.0)
            && model.can_fail_at_once()
        {
            return Err(scenario.get("users").get("think").error(
                "is 0, but a request can also fail in no time here, so time would stand still; give the users a think time",
            ));
        }
        Ok(model)
    }

    /// A load within rounding of 1 is 1, since 0.05 × 20 is meant to be.
    pub fn load(&self) -> f64 {
        let load = self.arrival_rate * self.service.mean() / self.servers as f64;
        if (load - 1.0).abs() <= 1e-14 { 1.0 } else { load }
    }

    pub(super) fn experiment(&self) -> Experiment<'_> {
        let rate = match self.demand.users() {
            Some(users) if self.can_fail_at_once() => users.count as f64 / users.think.mean(),
            _ => self.arrival_rate,
        };
        Experiment {
            demand: &self.demand,
            rate,
            burst: self.burst,
            incident: self.burst.map(|burst| burst.time()),
            incident_noun: "burst",
            duration: self.duration,
        }
    }

    /// The most attempts that one request makes.
    pub(super) fn attempts(&self) -> u32 {
        self.retries.as_ref().map_or(1, |retries| retries.attempts)
    }

    pub(super) fn deadline(&self) -> Option<&Distribution> {
        self.limit.as_ref().filter(|limit| limit.covers_service).map(|limit| &limit.law)
    }

    /// The deadline for all attempts together.
    pub(super) fn overall_deadline(&self) -> Option<f64> {
        self.retries.as_ref().map(|retries| retries.within).filter(|time| time.is_finite())
    }

    /// Whether a served job can be of no use, so that goodput differs from throughput.
    pub(super) fn has_stale_jobs(&self) -> bool {
        self.limit.is_some() || self.overall_deadline().is_some()
    }

    /// Whether a user of a closed loop can fail for good at the instant of sending.
    pub(super) fn can_fail_at_once(&self) -> bool {
        let users = self.demand.users().map_or(usize::MAX, |users| users.count);
        // A user who has given up leaves a job behind, so there can be more jobs than users.
        let leaves_jobs = self.deadline().is_some() || self.overall_deadline().is_some();
        let fills = |capacity: usize| leaves_jobs || users > capacity;
        let refuses = |policy: &Policy| {
            policy.capacity.is_some_and(fills)
                || (policy.discipline.longest_wait() == Some(0.0) && fills(self.servers))
        };
        let is_ever_zero = |law: &Distribution| law.tail(0.0) < 1.0;
        let fails = self.policies.iter().any(refuses)
            || self.deadline().is_some_and(is_ever_zero)
            || (self.abandon.as_ref().is_some_and(is_ever_zero) && fills(self.servers));
        fails && !self.retries.as_ref().is_some_and(Retries::always_pauses)
    }

    /// The patience after which a waiting job takes no server's time, under this policy.
    pub(super) fn leaves_after(&self, policy: &Policy) -> Option<&Distribution> {
        let is_cancelled = self.cancels && policy.usual_order() == Order::Oldest;
        self.abandon.as_ref().or(self
            .limit
            .as_ref()
            .filter(|_| is_cancelled)
            .map(|limit| &limit.law))
    }

    /// Whether the queue grows without limit, even before any retries.
    pub(super) fn is_unstable(&self, policy: &Policy) -> bool {
        policy.is_unlimited()
            && self.load() >= 1.0
            && self.demand.users().is_none()
            && self.leaves_after(policy).is_none()
    }

    /// The capacity of one fast server that has as many waiting places as these servers with `capacity`.
    pub(super) fn pooled_capacity(&self, capacity: usize) -> usize {
        capacity - self.servers + 1
    }
}

impl Limit {
    fn read(scenario: &Node) -> Result<Option<Self>> {
        let covers_service = scenario.find("deadline").is_some();
        let law = scenario.find("deadline").or(scenario.find("patience"));
        law.map(|law| Ok(Self { law: Distribution::read(&law)?, covers_service })).transpose()
    }
}
