//! The scenario: the keys that all models share, and the door at which it is checked.

pub(crate) mod brief;
mod envelope;
pub(crate) mod figure;
pub mod graph;
pub mod json;
pub mod link;
mod notation;
pub mod presets;
pub mod schema;
mod targets;
mod time_unit;
mod wording;

pub use crate::input::pointer;
pub use envelope::{description_of, fields_of};
pub use notation::{with_plain_numbers, written_number};
use serde_json::Value;
pub use time_unit::Conversion;
pub use wording::{Labels, in_words};

use crate::{
    input::{Node, Result, check_fields, policy_names},
    model::Description,
    models::{self, AnyModel},
    present::{Column, Conventions, Diagram, Figures, Outline, Summary, Verdict},
    report::{Form, Row, Target, Units},
    simulation::Settings,
};

/// A checked scenario: traffic, the policies to compare, and what to report.
#[derive(Clone)]
pub struct Scenario {
    /// The document as it was written, but with plain numbers.
    document: Value,
    /// The document with its defaults filled in.
    filled: Value,
    pub(crate) description: &'static Description,
    pub(crate) model: AnyModel,
    pub(crate) summary: Summary,
    pub(crate) policies: Vec<String>,
    pub(crate) quantiles: Vec<f64>,
    pub(crate) thresholds: Vec<f64>,
    pub(crate) targets: Vec<Target>,
    pub(crate) simulation: Settings,
}

impl Scenario {
    /// Reads a scenario from JSON text.
    pub fn parse(text: &str) -> Result<Self> {
        Self::from_json(json::parse(text)?)
    }

    /// Checks a scenario document. The `view` that the page may have saved with it is left out.
    pub fn from_json(document: Value) -> Result<Self> {
        let document = with_plain_numbers(link::Link::from_file(document).scenario)?;
        let description = description_of(&document)?;
        let filled = check_fields(&document, &fields_of(description))?;
        let root = Node::root(&filled);
        let simulation = Settings::read(&root.get("simulation"));
        if simulation.duration.is_some() && !description.conventions.has_timed_runs {
            return Err(root
                .get("simulation")
                .get("duration")
                .but(format!("the {} model does not run for a set time", description.key)));
        }
        let model = AnyModel::read(description, &root)?;
        let mut scenario = Self {
            description,
            summary: model.summary(&root)?,
            model,
            policies: policy_names(&root.get("policies"))?,
            quantiles: without_repeats(root.get("quantiles").numbers()),
            thresholds: without_repeats(root.get("thresholds").numbers()),
            targets: Vec::new(),
            simulation,
            document,
            filled,
        };
        if let Some(targets) = Node::root(&scenario.filled).find("targets") {
            scenario.targets = targets::read(&scenario, &targets)?;
        }
        for Target { metric, at, .. } in &scenario.targets {
            let points = match metric.form {
                Form::Quantile => &mut scenario.quantiles,
                form if form.takes_threshold() => &mut scenario.thresholds,
                _ => continue,
            };
            points.extend(at.filter(|at| !points.contains(at)));
        }
        Ok(scenario)
    }

    /// The document that it was read from, with plain numbers for any that were written with a unit.
    pub fn as_json(&self) -> &Value {
        &self.document
    }

    /// The document with every default written out.
    pub(crate) fn filled(&self) -> &Value {
        &self.filled
    }

    /// Its `title`; empty if it has none.
    pub fn title(&self) -> &str {
        self.filled["title"].as_str().unwrap_or_default()
    }

    pub(crate) fn outline(&self) -> Outline<'_> {
        Outline {
            document: Node::root(&self.filled),
            summary: &self.summary,
            policies: &self.policies,
            quantiles: &self.quantiles,
            thresholds: &self.thresholds,
            units: self.units(),
        }
    }

    /// Its `rows`, as tables and verdicts read them. It may change in any release.
    #[doc(hidden)]
    pub fn figures<'a>(&'a self, rows: &'a [Row]) -> Figures<'a> {
        Figures { scenario: self.outline(), rows }
    }

    /// The answer in words, from exact and simulated rows. It may change in any release.
    #[doc(hidden)]
    pub fn verdict(&self, rows: &[Row]) -> Verdict {
        self.model.verdict(&Figures { scenario: self.outline(), rows })
    }

    /// The system under one policy as boxes and arrows, if its model has that. It may change in any release.
    #[doc(hidden)]
    pub fn diagram(&self, rows: &[Row], policy: usize) -> Option<Diagram> {
        self.model.diagram(&Figures { scenario: self.outline(), rows }, policy)
    }

    /// The columns of its main table. It may change in any release.
    #[doc(hidden)]
    pub fn columns(&self) -> Vec<Column> {
        self.model.columns(&self.outline())
    }

    /// What it leaves out; empty if it does not say.
    pub(crate) fn caveat(&self) -> &str {
        self.filled["caveat"].as_str().unwrap_or_default()
    }

    /// Its main numbers, in a line.
    #[cfg(feature = "web")]
    pub(crate) fn assumptions(&self) -> String {
        use crate::{input::Unit, report::format::percent};
        let summary = &self.summary;
        let title = self.title();
        let job = self.units().show(summary.mean_job_time, Unit::Time);
        let servers = summary
            .servers()
            .map(|count| format!(", {count} {}", if count == 1 { "server" } else { "servers" }));
        let title = if title.is_empty() { String::new() } else { format!("{title}: ") };
        format!(
            "{title}{} load, {job} a job on average{}.",
            percent(summary.load),
            servers.unwrap_or_default()
        )
    }

    /// How its numbers are shown.
    pub(crate) fn units(&self) -> Units {
        units_of(&self.document)
    }

    /// The label of times; empty if there is none.
    pub(crate) fn time_unit(&self) -> &str {
        self.document["time_unit"].as_str().unwrap_or(self.description.conventions.time_unit)
    }
}

/// How a document's numbers are shown. It need not be valid.
pub(crate) fn units_of(document: &Value) -> Units {
    let model = document["model"].as_str().and_then(models::find);
    let conventions = model.map_or(&Conventions::USUAL, |model| &model.conventions);
    let time = document["time_unit"].as_str().unwrap_or(conventions.time_unit);
    Units { time: time.to_owned(), size: (conventions.size_unit)(document, time) }
}

impl PartialEq for Scenario {
    fn eq(&self, other: &Self) -> bool {
        self.document == other.document
    }
}

impl std::fmt::Debug for Scenario {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Scenario({})", self.document)
    }
}

/// A row is unique by its `at`, so a point asked for twice is reported once.
fn without_repeats(points: Vec<f64>) -> Vec<f64> {
    points
        .iter()
        .enumerate()
        .filter(|(i, point)| !points[..*i].contains(point))
        .map(|(_, &point)| point)
        .collect()
}
