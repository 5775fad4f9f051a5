//! The scenario: the keys that all models share, and the door at which it is checked.

mod envelope;
pub mod json;
pub mod link;
pub mod pointer;
pub mod presets;
pub mod schema;

pub use envelope::{description_of, fields_of};
use serde_json::Value;

use crate::{
    distribution::Distribution,
    input::{Node, Result, check_fields},
    models::{Description, Model, class_names, policy_names},
    report::{ALL, Units},
    simulation::Settings,
};

/// A checked scenario: traffic, the policies to compare, and what to report.
#[derive(Clone)]
pub struct Scenario {
    /// The document as it was written.
    document: Value,
    /// The document with its defaults filled in.
    filled: Value,
    pub(crate) description: &'static Description,
    pub(crate) model: Model,
    pub(crate) policies: Vec<String>,
    /// The classes other than `all`.
    pub(crate) classes: Vec<String>,
    pub(crate) quantiles: Vec<f64>,
    pub(crate) thresholds: Vec<f64>,
    pub(crate) simulation: Settings,
}

impl Scenario {
    /// Reads a scenario from JSON text.
    pub fn parse(text: &str) -> Result<Self> {
        Self::from_json(json::parse(text)?)
    }

    /// Checks a scenario document.
    pub fn from_json(document: Value) -> Result<Self> {
        let description = description_of(&document)?;
        let filled = check_fields(&document, &fields_of(description))?;
        let root = Node::root(&filled);
        let simulation = Settings::read(&root.get("simulation"));
        if simulation.duration.is_some() && description.key != "overload" {
            return Err(root
                .get("simulation")
                .get("duration")
                .but("only the overload model runs for a set time"));
        }
        let classes = match root.find("classes") {
            Some(classes) => class_names(&classes)?,
            None => ["high", "normal"]
                .into_iter()
                .filter(|key| root.find(key).is_some())
                .map(str::to_owned)
                .collect(),
        };
        Ok(Self {
            description,
            model: Model::read(&root)?,
            policies: policy_names(&root.get("policies"))?,
            classes,
            quantiles: without_repeats(root.get("quantiles").numbers()),
            thresholds: without_repeats(root.get("thresholds").numbers()),
            simulation,
            document,
            filled,
        })
    }

    /// The document that it was read from.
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

    /// Whether it follows the system over time, rather than measuring a steady state.
    pub(crate) fn is_transient(&self) -> bool {
        self.simulation.duration.is_some() || !self.filled["burst"].is_null()
    }

    /// How its numbers are shown.
    pub(crate) fn units(&self) -> Units {
        units_of(&self.document)
    }

    /// The mean size of a class's jobs, in a model whose classes have sizes.
    pub(crate) fn mean_size(&self, class: usize) -> Option<f64> {
        Distribution::from_json(&self.filled["classes"][class]["size"]).ok().map(|size| size.mean())
    }

    /// The class with the least mean size, or the first, or `all` if there are none.
    pub(crate) fn shortest_class(&self) -> &str {
        let size = |class: usize| self.mean_size(class).unwrap_or(0.0);
        (0..self.classes.len())
            .min_by(|&a, &b| size(a).total_cmp(&size(b)))
            .map_or(ALL, |class| &self.classes[class])
    }

    /// The label of times; empty if there is none.
    pub(crate) fn time_unit(&self) -> &str {
        time_unit_of(&self.document)
    }
}

fn time_unit_of(document: &Value) -> &str {
    document["time_unit"].as_str().unwrap_or(if document["model"] == "slotted" {
        "slots"
    } else {
        ""
    })
}

/// How a document's numbers are shown. It need not be valid.
pub(crate) fn units_of(document: &Value) -> Units {
    let time = time_unit_of(document).to_owned();
    let size = match document["speed"].as_f64() {
        _ if document["model"] == "trunk" => "bytes".to_owned(),
        // At speed 1 a size is a time.
        None | Some(1.0) => time.clone(),
        _ => "units".to_owned(),
    };
    Units { time, size }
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
