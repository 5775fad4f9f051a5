//! What a question is answered with.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::{
    present::Verdict,
    report::{ALL, Method, Metric, Report, Row},
};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Advice {
    pub verdict: Verdict,
    pub plots: Vec<Plot>,
    pub tables: Vec<Table>,
    /// MathML, which holds nothing but symbols and numbers.
    pub formulas: Vec<String>,
    /// The advice as the settings of real systems, each under its name.
    pub settings: Vec<(String, String)>,
    /// What it assumes, and how its figures were obtained.
    pub notes: Vec<String>,
    /// The scenario that it recommends or describes.
    pub scenario: Value,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Table {
    pub title: String,
    pub headings: Vec<String>,
    pub lines: Vec<Vec<String>>,
    /// The line that the verdict is about.
    pub chosen: Option<usize>,
    /// The same figures for a spreadsheet, if they are worth saving.
    pub csv: Option<String>,
}

type Interval = (f64, f64);

/// One curve, in display units.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Plot {
    pub title: String,
    /// Each axis's label and symbol.
    pub x: [String; 2],
    pub y: [String; 2],
    pub method: Method,
    /// Pairs of x and y, with the interval of a simulated y.
    pub points: Vec<([f64; 2], Option<Interval>)>,
    /// The point that the verdict is about, and its label.
    pub mark: Option<([f64; 2], String)>,
}

pub(super) fn texts<const N: usize>(words: [&str; N]) -> [String; N] {
    words.map(str::to_owned)
}

/// The row of a figure of the whole system, in a report on one policy.
fn row(report: &Report, metric: impl Into<Metric>) -> Option<&Row> {
    let metric = metric.into();
    report.rows.iter().find(|row| row.metric == metric && row.class == ALL)
}

pub(super) fn value(report: &Report, metric: impl Into<Metric>) -> Option<f64> {
    row(report, metric)?.value
}

/// The least whole number from 1 to `most` for which `suffices`, which must hold for all greater ones too.
pub(super) fn fewest<E>(
    guess: usize,
    most: usize,
    mut suffices: impl FnMut(usize) -> Result<bool, E>,
) -> Result<Option<usize>, E> {
    let guess = guess.clamp(1, most);
    let mut too_few = guess;
    let mut enough = guess;
    let mut step = 1;
    if suffices(guess)? {
        loop {
            too_few = enough.saturating_sub(step);
            if too_few == 0 || !suffices(too_few)? {
                break;
            }
            (enough, step) = (too_few, 2 * step);
        }
    } else {
        loop {
            if too_few == most {
                return Ok(None);
            }
            enough = (too_few + step).min(most);
            if suffices(enough)? {
                break;
            }
            (too_few, step) = (enough, 2 * step);
        }
    }
    while enough - too_few > 1 {
        let middle = (too_few + enough) / 2;
        if suffices(middle)? { enough = middle } else { too_few = middle }
    }
    Ok(Some(enough))
}
