//! The `trunk` model: messages come byte by byte over access lines, and share one link in packets and
//! frames (Fraser and Morgan 1984).
//!
//! Inside the model, times are in byte times: what the trunk takes to send one byte.

mod backlog;
mod description;
mod explanation;
mod lengths;
mod parameters;
mod present;
mod simulator;
mod solve;
mod sources;
mod totals;
mod trust;
mod warm_up;

pub use description::MODEL;

use crate::{
    input::Result,
    model::Compute,
    report::Rows,
    simulation::{Conclusion, Measures, Run, Trace},
};
pub use parameters::Trunk;

impl Compute for Trunk {
    fn solve(&self, policy: usize, rows: &mut Rows) -> Result<()> {
        solve::solve(self, &self.policies[policy], rows);
        Ok(())
    }

    fn check_simulation(&self, policy: usize, run: &Run) -> Result<()> {
        trust::check_work(self, &self.policies[policy], run)
    }

    fn replicate(&self, policy: usize, run: &Run) -> Measures {
        simulator::simulate::<()>(self, &self.policies[policy], run, warm_up::given(self, run)).0
    }

    fn conclude<'a>(&'a self, policy: usize, conclusion: &mut Conclusion<'a, '_>) {
        trust::conclude(self, &self.policies[policy], conclusion);
    }

    fn trace(&self, policy: usize, run: &Run) -> Trace {
        simulator::simulate(self, &self.policies[policy], run, 0.0).1
    }
}
