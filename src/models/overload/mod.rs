//! The `overload` model. It is declared, but refuses every scenario.

use super::{Compute, Description};
use crate::{
    input::{Node, Result},
    report::Rows,
    simulation::{Conclusion, Measures, Run, Trace},
};

pub static MODEL: Description = Description {
    key: "overload",
    label: "Overload",
    question: "What should my server do when it is overloaded?",
    theory: "Overload control (Doshi and Heffes 1986)",
    fields: &[],
    quantities: &[],
    explanation: &[],
};

#[derive(Clone, Debug)]
pub struct Overload;

impl Overload {
    pub fn read(scenario: &Node) -> Result<Self> {
        Err(scenario.get("model").error("is not implemented"))
    }

    pub fn load(&self) -> f64 {
        unreachable!()
    }

    pub fn mean_job_time(&self) -> f64 {
        unreachable!()
    }
}

impl Compute for Overload {
    fn solve(&self, _: usize, _: &mut Rows) -> Result<()> {
        unreachable!()
    }

    fn replicate(&self, _: usize, _: &Run) -> Measures {
        unreachable!()
    }

    fn conclude<'a>(&'a self, _: usize, _: &mut Conclusion<'a, '_>) {}

    fn trace(&self, _: usize, _: &Run) -> Trace {
        unreachable!()
    }
}
