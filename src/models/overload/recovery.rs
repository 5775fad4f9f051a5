//! When goodput is back after a burst, read from the timeline of all replications together.

use super::{parameters::Burst, simulator::counter};
use crate::{
    report::{ALL, Quantity},
    simulation::Conclusion,
};

/// The share of the earlier goodput that counts as recovered.
const RECOVERED: f64 = 0.95;

pub fn write(burst: Burst, duration: f64, conclusion: &mut Conclusion) {
    if !conclusion.rows.wants(Quantity::RecoveryTime) {
        return;
    }
    let level = RECOVERED * conclusion.pool.counter(counter::BASELINE)
        / f64::from(conclusion.pool.replications());
    if level == 0.0 {
        return conclusion
            .rows
            .note("There is no useful work before the burst, so there is no recovery time.");
    }
    let windows = conclusion.estimates(ALL, Quantity::GoodputTimeline.into());
    let width = duration / windows.len() as f64;
    let first = ((burst.end / width - 1e-9).ceil() as usize).min(windows.len());
    let after = &windows[first..];
    if after.is_empty() {
        return conclusion.rows.note("The burst lasts to the end of the run, so there is no recovery time. Raise simulation.duration.");
    }

    // A collapse can come a while after the burst, so look past the last window that is low beyond doubt.
    let earliest = after
        .iter()
        .rposition(|[value, _, high]| value + 2.0 * (high - value) < level)
        .map_or(0, |low| low + 1);
    let stays_back = |&window: &usize| {
        let rest = &after[window..];
        rest[0][0] >= level
            && rest.iter().map(|[value, ..]| value).sum::<f64>() >= level * rest.len() as f64
    };
    let Some(back) = (earliest..after.len()).find(stays_back) else {
        return conclusion.rows.note("Useful work does not recover within the run: it does not return to 95% of its level before the burst.");
    };
    let perhaps = (earliest..back).find(|&window| after[window][2] >= level).unwrap_or(back);
    let surely = (back..after.len()).find(|&window| after[window][1] >= level);
    let since_burst = |window: usize| ((first + window) as f64 * width - burst.end).max(0.0);
    let figure = [
        if back == 0 { 0.0 } else { since_burst(back) },
        (since_burst(perhaps) - width).max(0.0),
        since_burst(surely.map_or(after.len(), |window| window + 1)),
    ];
    if surely.is_none() {
        conclusion.rows.note("Useful work is too noisy to be sure of the recovery time. Raise simulation.replications.");
    }
    conclusion.rows.put_simulated(
        ALL,
        Quantity::RecoveryTime.into(),
        None,
        figure,
        surely.is_none(),
    );
}
