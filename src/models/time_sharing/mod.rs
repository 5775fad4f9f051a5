//! The `time-sharing` model: classes of jobs share one server, whole or in slices.
//!
//! Sizes, quanta and overheads are divided by the speed as they are read, so everything here is a time.

mod class_rows;
mod explanation;
pub mod fields;
mod interpolation;
mod orders;
mod parameters;
mod policy;
mod present;
mod simulator;
mod solve;
mod stability;
mod two_stage;
mod variance;

use crate::{
    input::{Error, Result},
    model::{Compute, Description},
    report::{Quantity, Rows},
    simulation::{Conclusion, Measures, Run, Trace},
};
pub use parameters::TimeSharing;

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
