//! A chart's rows as CSV, with the unit of each number.

use crate::{
    curves::ChartPlan,
    input::Unit,
    report::{Form, Quantity, Report, Row, Units},
    scenario::Scenario,
};

impl ChartPlan {
    /// The rows of the metrics that it draws. Its columns are a report's, followed by the units.
    pub fn csv(&self, scenario: &Scenario, rows: &[Row]) -> String {
        let is_drawn = |row: &&Row| {
            self.breakdown.is_some()
                || row.metric == self.metric
                || Some(row.metric) == self.x_metric
                || self.also.contains(&row.metric)
        };
        let report = Report::new(rows.iter().filter(is_drawn).cloned().collect(), []);
        let units = scenario.units();
        let mut headings = vec!["unit", "at_unit"];
        let mut of_x = Vec::new();
        if !self.runs_along_at() {
            headings.extend(["x_name", "x_unit"]);
            of_x = vec![self.variable.label.clone(), units.stored_symbol(self.variable.unit)];
        }
        report.csv_with(&headings, |row| {
            [vec![unit_of_value(&units, row), unit_of_at(&units, row)], of_x.clone()].concat()
        })
    }
}

fn unit_of_value(units: &Units, row: &Row) -> String {
    match row.metric.form {
        Form::Moment => units.symbol_of(row.metric, row.at),
        _ => units.stored_symbol(row.metric.unit()),
    }
}

fn unit_of_at(units: &Units, row: &Row) -> String {
    units.stored_symbol(match row.metric.form {
        Form::Quantile => Unit::Share,
        Form::Exceeds | Form::Level => Unit::Time,
        Form::Probability => row.metric.quantity.about().unit,
        _ if Quantity::TIMELINES.contains(&row.metric.quantity) => Unit::Time,
        _ => Unit::Plain,
    })
}
