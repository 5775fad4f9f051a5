//! Results that stay on view while the scenario changes.

use std::sync::Arc;

use super::names::Renamed;
use crate::{
    curves::{ChartPlan, Origin, Subject},
    input::Unit,
    present::Verdict,
    report::{Report, Row},
    scenario::{Conversion, Scenario},
};

/// Its rows have the names and the unit of the present scenario, so that they can stand beside its own.
#[derive(Clone, Debug, PartialEq)]
pub struct Pinned {
    /// The answer, as it read when it was pinned.
    pub verdict: Verdict,
    pub report: Report,
    /// Each chart's figure and rows.
    pub charts: Vec<(ChartPlan, Vec<Row>)>,
}

impl Pinned {
    pub fn new(
        scenario: &Scenario,
        report: Report,
        charts: Vec<(ChartPlan, Vec<Row>)>,
    ) -> Arc<Self> {
        Arc::new(Self { verdict: scenario.verdict(&report.rows), report, charts })
    }

    pub(super) fn rename(&mut self, policies: &Renamed, classes: &Renamed) {
        let charts = self.charts.iter_mut().map(|(_, rows)| rows);
        for rows in charts.chain([&mut self.report.rows]) {
            rename_rows(rows, policies, |row| &mut row.policy);
            rename_rows(rows, classes, |row| &mut row.class);
        }
        for (figure, _) in &mut self.charts {
            let label = &mut figure.variable.label;
            let renamed = policies.pairs().chain(classes.pairs()).find_map(|(old, new)| {
                Some(format!("{}({new})", label.strip_suffix(&format!("({old})"))?))
            });
            renamed.into_iter().for_each(|renamed| *label = renamed);
        }
    }

    pub(super) fn convert(&mut self, conversion: &Conversion) {
        self.report.rows.iter_mut().for_each(|row| convert_row(row, conversion));
        for (figure, rows) in &mut self.charts {
            let series_unit =
                series_of(figure).map_or(Unit::Plain, |vary| conversion.unit_at(vary));
            for row in rows {
                convert_row(row, conversion);
                row.x = row.x.map(|x| conversion.number(x, figure.variable.unit));
                row.series = row.series.map(|value| conversion.number(value, series_unit));
            }
            figure.at = figure.at.map(|at| conversion.at(at, figure.metric));
        }
    }
}

/// The rows of an entry that was removed earlier make way for an entry that takes its name.
fn rename_rows(rows: &mut Vec<Row>, renamed: &Renamed, name_of: fn(&mut Row) -> &mut String) {
    rows.retain_mut(|row| {
        let name = name_of(row);
        match renamed.pairs().find(|(old, _)| old == name) {
            Some((_, new)) => {
                *name = new.to_owned();
                true
            }
            None => renamed.pairs().all(|(_, new)| new != name),
        }
    });
}

fn convert_row(row: &mut Row, conversion: &Conversion) {
    for figure in [&mut row.value, &mut row.low, &mut row.high] {
        *figure = figure.map(|x| conversion.figure(x, row.metric, row.at));
    }
    row.at = row.at.map(|at| conversion.at(at, row.metric));
}

/// The pointer of the number that has a curve for each of its values.
fn series_of(figure: &ChartPlan) -> Option<&str> {
    let Origin::Curve { feed, .. } = &figure.origin else { return None };
    let Subject::Study(study) = &feed.subject else { return None };
    study.series.as_ref()?.vary.first().map(String::as_str)
}
