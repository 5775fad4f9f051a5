//! Reports as text.

use std::io::{IsTerminal, Write};

use clap::ValueEnum;

use crate::{
    input::show_number,
    report::{Report, Row, format::significant},
    scenario::Scenario,
};

#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
pub enum Format {
    /// The answer in words, and the main figures
    Summary,
    /// Every row, in aligned columns, to six significant digits
    #[default]
    Table,
    /// Full precision
    Json,
    /// Full precision; notes go to standard error
    Csv,
}

impl Format {
    /// A person gets the summary. A pipe or a file gets every row.
    pub fn usual() -> Self {
        if std::io::stdout().is_terminal() { Self::Summary } else { Self::Table }
    }
}

pub fn json(value: &impl serde::Serialize) -> String {
    serde_json::to_string_pretty(value).unwrap_or_default() + "\n"
}

/// A line for each note.
pub fn notes<'a>(notes: impl IntoIterator<Item = &'a String>) -> String {
    notes.into_iter().map(|note| format!("note: {}\n", printable(note))).collect()
}

/// Where the output is a table for another program.
pub fn notes_to_standard_error<'a>(all: impl IntoIterator<Item = &'a String>) {
    let _ = std::io::stderr().write_all(notes(all).as_bytes());
}

pub fn report(report: &Report, scenario: &Scenario, format: Format) -> String {
    match format {
        Format::Json => json(report),
        Format::Csv => {
            notes_to_standard_error(&report.notes);
            report.to_csv()
        }
        Format::Summary | Format::Table => {
            let unit = Some(scenario.time_unit())
                .filter(|unit| !unit.is_empty())
                .map(|unit| format!("Time unit: {unit}"));
            let heading =
                [Some(scenario.title().to_owned()).filter(|title| !title.is_empty()), unit];
            let heading: String =
                heading.iter().flatten().map(|line| printable(line) + "\n").collect();
            // The rows of a study have no verdict.
            let is_summary =
                format == Format::Summary && report.rows.iter().all(|row| row.x.is_none());
            let body =
                if is_summary { super::summary::of(report, scenario) } else { table(&report.rows) };
            let caveat = Some(scenario.caveat())
                .filter(|caveat| !caveat.is_empty())
                .map(|caveat| format!("note: {}\n", printable(caveat)));
            [heading, body, caveat.unwrap_or_default() + &notes(&report.notes)]
                .into_iter()
                .filter(|part| !part.is_empty())
                .collect::<Vec<_>>()
                .join("\n")
        }
    }
}

fn table(rows: &[Row]) -> String {
    let number = |x: f64| significant(x, 6, true).replace(',', "");
    let cells = |row: &Row| {
        let interval = row.low.zip(row.high).map(|(low, high)| {
            format!(
                "{} to {}{}",
                number(low),
                number(high),
                if row.doubtful { " (doubtful)" } else { "" }
            )
        });
        vec![
            row.x.map(number).unwrap_or_default(),
            row.series.map(number).unwrap_or_default(),
            row.policy.clone(),
            row.class.clone(),
            row.metric.to_string(),
            row.at.map(show_number).unwrap_or_default(),
            row.value.map_or_else(|| "∞".to_owned(), number),
            row.method.to_string(),
            interval.unwrap_or_default(),
        ]
    };
    let body: Vec<Vec<String>> = rows.iter().map(cells).collect();
    let used = |column: &usize| body.iter().any(|line| !line[*column].is_empty());
    let header = ["x", "series", "policy", "class", "metric", "at", "value", "method", "interval"]
        .map(str::to_owned)
        .to_vec();
    let kept: Vec<usize> = (0..header.len()).filter(used).collect();
    let lines = [&header].into_iter().chain(&body).filter(|_| !body.is_empty());
    columns(lines.map(|line| kept.iter().map(|&column| line[column].clone()).collect()).collect())
}

/// Lines of cells, aligned on the left.
pub fn columns(lines: Vec<Vec<String>>) -> String {
    let width =
        |column: usize| lines.iter().map(|line| line[column].chars().count()).max().unwrap_or(0);
    let widths: Vec<usize> = (0..lines.first().map_or(0, Vec::len)).map(width).collect();
    let aligned = |line: &Vec<String>| {
        let padded: String = line
            .iter()
            .zip(&widths)
            .map(|(cell, width)| format!("{:width$}  ", printable(cell)))
            .collect();
        padded.trim_end().to_owned() + "\n"
    };
    lines.iter().map(aligned).collect()
}

/// A user's text without the control characters that a terminal would obey.
pub fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}
