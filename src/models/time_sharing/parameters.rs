//! A checked `time-sharing` scenario.

use std::sync::OnceLock;

use super::{
    policy::Policy,
    simulator::{Regime, Simulator},
};
use crate::{
    input::{Node, Result},
    queueing::classes::Traffic,
};

#[derive(Clone, Debug)]
pub struct TimeSharing {
    pub traffic: Traffic,
    pub policies: Vec<Policy>,
    /// For each policy; found when it is first simulated.
    regimes: Vec<OnceLock<Regime>>,
}

impl TimeSharing {
    pub fn read(scenario: &Node) -> Result<Self> {
        let traffic = Traffic::read(scenario)?;
        let policies = scenario.get("policies").items();
        let regimes = vec![OnceLock::new(); policies.len()];
        let policies = policies.iter().map(|policy| Policy::read(policy, traffic.speed));
        let policies = policies.collect::<Result<_>>()?;
        Ok(Self { traffic, policies, regimes })
    }

    pub fn load(&self) -> f64 {
        self.traffic.load()
    }

    pub fn mean_job_time(&self) -> f64 {
        self.traffic.load() / self.traffic.rate()
    }

    pub fn simulator(&self, index: usize) -> Simulator<'_> {
        let traffic = &self.traffic;
        let policy = &self.policies[index];
        let regime = self.regimes[index].get_or_init(|| Regime::new(traffic, policy));
        Simulator { traffic, policy, regime }
    }
}
