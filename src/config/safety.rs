//! Whether a policy is fit to be copied, and which of the scenario's is the one to copy.

use super::{System, lack};
use crate::{
    compute::{simulate_for, solve_for},
    present::{Hazard, leaders},
    report::{ALL, Ask, Metric, Quantity, Row},
    scenario::Scenario,
    study::can_have,
};

/// The figure by which settings are tuned, with its `at`: the useful work, or else the share within the
/// first threshold. There is none if nothing says how long is too long.
pub fn objective(scenario: &Scenario) -> Option<(Metric, Option<f64>)> {
    if scenario.summary.pools.first()?.useful_wait.is_some() {
        return Some((Quantity::Goodput.mean(), None));
    }
    let threshold = scenario.thresholds.first().copied().filter(|&time| time > 0.0)?;
    Some((scenario.summary.latency_target?.mean(), Some(threshold)))
}

/// The figure by which policies are compared.
fn merit(scenario: &Scenario) -> (Metric, Option<f64>) {
    match scenario.summary.is_transient {
        true => (Quantity::RecoveryTime.mean(), None),
        false => objective(scenario).unwrap_or((Quantity::Throughput.mean(), None)),
    }
}

/// A policy's row of the figure by which policies are compared.
pub fn merit_of<'a>(scenario: &Scenario, rows: &'a [Row], policy: &str) -> Option<&'a Row> {
    let (metric, at) = merit(scenario);
    crate::report::find_row(rows, policy, ALL, metric, at)
}

/// What a policy must have a figure of to count as safe.
fn evidence(scenario: &Scenario) -> Vec<Quantity> {
    let mut expected = Hazard::EVIDENCE.to_vec();
    // A run over time has no mean of the useful work.
    let is_measured = |quantity| quantity != Quantity::Goodput || !scenario.summary.is_transient;
    expected.retain(|&quantity| can_have(scenario, quantity) && is_measured(quantity));
    expected
}

/// What these `rows` hold against a policy. A missing figure is worth a word only if nothing worse is known.
pub fn hazards(scenario: &Scenario, rows: &[Row], policy: &str) -> Vec<Hazard> {
    let figures = scenario.figures(rows);
    let mut hazards = figures.hazards(policy, &evidence(scenario));
    if hazards.iter().any(|hazard| hazard.is_known()) {
        hazards.retain(|hazard| hazard.is_known());
    }
    hazards
}

/// The rows that a policy is judged by. They are simulated where no formula gives them.
pub fn judged(scenario: &Scenario, policy: &str) -> Vec<Row> {
    use Quantity::*;
    let (merit, at) = merit(scenario);
    let mut metrics =
        [Goodput, Throughput, QueueLength, CollapseFraction].map(Quantity::mean).to_vec();
    metrics.push(merit);
    let ask = Ask {
        metrics: Some(metrics),
        policy: Some(policy.to_owned()),
        quantiles: Some(Vec::new()),
        thresholds: Some(at.into_iter().collect()),
        ..Ask::default()
    };
    // Work that is refused leaves its figures unknown, and that is warned of.
    let mut rows = solve_for(scenario, &ask).unwrap_or_default().rows;
    let lacks = |quantity: &Quantity| rows.iter().all(|row| row.metric != quantity.mean());
    if evidence(scenario).iter().any(lacks) || merit_of(scenario, &rows, policy).is_none() {
        rows.extend(simulate_for(scenario, &ask).unwrap_or_default().rows);
    }
    rows
}

/// What speaks against a variant of a system of services. Its chance of collapse is simulated, if it has one.
pub fn hazards_of_services(scenario: &Scenario, policy: usize) -> Vec<Hazard> {
    let name = &scenario.policies[policy];
    let ask = |quantity: Quantity| Ask {
        metrics: Some(vec![quantity.mean()]),
        policy: Some(name.clone()),
        ..Ask::default()
    };
    let collapse = Quantity::CollapseFraction;
    let mut rows = solve_for(scenario, &ask(Quantity::Sojourn)).unwrap_or_default().rows;
    let mut expected = Vec::new();
    if scenario.model.parts(policy).is_some_and(|parts| !parts.lacks.contains(&collapse)) {
        expected.push(collapse);
        rows.extend(simulate_for(scenario, &ask(collapse)).unwrap_or_default().rows);
    }
    scenario.figures(&rows).hazards(name, &expected)
}

/// The best of the scenario's policies that the system has and that these `rows` show to be safe.
/// Of those that tie, one with a bounded queue goes first.
pub fn best_listed(scenario: &Scenario, rows: &[Row], system: System) -> Option<usize> {
    let name = |policy: usize| scenario.policies[policy].as_str();
    let is_fit = |&policy: &usize| {
        lack(scenario, system, policy).is_none() && hazards(scenario, rows, name(policy)).is_empty()
    };
    let fit: Vec<usize> = (0..scenario.summary.pools.len()).filter(is_fit).collect();
    let best =
        leaders(fit.iter().filter_map(|&policy| merit_of(scenario, rows, name(policy))).collect());
    let leading =
        best.iter().filter_map(|row| fit.iter().copied().find(|&it| name(it) == row.policy));
    leading.min_by_key(|&policy| scenario.summary.pools[policy].is_unlimited())
}
