//! The `overload` model: whom to serve and whom to drop when more work arrives than servers can do
//! (Doshi and Heffes 1986), with today's thread pools, deadlines, adaptive queues, retries and bursts.

mod charts;
mod erlang;
mod explanation;
mod exponential;
mod fields;
mod general;
mod loss;
mod parameters;
mod poisson;
mod pool;
mod present;
mod rates;
mod simulator;
mod solvable;
mod solve;
mod time_scales;
mod trust;
mod verdict;

pub use parameters::Overload;

use crate::{
    input::Result,
    model::{Compute, Description},
    queueing::discipline::Discipline,
    report::{Quantity, Rows},
    simulation::{Conclusion, Measures, Run, Trace},
};

pub static MODEL: Description = Description {
    key: "overload",
    label: "Overload",
    question: "What should my server do when it is overloaded?",
    theory: "Overload control (Doshi and Heffes 1986)",
    fields: &fields::FIELDS,
    conventions: present::CONVENTIONS,
    explanation: explanation::EXPLANATION,
    presets: include_str!("presets.json"),
    quantities: &[
        Quantity::Goodput,
        Quantity::Throughput,
        Quantity::ServedFraction,
        Quantity::SuccessFraction,
        Quantity::AttemptsMean,
        Quantity::Utilization,
        Quantity::Timeout,
        Quantity::Wait,
        Quantity::Sojourn,
        Quantity::QueueLength,
        Quantity::GoodputTimeline,
        Quantity::QueueLengthTimeline,
        Quantity::RecoveryTime,
        Quantity::CollapseFraction,
        Quantity::WaitTimeline,
        Quantity::BacklogMean,
        Quantity::AbandonedFraction,
        Quantity::ServiceLevel,
        Quantity::ResponseLevel,
    ],
};

impl Compute for Overload {
    fn solve(&self, policy: usize, rows: &mut Rows) -> Result<()> {
        solve::write(self, policy, rows);
        Ok(())
    }

    fn timeout_in_force(&self, policy: usize) -> Option<f64> {
        solve::policy_in_force(self, policy).discipline.longest_wait()
    }

    fn check_simulation(&self, _: usize, run: &Run) -> Result<()> {
        simulator::check(self, run)
    }

    fn replicate(&self, policy: usize, run: &Run) -> Measures {
        simulator::replicate(self, &solve::policy_in_force(self, policy), run)
    }

    fn conclude<'a>(&'a self, policy: usize, conclusion: &mut Conclusion<'a, '_>) {
        trust::conclude(self, &solve::policy_in_force(self, policy), conclusion);
    }

    fn trace(&self, policy: usize, run: &Run) -> Trace {
        simulator::trace(self, &solve::policy_in_force(self, policy), run)
    }
}
