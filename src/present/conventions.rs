//! How a model's scenarios are shown and edited, whatever their numbers.

use serde_json::Value;

use super::Graph;
use crate::{input::Result, report::Quantity};

pub struct Conventions {
    /// The label of times in a scenario that gives none.
    pub time_unit: &'static str,
    /// The label of sizes, from a document that need not be valid and its label of times.
    pub size_unit: fn(document: &Value, time_unit: &str) -> String,
    /// Whether every time is a whole number.
    pub has_whole_times: bool,
    pub load: LoadControl,
    /// What the load means, as the help under its input.
    pub load_help: &'static str,
    /// Where the load's slider ends.
    pub highest_usual_load: f64,
    /// The input that an embed offers unless it is told otherwise.
    pub usual_input: &'static str,
    /// How the pointers end of the numbers that a study starts from, the most telling first.
    pub usual_knobs: &'static [&'static str],
    /// How the pointers end of the numbers that people explore by dragging.
    pub sliders: &'static [&'static str],
    /// The keys of a class that may refuse its rate, but play no part in the load.
    pub rate_limits: &'static [&'static str],
    /// What each class has a figure of. The other quantities are of the whole system.
    pub class_quantities: &'static [Quantity],
    /// Whether exact quantiles take so long that a search should try fewer values.
    pub has_costly_tails: bool,
    /// Where its document keeps a graph, if it has a diagram.
    pub graph: Option<&'static Graph>,
    /// Whether it takes `simulation.duration`.
    pub has_timed_runs: bool,
    /// Whether it has a tab beside the questions, rather than under "More".
    pub has_own_tab: bool,
    /// Whether the site's guide is about it.
    pub has_guide: bool,
}

impl Conventions {
    pub const USUAL: Self = Self {
        time_unit: "",
        size_unit: |_, time_unit| time_unit.to_owned(),
        has_whole_times: false,
        load: LoadControl::Key,
        load_help: "Work that arrives, as a share of what can be served.",
        highest_usual_load: 1.2,
        usual_input: "load",
        usual_knobs: &[],
        sliders: &[],
        rate_limits: &[],
        class_quantities: &[],
        has_costly_tails: true,
        graph: None,
        has_timed_runs: false,
        has_own_tab: false,
        has_guide: false,
    };
}

/// How a scenario's load is set.
#[derive(Clone, Copy)]
pub enum LoadControl {
    /// By its own `load` key.
    Key,
    /// Through another key, whose value for a load `value_at` gives.
    Through { key: &'static str, value_at: fn(document: &Value, load: f64) -> Result<f64> },
    /// It follows from other keys, and is a share `of` something.
    Fixed { of: &'static str },
}
