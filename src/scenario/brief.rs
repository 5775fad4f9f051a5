//! The page's main table as plain text, with a column for each policy, and how far to trust it.

use super::Scenario;
use crate::{
    present::{Column, Figures},
    report::{
        ALL, Method, Row, Units,
        format::{percent, significant},
    },
};

pub struct Brief {
    /// How the figures were obtained, in a sentence or two.
    pub trust: String,
    /// The whole system comes first.
    pub blocks: Vec<Block>,
}

/// The figures of one class. Each line is a heading, and then a cell for each policy.
pub struct Block {
    pub class: String,
    pub lines: Vec<Vec<String>>,
}

/// A line of the table. It has a figure, or none, for each policy.
struct Line<'a> {
    heading: String,
    cells: Vec<Option<&'a Row>>,
}

impl Brief {
    /// There is none if the `rows` have none of the main figures.
    pub fn of(scenario: &Scenario, rows: &[Row]) -> Option<Self> {
        let figures = scenario.figures(rows);
        let classes = [ALL].into_iter().chain(figures.listed_classes());
        let mut blocks: Vec<_> =
            classes.map(|class| (class, lines(scenario, &figures, class))).collect();
        blocks.retain(|(_, lines)| !lines.is_empty());
        let all_lines = blocks.iter().flat_map(|(_, lines)| lines);
        let shown: Vec<&Row> = all_lines.flat_map(|line| &line.cells).flatten().copied().collect();
        let trust = Trust::of(&shown);
        let worded = |Line { heading, cells }| {
            let cells = cells.into_iter().map(|row| trust.cell(&figures.scenario.units, row));
            [heading].into_iter().chain(cells).collect()
        };
        let block = |(class, lines): (&str, Vec<_>)| Block {
            class: class.to_owned(),
            lines: lines.into_iter().map(worded).collect(),
        };
        let blocks = blocks.into_iter().map(block).collect();
        (!shown.is_empty())
            .then(|| Self { trust: trust.line(scenario.simulation.confidence), blocks })
    }
}

fn lines<'a>(scenario: &Scenario, figures: &Figures<'a>, class: &'a str) -> Vec<Line<'a>> {
    let line = |column: Column| Line {
        cells: scenario
            .policies
            .iter()
            .map(|policy| figures.cell(policy, class, &column))
            .collect(),
        heading: column.heading,
    };
    figures.table(&[class], scenario.columns(), |_| false).columns.into_iter().map(line).collect()
}

/// How the figures on show were obtained, as counts.
struct Trust {
    all: usize,
    approximate: usize,
    simulated: usize,
    doubtful: usize,
}

impl Trust {
    fn of(rows: &[&Row]) -> Self {
        let count = |method: Method| rows.iter().filter(|row| row.method == method).count();
        Self {
            all: rows.len(),
            approximate: count(Method::Approximate),
            simulated: count(Method::Simulated),
            doubtful: rows.iter().filter(|row| row.doubtful).count(),
        }
    }

    fn line(&self, confidence: f64) -> String {
        let interval = format!("{} interval", percent(confidence));
        let source = match (self.simulated, self.approximate) {
            (0, 0) => "The figures are exact.".to_owned(),
            (0, _) => "The figures are exact, but for the approximations marked ≈.".to_owned(),
            (all, _) if all == self.all => {
                format!("The figures are simulated; ± is their {interval}.")
            }
            _ => format!("Figures with a ± are simulated, and that is their {interval}."),
        };
        match self.doubtful {
            0 => source,
            all if all == self.simulated => {
                format!("{source} All are doubtful; the notes say why.")
            }
            some => format!(
                "{source} ? marks {some} of {} as doubtful; the notes say why.",
                self.simulated
            ),
        }
    }

    fn cell(&self, units: &Units, row: Option<&Row>) -> String {
        let Some(row) = row else { return "–".to_owned() };
        let Some(value) = row.value else { return "unbounded".to_owned() };
        let unit = units.display_unit_of(row);
        let half = row.low.zip(row.high).map(|(low, high)| unit.factor * (high - low) / 2.0);
        // Where the line on trust speaks for every figure, a cell need not.
        let margin = half.filter(|&half| half > 0.0 || self.simulated < self.all);
        let margin = margin.map(|half| format!(" ± {}", significant(half, 2, true)));
        let doubt = if row.doubtful && self.doubtful < self.simulated { " ?" } else { "" };
        let hedge = if row.method == Method::Approximate { "≈ " } else { "" };
        let figure = unit.show(value, Units::digits(value, row.metric.unit()), false);
        format!("{hedge}{figure}{}{doubt}", margin.unwrap_or_default())
    }
}
