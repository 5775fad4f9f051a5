//! A scenario and its rows, as a model's presentation reads them.

use super::Summary;
use crate::{
    input::Node,
    report::{Method, Metric, Row, Units, find_row},
};

/// A checked scenario, without its model.
#[derive(Clone)]
pub struct Outline<'a> {
    /// The document, with its defaults filled in.
    pub document: Node<'a>,
    pub summary: &'a Summary,
    pub policies: &'a [String],
    pub quantiles: &'a [f64],
    pub thresholds: &'a [f64],
    pub units: Units,
}

/// A scenario with the rows that have been computed so far, exact and simulated.
pub struct Figures<'a> {
    pub scenario: Outline<'a>,
    pub rows: &'a [Row],
}

impl<'a> Figures<'a> {
    /// The most trustworthy row of a figure that has no `at`.
    pub fn row(&self, policy: &str, class: &str, metric: impl Into<Metric>) -> Option<&'a Row> {
        self.row_at(policy, class, metric.into(), None)
    }

    /// The most trustworthy row of a figure: exact before simulated before approximate.
    pub fn row_at(
        &self,
        policy: &str,
        class: &str,
        metric: Metric,
        at: Option<f64>,
    ) -> Option<&'a Row> {
        find_row(self.rows, policy, class, metric, at)
    }

    /// One row for each policy that has the figure.
    pub fn across(&self, class: &str, metric: impl Into<Metric> + Copy) -> Vec<&'a Row> {
        self.scenario.policies.iter().filter_map(|policy| self.row(policy, class, metric)).collect()
    }

    /// "about " before a figure that is not exact.
    pub fn hedge(row: &Row) -> &'static str {
        if row.method == Method::Exact { "" } else { "about " }
    }

    /// A figure with its unit.
    pub fn show(&self, row: &Row) -> String {
        let units = &self.scenario.units;
        let shown = |x| format!("{}{}", Self::hedge(row), units.show(x, row.metric.unit()));
        row.value.map_or_else(|| "without limit".to_owned(), shown)
    }
}
