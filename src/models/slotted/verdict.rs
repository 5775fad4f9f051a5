//! What sleep costs in delay.

use crate::present::{
    Figures,
    verdict::{strong, value},
};
use crate::report::{
    ALL, Quantity,
    format::{capitalized, list},
};

pub(super) fn sentences(figures: &Figures) -> Vec<String> {
    let policy = &figures.scenario.policies[0];
    let Some(asleep) = figures.row(policy, ALL, Quantity::VacationFraction) else {
        return Vec::new();
    };
    let sleep = if value(asleep) == 0.0 {
        "It never sleeps".to_owned()
    } else {
        format!("It sleeps {} of the time", strong(&figures.show(asleep)))
    };
    let waits = [("high", "urgent messages"), ("normal", "normal messages")]
        .into_iter()
        .filter_map(|(class, noun)| {
            Some(format!(
                "{noun} wait {}",
                strong(&figures.show(figures.row(policy, class, Quantity::Wait)?))
            ))
        });
    let waits = list(&waits.collect::<Vec<_>>());
    let idle = figures.row(policy, ALL, Quantity::CloseFraction).filter(|row| value(row) > 0.0);
    let idle = idle.map(|row| {
        format!(
            "{} of the time it is awake with nothing to send, waiting for its idle timer.",
            capitalized(&figures.show(row))
        )
    });
    [if waits.is_empty() {
        format!("{sleep}.")
    } else {
        format!("{sleep}, and on average {waits}.")
    }]
    .into_iter()
    .chain(idle)
    .collect()
}
