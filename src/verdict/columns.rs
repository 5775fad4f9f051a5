//! The few figures that a model's main table shows.

use crate::{
    models::Model,
    report::{
        Form, Metric, Quantity,
        format::{capitalized, significant},
    },
    scenario::Scenario,
};

#[derive(Clone, Debug, PartialEq)]
pub struct Column {
    pub metric: Metric,
    pub at: Option<f64>,
    /// Its heading, in plain words.
    pub heading: String,
}

/// The columns that may have rows. A table leaves out those that have none.
pub fn columns(scenario: &Scenario) -> Vec<Column> {
    use Quantity::*;
    let (before, time, after): (&[Quantity], Quantity, &[Quantity]) = match scenario.model {
        Model::Overload(_) => {
            (&[Goodput, SuccessFraction, AttemptsMean, ServedFraction, RecoveryTime], Wait, &[])
        }
        Model::TimeSharing(_) | Model::Trunk(_) => (&[], Delay, &[Utilization, SaturationLoad]),
        Model::Slotted(_) => (&[], Wait, &[Utilization, VacationFraction]),
    };
    let units = scenario.units();
    let column = |metric: Metric, at: Option<f64>| {
        let verb = if time == Wait { "wait" } else { "delayed" };
        let heading = match (metric.form, at) {
            (Form::Quantile, Some(p)) => {
                format!("{}% {verb} at most", significant(100.0 * p, 13, true))
            }
            (Form::Exceeds, Some(t)) => {
                format!(
                    "Share {} over {}",
                    if time == Wait { "waiting" } else { verb },
                    units.setting(t, time.about().unit)
                )
            }
            _ => capitalized(&metric.label(at, &units.time)),
        };
        Column { metric, at, heading }
    };
    let plain = |quantities: &'static [Quantity]| {
        quantities.iter().map(|quantity| column(quantity.mean(), None))
    };
    let quantiles = scenario
        .quantiles
        .iter()
        .rev()
        .take(3)
        .rev()
        .map(|&p| column(time.of(Form::Quantile), Some(p)));
    let tails =
        scenario.thresholds.iter().take(2).map(|&t| column(time.of(Form::Exceeds), Some(t)));
    plain(before)
        .chain([column(time.mean(), None)])
        .chain(quantiles)
        .chain(tails)
        .chain(plain(after))
        .collect()
}

/// What an overloaded server achieves: its goodput, or its throughput if no client ever gives up.
pub fn work_done(scenario: &Scenario) -> Quantity {
    let impatient = ["patience", "deadline"].iter().any(|key| !scenario.filled()[key].is_null());
    if impatient { Quantity::Goodput } else { Quantity::Throughput }
}

/// The one figure by which a scenario's policies are usually judged.
pub fn main_metric(scenario: &Scenario) -> Metric {
    match scenario.model {
        Model::Overload(_) if scenario.is_transient() => Quantity::RecoveryTime,
        Model::Overload(_) if work_done(scenario) == Quantity::Goodput => Quantity::Goodput,
        Model::Overload(_) | Model::Slotted(_) => Quantity::Wait,
        Model::TimeSharing(_) | Model::Trunk(_) => Quantity::Delay,
    }
    .mean()
}
