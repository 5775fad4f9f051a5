//! The times at which a tail is drawn.

use super::feed::shortened;
use crate::{
    compute::{simulate_for, solve_for},
    input::Result,
    present::{ChartSpec, Lines, Source, spaced},
    report::{ALL, Ask, Form, Quantity, format::rounded},
    scenario::Scenario,
};

const POINTS: usize = 81;

/// Times that show every policy's and class's tail. They start at 0 and are evenly spaced, unless the
/// tails differ so much that they need a logarithmic axis.
pub fn tail_grid(scenario: &Scenario, quantity: Quantity) -> Result<Vec<f64>> {
    let is_by_policy = |chart: &ChartSpec| {
        matches!(chart.source, Source::Tail(_)) && chart.lines == Lines::Policies
    };
    let is_of_all = scenario.model.charts(&scenario.outline()).iter().any(is_by_policy);
    let classes = if is_of_all { 1 } else { scenario.summary.classes.len().max(1) };
    let ask = Ask {
        class: is_of_all.then(|| ALL.to_owned()),
        metrics: Some(vec![quantity.of(Form::Quantile)]),
        quantiles: Some(vec![0.99]),
        coarse: true,
        ..Ask::default()
    };
    let mut rows = solve_for(scenario, &ask).unwrap_or_default().rows;
    // Where no formula gives the quantile, a very short simulation tells its order of size.
    let pilot = Scenario::from_json(shortened(scenario, 2, 15_000))?;
    for policy in &scenario.policies {
        if rows.iter().filter(|row| row.policy == *policy).count() < classes {
            rows.extend(
                simulate_for(&pilot, &Ask { policy: Some(policy.clone()), ..ask.clone() })
                    .unwrap_or_default()
                    .rows,
            );
        }
    }
    let mut reaches: Vec<f64> =
        rows.iter().filter_map(|row| row.value).filter(|&time| time > 0.0).collect();
    if reaches.is_empty() {
        reaches.push(10.0 * scenario.summary.mean_job_time);
    }
    reaches.sort_by(f64::total_cmp);
    let (least, most) = (reaches[0], reaches[reaches.len() - 1]);
    let mut grid = if most > 10.0 * least {
        spaced(
            rounded(least / 30.0, 1).max(most * 1e-9),
            rounded((2.0 * most).min(1e29), 2),
            POINTS,
            true,
        )
    } else {
        spaced(
            0.0,
            rounded((1.6 * reaches[reaches.len() / 2]).max(1.15 * most).min(1e29), 2),
            POINTS,
            false,
        )
    };
    if scenario.description.conventions.has_whole_times {
        grid.iter_mut()
            .for_each(|time| *time = if most > 10.0 * least { time.ceil() } else { time.round() });
        grid.dedup();
    }
    Ok(grid)
}

pub fn tail_ask(quantity: Quantity, grid: &[f64], simulate: bool) -> Ask {
    Ask {
        metrics: Some(vec![quantity.of(Form::Exceeds)]),
        thresholds: Some(grid.to_vec()),
        coarse: !simulate,
        ..Ask::default()
    }
}

/// The times of a grid at which the simulation checks the curve.
pub fn checked_times(grid: &[f64]) -> Vec<f64> {
    grid.iter().copied().step_by(grid.len().div_ceil(17).max(1)).collect()
}
