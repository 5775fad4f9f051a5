//! A chart before it has rows.

use std::sync::Arc;

use serde_json::Value;

use super::feed::{Feed, Subject};
use crate::{
    present::{Breakdown, Variable},
    report::{ALL, Metric, Quantity},
    scenario::pointer,
    study::Member,
};

/// Where a figure's rows come from.
#[derive(Clone, Debug, PartialEq)]
pub enum Origin {
    /// The scenario's own report.
    Report,
    /// The tail of a random time, on a grid that suits it.
    Tail(Quantity),
    /// A curve. Figures that have the same `slot` share it.
    Curve { slot: usize, feed: Arc<Feed> },
}

impl Origin {
    /// The most curves that a scenario has: two of its model's, and a study.
    pub const SLOTS: usize = 3;
    /// The slot of the study.
    pub const STUDY: usize = 2;
}

/// A chart before it has rows.
#[derive(Clone, Debug, PartialEq)]
pub struct ChartPlan {
    /// Its name in links, embeds and on the command line.
    pub id: &'static str,
    pub title: String,
    pub origin: Origin,
    /// If there is one, the chart is its stacked bars.
    pub breakdown: Option<Breakdown>,
    pub metric: Metric,
    /// If the metric takes one and this is `None`, it is what varies.
    pub at: Option<f64>,
    /// More metrics, each with curves of its own.
    pub also: Vec<Metric>,
    /// The values of a second number, each with curves of its own.
    pub family: Vec<Member>,
    pub variable: Variable,
    /// A metric that takes the variable's place on the x axis.
    pub x_metric: Option<Metric>,
    /// The class whose policies are compared. Without one, the classes of the only policy are.
    pub class: Option<String>,
    /// Whether `class` is the one chosen in the view.
    pub follows_class: bool,
}

pub(super) fn whose(class: Option<&str>) -> String {
    class.filter(|&class| class != ALL).map(|class| format!(" of {class}")).unwrap_or_default()
}

/// A document without what changes no curve.
pub(super) fn untitled(mut document: Value) -> Value {
    pointer::set(&mut document, "/title", Value::Null);
    document
}

impl ChartPlan {
    /// Whether the load is on its x axis.
    pub fn is_against_load(&self) -> bool {
        let varies_load =
            |feed: &Feed| matches!(&feed.subject, Subject::Sweep { vary, .. } if vary == "/load");
        self.x_metric.is_none()
            && matches!(&self.origin, Origin::Curve { feed, .. } if varies_load(feed))
    }

    pub fn is_over_time(&self) -> bool {
        self.origin == Origin::Report && Quantity::TIMELINES.contains(&self.metric.quantity)
    }

    /// What its axes measure. Rows of figures with the same key can share a chart.
    pub fn axis_key(&self) -> String {
        format!(
            "{} {:?} {:?} {}",
            self.metric,
            self.at,
            self.x_metric.map(|metric| metric.to_string()),
            self.variable.label
        )
    }
}
