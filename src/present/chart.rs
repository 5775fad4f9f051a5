//! A chart as a model asks for it. `curves` computes its rows, and `charts` draws them.

use serde_json::Value;

use super::Figures;
use crate::{
    input::Unit,
    report::{
        Form, Metric, Quantity,
        format::{capitalized, rounded},
    },
};

#[derive(Clone, Debug)]
pub struct ChartSpec {
    /// Its name in links, embeds and on the command line.
    pub id: &'static str,
    /// `{}` stands where " of CLASS" belongs.
    pub title: String,
    pub source: Source,
    pub metric: Metric,
    pub at: Option<f64>,
    pub variable: Variable,
    /// A metric that takes the variable's place on the x axis.
    pub x_metric: Option<Metric>,
    pub lines: Lines,
}

/// What varies along a chart.
#[derive(Clone, Debug, PartialEq)]
pub struct Variable {
    pub label: String,
    pub unit: Unit,
    pub log: bool,
    /// Its value in the scenario.
    pub now: Option<f64>,
}

/// What a chart has one line for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Lines {
    /// Each policy, for the class that the view chooses; or each class, if there is one policy.
    ChosenClass,
    /// Each policy, for all jobs together.
    Policies,
}

/// Where a chart's rows come from.
#[derive(Clone, Debug)]
pub enum Source {
    /// The scenario's own report, along the rows' `at`.
    Report,
    /// The scenario's own report, as a stacked bar for each policy.
    Breakdown(Breakdown),
    /// The tail of a random time, on a grid that suits it.
    Tail(Quantity),
    Sweep(Sweep),
    /// The mean delay of a job of each of these sizes.
    Sizes(Vec<f64>),
}

/// Some metrics against one number of the scenario. Charts with equal sweeps share the work.
#[derive(Clone, Debug)]
pub struct Sweep {
    /// A JSON Pointer, as a study takes it.
    pub vary: String,
    /// Pointers and the values to put there first, such as a constant where a distribution stood.
    pub edits: Vec<(String, Value)>,
    pub metrics: Vec<Metric>,
    /// The values at which to solve.
    pub solved: Vec<f64>,
    /// The values at which to simulate. There is at least one.
    pub simulated: Vec<f64>,
}

/// A whole in parts.
#[derive(Clone, Debug)]
pub struct Breakdown {
    /// Each part's name, and the style that picks its colour.
    pub parts: Vec<(String, usize)>,
    /// The share of each part under a policy, if its rows have come.
    pub shares: fn(&Figures, policy: &str) -> Option<Vec<f64>>,
}

impl PartialEq for Breakdown {
    fn eq(&self, other: &Self) -> bool {
        self.parts == other.parts
    }
}

impl Variable {
    pub fn linear(label: &str, unit: Unit, now: Option<f64>) -> Self {
        Self { label: label.to_owned(), unit, log: false, now }
    }

    pub fn logarithmic(label: &str, unit: Unit, now: Option<f64>) -> Self {
        Self { log: true, ..Self::linear(label, unit, now) }
    }
}

impl Sweep {
    pub fn new(vary: &str, means: &[Quantity], solved: Vec<f64>, simulated: Vec<f64>) -> Self {
        let metrics = means.iter().map(|quantity| quantity.mean()).collect();
        Self { vary: vary.to_owned(), edits: Vec::new(), metrics, solved, simulated }
    }

    /// Up to the first of `ends` that the present `load` does not pass. The range thus moves in big
    /// steps only, and dragging the load leaves the curves alone.
    pub fn of_load(means: &[Quantity], load: f64, ends: &[f64]) -> Self {
        let end = ends.iter().copied().find(|&end| load <= end);
        let end = end.unwrap_or_else(|| 10f64.powf(load.log10().ceil()));
        let solved = spaced(end / 40.0, end, 40, false);
        Self::new("/load", means, solved, spaced(end * 0.075, end * 0.975, 10, false))
    }
}

impl ChartSpec {
    pub fn new(
        id: &'static str,
        title: &str,
        source: Source,
        metric: impl Into<Metric>,
        variable: Variable,
    ) -> Self {
        Self {
            id,
            title: title.to_owned(),
            source,
            metric: metric.into(),
            at: None,
            variable,
            x_metric: None,
            lines: Lines::ChosenClass,
        }
    }

    /// One of the metrics of a [`Sweep::of_load`].
    pub fn against_load(
        id: &'static str,
        title: &str,
        metric: impl Into<Metric>,
        sweep: &Sweep,
        load: f64,
    ) -> Self {
        let variable = Variable::linear("Load", Unit::Share, Some(load));
        Self::new(id, title, Source::Sweep(sweep.clone()), metric, variable)
    }

    /// The share of jobs for which `time` passes each value.
    pub fn tail(title: &str, time: Quantity) -> Self {
        let variable = Variable::linear(&capitalized(time.about().label), Unit::Time, None);
        let source = Source::Tail(time);
        Self::new("tail", title, source, time.of(Form::Exceeds), variable)
    }

    /// A quantity whose rows have the time as their `at`.
    pub fn over_time(id: &'static str, title: &str, timeline: Quantity) -> Self {
        Self::new(id, title, Source::Report, timeline, Variable::linear("Time", Unit::Time, None))
    }
}

/// `count` values from `from` to `to`, by equal ratios if `log`.
pub fn spaced(from: f64, to: f64, count: usize, log: bool) -> Vec<f64> {
    let at =
        |share: f64| if log { from * (to / from).powf(share) } else { from + (to - from) * share };
    (0..count).map(|i| rounded(at(i as f64 / (count - 1) as f64), 10)).collect()
}
