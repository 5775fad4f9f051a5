//! What a model must provide: its description, what it says about a scenario, and what it computes.

use crate::{
    input::{Field, Node, Result},
    present::{
        ChartSpec, Column, Conventions, Diagram, Figures, Kink, KnobHint, Outline, Parts, Place,
        Summary, Varied, Verdict,
    },
    report::{Quantity, Rows},
    simulation::{Conclusion, Journeys, Measures, Run, Trace},
};

/// What is known of a model before any scenario is given.
pub struct Description {
    /// The scenario's `model`.
    pub key: &'static str,
    /// Its short name on the page.
    pub label: &'static str,
    /// The question that it answers.
    pub question: &'static str,
    /// The theory's name, with the authors and years of its papers.
    pub theory: &'static str,
    /// Its keys, `policies` among them.
    pub fields: &'static [Field],
    /// Everything that it can report.
    pub quantities: &'static [Quantity],
    pub conventions: Conventions,
    /// "How this is calculated".
    pub explanation: &'static [Passage],
    /// Its worked examples, as JSON. It opens with the first.
    pub presets: &'static str,
}

/// A part of a model's explanation, for a reader who has seen no queueing paper.
pub struct Passage {
    pub title: &'static str,
    pub text: &'static str,
    /// In plain Unicode, with its legend in `text`. It may be empty.
    pub formula: &'static str,
    /// Author, year and equation. It may be empty.
    pub source: &'static str,
}

/// What a model says about a scenario. All of it is cheap, so the page calls it. No method has a default:
/// a new model answers each.
pub trait Model {
    fn summary(&self, scenario: &Node) -> Result<Summary>;

    /// The columns of the main table.
    fn columns(&self, scenario: &Outline) -> Vec<Column>;

    /// Its charts, the most telling first. There is at least one.
    fn charts(&self, scenario: &Outline) -> Vec<ChartSpec>;

    fn verdict(&self, figures: &Figures) -> Verdict;

    /// The system under one policy as boxes and arrows, if it has a [`Conventions::graph`].
    fn diagram(&self, figures: &Figures, policy: usize) -> Option<Diagram>;

    /// The class that holds the system back under its first policy, where its classes are its parts.
    fn bottleneck(&self, figures: &Figures) -> Option<String>;

    /// Its fleets under one policy, if it is a system of several.
    fn parts(&self, policy: usize) -> Option<Parts>;

    fn knob_hint(&self, scenario: &Outline, place: &Place) -> KnobHint;

    /// The values at which a figure may bend or jump, besides those equal to another of the scenario's numbers.
    fn kinks(&self, scenario: &Outline, varied: &Varied) -> Vec<Kink>;
}

/// What a model computes. Policies are numbered as the scenario lists them.
pub trait Compute: Sync {
    /// Writes the analytic rows that are wanted. An error refuses work that would pass a limit.
    fn solve(&self, policy: usize, rows: &mut Rows) -> Result<()>;

    /// The exact mean delay of a job of each size, in size units: `None` where it grows without limit.
    /// A model that has no such formula gives none.
    fn delay_by_size(&self, _policy: usize, _sizes: &[f64]) -> Result<Vec<Option<f64>>> {
        Ok(Vec::new())
    }

    /// The time of a policy's timeout, where that has to be solved for.
    fn timeout_in_force(&self, _policy: usize) -> Option<f64> {
        None
    }

    /// Refuses a simulation that would pass a limit, before any of it runs.
    fn check_simulation(&self, _policy: usize, _run: &Run) -> Result<()> {
        Ok(())
    }

    /// Simulates one replication.
    fn replicate(&self, policy: usize, run: &Run) -> Measures;

    /// Says which simulated figures have no steady state, or cannot be trusted.
    fn conclude<'a>(&'a self, policy: usize, conclusion: &mut Conclusion<'a, '_>);

    /// Follows the first [`Trace::JOBS`] jobs of a run that starts empty.
    fn trace(&self, policy: usize, run: &Run) -> Trace;

    /// Follows a sample of the requests through the model's diagram, if it has one.
    fn journeys(&self, _policy: usize, _run: &Run) -> Journeys {
        Journeys::default()
    }
}
