//! The `slotted` model: two priorities served in random order, one slot at a time, by a server that
//! sleeps once it has been idle for a while (Sakai, Takahashi and Hasegawa 1998).

mod collocation;
mod contour;
mod description;
mod explanation;
mod lengths;
mod means;
mod moments;
mod parameters;
mod present;
mod series;
mod simulator;
mod solve;
mod tails;
mod transforms;
mod trust;
mod verdict;

pub use description::MODEL;

use crate::{
    input::Result,
    model::Compute,
    report::Rows,
    simulation::{Conclusion, Measures, Run, Trace},
};
pub use parameters::Slotted;

impl Compute for Slotted {
    fn solve(&self, _: usize, rows: &mut Rows) -> Result<()> {
        solve::solve(self, rows);
        Ok(())
    }

    fn check_simulation(&self, _: usize, run: &Run) -> Result<()> {
        trust::check_work(self, run)
    }

    fn replicate(&self, _: usize, run: &Run) -> Measures {
        simulator::replicate(self, run)
    }

    fn conclude<'a>(&'a self, _: usize, conclusion: &mut Conclusion<'a, '_>) {
        trust::conclude(self, conclusion);
    }

    fn trace(&self, _: usize, run: &Run) -> Trace {
        simulator::trace(self, run)
    }
}
