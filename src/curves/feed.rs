//! Computes the rows of a curve, one step at a time, so that the steps can run anywhere.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::{
    compute::{affordable_arrivals, simulate_for, solve_for},
    input::Result,
    report::{ALL, Ask, Method, Metric, Quantity, Report, Rows, gather},
    scenario::{Scenario, pointer},
    study::{Plan, Study, apply},
};

/// A curve to compute.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Feed {
    pub document: Value,
    pub subject: Subject,
    pub steps: Vec<Step>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Subject {
    /// Some metrics against the number at a pointer. Its simulations are short, since they only check.
    Sweep {
        vary: String,
        metrics: Vec<Metric>,
    },
    /// The mean delay against the size of a job, in one step.
    Sizes(Vec<f64>),
    Study(Box<Study>),
    /// The figures over time, in one step.
    Timelines,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Step {
    pub x: f64,
    pub simulate: bool,
}

/// Steps at `xs`, the ends first and then ever finer, so that a curve has its shape long before it is whole.
pub(super) fn steps(xs: &[f64], simulate: bool) -> Vec<Step> {
    let mut order: Vec<usize> = (0..xs.len()).collect();
    order.sort_by_key(|&i| {
        std::cmp::Reverse(if i + 1 == xs.len() { u32::MAX } else { i.trailing_zeros() })
    });
    order.into_iter().map(|i| Step { x: xs[i], simulate }).collect()
}

/// The scenario's document with a simulation of at most this length, and no precision target.
pub(super) fn shortened(scenario: &Scenario, replications: u32, arrivals: u64) -> Value {
    let arrivals = affordable_arrivals(scenario, arrivals as f64) as u64;
    let mut document = scenario.as_json().clone();
    pointer::set(
        &mut document,
        "/simulation/replications",
        scenario.simulation.replications.min(replications).into(),
    );
    pointer::set(
        &mut document,
        "/simulation/arrivals",
        scenario.simulation.arrivals.min(arrivals).into(),
    );
    pointer::set(&mut document, "/simulation/precision", Value::Null);
    document
}

impl Feed {
    pub fn is_study(&self) -> bool {
        matches!(self.subject, Subject::Study(_))
    }

    /// The report of each step, computed as it is taken from the iterator.
    pub fn reports(&self) -> Result<Reports<'_>> {
        let scenario = Scenario::from_json(self.document.clone())?;
        let steps = self.steps.iter();
        // A value at which the scenario is refused is a gap in the curve.
        Ok(match &self.subject {
            Subject::Sweep { vary, metrics } => Box::new(
                steps.map(move |&step| point(&scenario, vary, metrics, step).unwrap_or_default()),
            ),
            Subject::Sizes(sizes) => {
                Box::new(steps.map(move |_| by_size(&scenario, sizes).unwrap_or_default()))
            }
            Subject::Timelines => Box::new(steps.map(move |_| {
                let metrics = Some(Quantity::TIMELINES.map(Quantity::mean).into());
                simulate_for(&scenario, &Ask { metrics, ..Ask::default() }).unwrap_or_default()
            })),
            Subject::Study(study) => {
                let plan = |simulate| Plan::new(&scenario, &Study { simulate, ..*study.clone() });
                let solved = plan(false)?;
                let simulated = plan(true)?;
                Box::new(steps.map(move |step| {
                    if step.simulate { simulated.point(step.x) } else { solved.point(step.x) }
                }))
            }
        })
    }
}

pub type Reports<'a> = Box<dyn Iterator<Item = Report> + 'a>;

fn point(scenario: &Scenario, vary: &str, metrics: &[Metric], step: Step) -> Result<Report> {
    let scenario = Scenario::from_json(apply(scenario, &[vary.to_owned()], step.x)?)?;
    let ask = Ask {
        metrics: Some(metrics.to_vec()),
        quantiles: Some(Vec::new()),
        thresholds: Some(Vec::new()),
        coarse: true,
        ..Ask::default()
    };
    let mut report =
        if step.simulate { simulate_for(&scenario, &ask) } else { solve_for(&scenario, &ask) }?;
    report.rows.iter_mut().for_each(|row| row.x = Some(step.x));
    Ok(report.without_notes())
}

fn by_size(scenario: &Scenario, sizes: &[f64]) -> Result<Report> {
    let ask = Ask::default();
    let mut report = Report::default();
    for (policy, name) in scenario.policies.iter().enumerate() {
        let mut rows = Rows::new(name, &ask, &[], &[]);
        for delay in scenario.model.compute().delay_by_size(policy, sizes)? {
            rows.put(ALL, Quantity::Delay, delay.unwrap_or(f64::INFINITY), Method::Exact);
        }
        report.rows.extend(
            gather([rows])
                .rows
                .into_iter()
                .zip(sizes)
                .map(|(row, &size)| crate::report::Row { x: Some(size), ..row }),
        );
    }
    Ok(report)
}
