//! A report as CSV.

use super::{Report, Row};
use crate::input::show_number;

/// A cell that a spreadsheet shows as text. One that starts like a formula gets an apostrophe first.
pub fn text_cell(text: &str) -> String {
    let formula =
        text.trim_start().starts_with(['=', '+', '-', '@']) || text.starts_with(['\t', '\r']);
    let text = if formula { format!("'{text}") } else { text.to_owned() };
    if text.contains([',', ';', '"', '\n', '\r', '\t']) {
        format!("\"{}\"", text.replace('"', "\"\""))
    } else {
        text
    }
}

impl Report {
    /// The rows at full precision, under a header. A sweep's rows start with `x`, and `series` if it has one.
    pub fn to_csv(&self) -> String {
        self.csv_with(&[], |_| Vec::new())
    }

    /// As [`Self::to_csv`], with further columns at the end under these `headings`.
    pub(crate) fn csv_with(
        &self,
        headings: &[&str],
        cells: impl Fn(&Row) -> Vec<String>,
    ) -> String {
        let swept = self.rows.iter().any(|row| row.x.is_some());
        let in_series = self.rows.iter().any(|row| row.series.is_some());
        let number = |x: Option<f64>| x.map(show_number).unwrap_or_default();
        let mut csv = format!(
            "{}{}policy,class,metric,at,value,method,low,high{}\n",
            if swept { "x," } else { "" },
            if in_series { "series," } else { "" },
            further(headings)
        );
        for row in &self.rows {
            let x = if swept { number(row.x) + "," } else { String::new() };
            let series = if in_series { number(row.series) + "," } else { String::new() };
            let [policy, class] = [&row.policy, &row.class].map(|name| text_cell(name));
            let [at, value, low, high] = [row.at, row.value, row.low, row.high].map(number);
            csv += &format!(
                "{x}{series}{policy},{class},{},{at},{value},{},{low},{high}{}\n",
                row.metric,
                row.method,
                further(&cells(row))
            );
        }
        csv
    }
}

/// Cells that continue a line.
fn further(cells: &[impl AsRef<str>]) -> String {
    cells.iter().flat_map(|cell| [",".to_owned(), text_cell(cell.as_ref())]).collect()
}
