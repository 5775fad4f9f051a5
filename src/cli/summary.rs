//! A report in brief: the verdict, and the page's main table with a column for each policy.

use super::output::{columns, printable};
use crate::{
    report::{ALL, Method, Report, Row, format::significant},
    scenario::Scenario,
};

pub fn of(report: &Report, scenario: &Scenario) -> String {
    let units = scenario.units();
    let show = |row: &Row| {
        let Some(value) = row.value else { return "unbounded".to_owned() };
        let unit = row.metric.unit();
        let margin = row.low.zip(row.high).map(|(low, high)| {
            let doubt = if row.doubtful { " (doubtful)" } else { "" };
            format!(" ± {}{doubt}", significant(units.scaled((high - low) / 2.0, unit), 2, true))
        });
        let hedge = if row.method == Method::Approximate { "≈ " } else { "" };
        format!("{hedge}{}{}", units.show(value, unit), margin.unwrap_or_default())
            .replace('\u{a0}', " ")
    };
    let classes = &scenario.summary.classes;
    let mut lines = vec![[vec![String::new()], scenario.policies.clone()].concat()];
    for class in classes.iter().filter(|_| classes.len() > 1).map(String::as_str).chain([ALL]) {
        for column in scenario.columns() {
            let rows = scenario
                .policies
                .iter()
                .map(|policy| report.find(policy, class, column.metric, column.at));
            if rows.clone().any(|row| row.is_some()) {
                let heading = column.heading.replace('\u{a0}', " ");
                let heading =
                    if classes.len() > 1 { format!("{class}: {heading}") } else { heading };
                lines.push(
                    [heading]
                        .into_iter()
                        .chain(rows.map(|row| row.map_or_else(|| "–".to_owned(), show)))
                        .collect(),
                );
            }
        }
    }
    if lines.len() == 1 {
        return String::new();
    }
    let verdict = printable(&scenario.verdict(&report.rows).to_string());
    let key = "Figures are exact unless they have a ±. --format table gives every row.";
    format!("{verdict}\n\n{}\n{key}\n", columns(lines)).trim_start().to_owned()
}
