//! A study as it is asked for.

use serde::{Deserialize, Deserializer, Serialize};
use serde_json::Value;

use super::limit::Limit;
use crate::{
    input::{Error, Result},
    report::{Better, Metric},
};

/// A question about a scenario, as a link's `view.study` writes it. [`Plan::new`] checks it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "wasm", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Study {
    /// JSON Pointers to the numbers that move together. A document may give a lone one.
    #[serde(deserialize_with = "one_or_more", serialize_with = "lone_or_list")]
    #[cfg_attr(feature = "wasm", schemars(schema_with = "crate::report::named::pointers"))]
    pub vary: Vec<String>,
    pub from: f64,
    pub to: f64,
    /// The points of a sweep, both ends included; 40 if left out.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub steps: Option<u32>,
    /// Whether the points are spaced by equal ratios.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub log: bool,
    /// A sweep without one gives every row.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[cfg_attr(feature = "wasm", schemars(schema_with = "crate::report::named::metric"))]
    pub metric: Option<String>,
    /// A sweep without one gives those of the scenario.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub at: Option<f64>,
    /// A class's name, `all` (the default), or in a sweep `*` for each class.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub class: Option<String>,
    /// By default a sweep takes every policy, and a search the one that `vary` is in, or the only one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub policy: Option<String>,
    /// Whether to simulate instead of solving.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub simulate: bool,
    /// A second metric, against which the first is plotted.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[cfg_attr(feature = "wasm", schemars(schema_with = "crate::report::named::metric"))]
    pub x_metric: Option<String>,
    /// More metrics, for a sweep to give and its chart to draw beside the first.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub also: Vec<String>,
    /// A second number, for each value of which a sweep is repeated. A search leaves it as it stands.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub series: Option<Series>,
    /// Numbers that are first set to their best for the metric, at each point and for each policy.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub tune: Vec<Tune>,
    /// What a search looks for.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub goal: Option<Goal>,
    /// What a search must respect.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub limit: Option<Limit>,
    /// More that it must respect.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub limits: Vec<Limit>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "wasm", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Tune {
    #[serde(deserialize_with = "one_or_more", serialize_with = "lone_or_list")]
    #[cfg_attr(feature = "wasm", schemars(schema_with = "crate::report::named::pointers"))]
    pub vary: Vec<String>,
    pub from: f64,
    pub to: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "wasm", derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
pub enum Goal {
    /// The value at which the metric is least.
    Minimize,
    /// The value at which the metric is greatest.
    Maximize,
    /// The highest value that respects the limit.
    Highest,
    /// The lowest value that respects the limit.
    Lowest,
}

impl Study {
    pub fn from_json(document: &Value) -> Result<Self> {
        Self::deserialize(document)
            .map_err(|error| Error::new(format!("the study cannot be read: {error}")))
    }
}

pub fn one_or_more<'de, D: Deserializer<'de>>(
    deserializer: D,
) -> std::result::Result<Vec<String>, D::Error> {
    let pointers = match Value::deserialize(deserializer)? {
        Value::Array(pointers) => pointers,
        lone => vec![lone],
    };
    let texts = pointers.iter().map(|pointer| pointer.as_str().map(str::to_owned));
    let texts: Option<_> = texts.collect();
    texts.ok_or_else(|| serde::de::Error::custom("vary must be a pointer, or a list of pointers"))
}

pub fn lone_or_list<S: serde::Serializer>(
    pointers: &[String],
    serializer: S,
) -> std::result::Result<S::Ok, S::Error> {
    match pointers {
        [lone] => lone.serialize(serializer),
        _ => pointers.serialize(serializer),
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "wasm", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Series {
    #[serde(deserialize_with = "one_or_more", serialize_with = "lone_or_list")]
    #[cfg_attr(feature = "wasm", schemars(schema_with = "crate::report::named::pointers"))]
    pub vary: Vec<String>,
    pub values: Vec<f64>,
    /// What to call each curve, in place of the number's name and value.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub names: Vec<String>,
}

impl Goal {
    /// The goal that seeks the best figure of a metric, if that has a better direction.
    pub fn best_for(metric: Metric) -> Option<Self> {
        match metric.better() {
            Better::Lower => Some(Self::Minimize),
            Better::Higher => Some(Self::Maximize),
            Better::Neither => None,
        }
    }

    /// Whether it asks for the last value that respects a limit, not for the best figure.
    pub fn is_inverse(self) -> bool {
        matches!(self, Self::Highest | Self::Lowest)
    }
}
