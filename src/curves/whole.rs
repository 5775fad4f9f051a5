//! All the rows of a figure in one go, for the command line and the gallery's pictures.

use super::{
    ChartPlan, Feed, Origin,
    feed::shortened,
    tail::{checked_times, tail_ask, tail_grid},
    until_recovery,
};
use crate::{
    compute::{simulate_for, solve_for},
    input::Result,
    report::{Ask, Quantity, Report},
    scenario::Scenario,
};

#[derive(Clone, Copy, PartialEq)]
pub enum Effort {
    /// Formulas only.
    Exact,
    /// Formulas, and simulation as on the page.
    Checked,
    /// Few points, and a little simulation where there are no formulas: enough for a thumbnail.
    Sketch,
}

impl ChartPlan {
    pub fn compute(&self, scenario: &Scenario, effort: Effort) -> Result<Report> {
        let exact = self.part(scenario, effort, false)?;
        let covered = |policy: &String| {
            exact.rows.iter().any(|row| row.policy == *policy && row.metric == self.metric)
        };
        let mut report = match effort {
            Effort::Checked => self.part(scenario, effort, true)?,
            Effort::Sketch if !scenario.policies.iter().all(covered) => {
                self.part(&Scenario::from_json(shortened(scenario, 3, 8000))?, effort, true)?
            }
            _ => Report::default(),
        };
        if effort == Effort::Checked
            && self.is_over_time()
            && let Some(feed) = until_recovery(scenario, &report.rows)
            && let Some(longer) = feed.reports()?.find(|longer| !longer.rows.is_empty())
        {
            report.rows.retain(|row| !Quantity::TIMELINES.contains(&row.metric.quantity));
            report.rows.extend(longer.rows);
        }
        report.append(exact);
        Ok(report)
    }

    fn part(&self, scenario: &Scenario, effort: Effort, simulate: bool) -> Result<Report> {
        let compute = if simulate { simulate_for } else { solve_for };
        match &self.origin {
            Origin::Report => compute(
                scenario,
                &Ask {
                    quantiles: Some(Vec::new()),
                    thresholds: Some(Vec::new()),
                    ..Ask::default()
                },
            ),
            Origin::Tail(quantity) => {
                let grid = tail_grid(scenario, *quantity)?;
                compute(
                    scenario,
                    &tail_ask(
                        *quantity,
                        &if simulate { checked_times(&grid) } else { grid },
                        simulate,
                    ),
                )
            }
            Origin::Curve { feed, .. } => {
                // The steps come coarse to fine, so the first few span the range.
                let most = if effort != Effort::Sketch {
                    usize::MAX
                } else if simulate {
                    7
                } else {
                    21
                };
                let mut feed = Feed {
                    steps: feed
                        .steps
                        .iter()
                        .copied()
                        .filter(|step| step.simulate == simulate)
                        .take(most)
                        .collect(),
                    ..Feed::clone(feed)
                };
                if effort == Effort::Sketch {
                    feed.document["simulation"] = scenario.filled()["simulation"].clone();
                }
                let mut report = Report::default();
                feed.reports()?.for_each(|part| report.append(part));
                Ok(report)
            }
        }
    }
}
