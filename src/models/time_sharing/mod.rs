//! The `time-sharing` model: classes of jobs share one server, whole or in slices.
//!
//! Sizes, quanta and overheads are divided by the speed as they are read, so everything here is a time.

mod class_rows;
mod explanation;
pub mod fields;
mod interpolation;
mod orders;
mod policy;
mod present;
mod simulator;
mod solve;
mod stability;
mod two_stage;
mod variance;

use std::sync::OnceLock;

use policy::Policy;
use simulator::{Regime, Simulator};

use crate::{
    input::{Error, Node, Result},
    model::{Compute, Description},
    queueing::classes::Traffic,
    report::{Quantity, Rows},
    simulation::{Conclusion, Measures, Run, Trace},
};

/// Queue lengths whose shares of time are always reported, from 0 up.
const REPORTED_LENGTHS: usize = 21;

pub static MODEL: Description = Description {
    key: "time-sharing",
    label: "Time slices",
    question: "How long should a time slice be?",
    theory: "Round robin (Fleming 1984) and priority plus round robin (Doshi and Rege 1985)",
    fields: &fields::FIELDS,
    conventions: present::CONVENTIONS,
    explanation: explanation::EXPLANATION,
    presets: include_str!("presets.json"),
    quantities: &[
        Quantity::Delay,
        Quantity::Wait,
        Quantity::Sojourn,
        Quantity::Service,
        Quantity::Utilization,
        Quantity::SaturationLoad,
        Quantity::FirstWait,
        Quantity::PassWaitMean,
        Quantity::WaitLightTrafficSlope,
        Quantity::PriorityUtilization,
        Quantity::PriorityQueueLength,
        Quantity::RrQueueLength,
        Quantity::RrSojournMean,
        Quantity::Cycle,
        Quantity::BusyPeriod,
    ],
};

#[derive(Clone, Debug)]
pub struct TimeSharing {
    pub traffic: Traffic,
    policies: Vec<Policy>,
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

    fn simulator(&self, index: usize) -> Simulator<'_> {
        let (traffic, policy) = (&self.traffic, &self.policies[index]);
        let regime = self.regimes[index].get_or_init(|| Regime::new(traffic, policy));
        Simulator { traffic, policy, regime }
    }
}

impl Compute for TimeSharing {
    fn solve(&self, policy: usize, rows: &mut Rows) -> Result<()> {
        solve::solve(&self.traffic, &self.policies[policy], rows)
    }

    fn delay_by_size(&self, policy: usize, sizes: &[f64]) -> Result<Vec<Option<f64>>> {
        if let Some(size) = sizes.iter().find(|size| !(0.0..1e100).contains(*size)) {
            return Err(Error::new(format!("a job cannot have the size {size}")));
        }
        self.policies[policy].delays_by_size(&self.traffic, sizes)
    }

    fn check_simulation(&self, policy: usize, run: &Run) -> Result<()> {
        self.simulator(policy).check(run)
    }

    fn replicate(&self, policy: usize, run: &Run) -> Measures {
        self.simulator(policy).run(run, &mut ())
    }

    fn conclude<'a>(&'a self, policy: usize, conclusion: &mut Conclusion<'a, '_>) {
        self.simulator(policy).conclude(conclusion);
    }

    fn trace(&self, policy: usize, run: &Run) -> Trace {
        let mut trace = Trace::default();
        self.simulator(policy).run(run, &mut trace);
        trace
    }
}

#[cfg(test)]
mod tests;
