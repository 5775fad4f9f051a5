//! A plan in words: what it is, what it costs, and what sets it.

use super::{
    guide::Guide,
    plans::{Fleets, Judge, Replicas},
};
use crate::{
    report::{
        Outcome, Target,
        format::{list, percent, significant},
    },
    study::checks::Check,
};

/// "12 replicas of web and 3 of db", for the services that were sized.
fn replicas(fleets: &Fleets, plan: &Replicas) -> String {
    let part = |(place, index): (usize, usize)| {
        let noun = match (place, plan[index]) {
            (0, 1) => " replica",
            (0, _) => " replicas",
            _ => "",
        };
        format!(
            "{}{noun} of {}",
            significant(plan[index] as f64, 6, true),
            fleets.services[index].name
        )
    };
    let parts: Vec<String> = fleets.free().into_iter().enumerate().map(part).collect();
    if parts.is_empty() { "the replicas as they are".to_owned() } else { list(&parts) }
}

/// Nothing, unless the scenario gives a price.
fn cost(fleets: &Fleets, plan: &Replicas) -> String {
    if fleets.services.iter().all(|service| service.price == 1.0) {
        return String::new();
    }
    format!(", at {} an hour in all", significant(fleets.cost(plan), 6, true))
}

/// What became of a target, as a clause: `utilization at db is 83% under "zone lost", but must be at most 70%`.
fn shortfall(fleets: &Fleets, check: &Check) -> String {
    let scenario = fleets.scenario;
    let units = scenario.units();
    let Some(target) = scenario.targets.iter().find(|target| target.text == check.target) else {
        return "a target is not met".to_owned();
    };
    let name =
        Target { class: Some(check.class.clone()), ..target.clone() }.figure_in_words(&units);
    let variant = if scenario.policies.len() > 1 {
        format!(" under {:?}", check.policy)
    } else {
        String::new()
    };
    let bound = target.bound_in_words(&units);
    match (check.outcome, check.figure(target, &units)) {
        (Outcome::Missed, None) => format!("a queue grows without limit{variant}"),
        (Outcome::Missed, Some(figure)) => {
            format!("{name} is {figure}{variant}, but must be {bound}")
        }
        (_, Some(figure)) => format!("{name} is {figure}{variant}, and is not known to be {bound}"),
        (_, None) => format!("there is no figure for {name}{variant}"),
    }
}

fn gravest(checks: &[Check]) -> Option<&Check> {
    checks
        .iter()
        .filter(|check| check.outcome != Outcome::Met)
        .min_by_key(|check| std::cmp::Reverse(check.outcome))
}

/// The answer, and a note for each service on why it cannot do with fewer. With one service that is part of
/// the answer.
pub fn of_plan(judge: &Judge, plan: &Replicas) -> (String, Vec<String>) {
    let fleets = judge.fleets;
    let reason = |index: usize| {
        let mut fewer = plan.clone();
        fewer[index] -= 1;
        let failed = gravest(&judge.known(&fewer)?.checks)?;
        Some(format!(
            "With {} of {}, {}.",
            fewer[index],
            fleets.services[index].name,
            shortfall(fleets, failed)
        ))
    };
    let reasons: Vec<String> = fleets.free().into_iter().filter_map(reason).collect();
    let answer = format!("You need {}{}.", replicas(fleets, plan), cost(fleets, plan));
    match &reasons[..] {
        [only] if fleets.free().len() == 1 => (format!("{answer} {only}"), Vec::new()),
        _ => (answer, reasons),
    }
}

/// `obstacles` are the checks of the `ample` plan, and `best` is the cheapest that comes near it.
pub fn of_failure(
    fleets: &Fleets,
    obstacles: &[Check],
    ample: &Replicas,
    best: &Replicas,
) -> String {
    let Some(obstacle) = gravest(obstacles) else {
        return "No plan within the limits of a scenario meets the targets.".to_owned();
    };
    let opening = match obstacle.outcome {
        Outcome::Missed => "No number of replicas meets the targets",
        Outcome::Met | Outcome::Unknown => "No number of replicas is known to meet the targets",
    };
    let guide = Guide::at(fleets, ample);
    let load = |index: usize| guide.as_ref().map_or(0.0, |guide| guide.load(index));
    let fixed = (0..ample.len()).filter(|&index| fleets.services[index].is_fixed);
    let is_to_blame = |&index: &usize| {
        load(index) >= NOTABLE_LOAD || fleets.services[index].name == obstacle.class
    };
    let cause = match fixed.filter(is_to_blame).max_by(|&a, &b| load(a).total_cmp(&load(b))) {
        Some(index) if load(index).is_finite() => {
            format!(
                "{} is fixed, at a load of {}.",
                fleets.services[index].name,
                percent(load(index))
            )
        }
        Some(index) => {
            format!("{} is fixed, and has no replica left.", fleets.services[index].name)
        }
        None if obstacle.outcome == Outcome::Unknown => obstacle.reason.clone().unwrap_or_default(),
        None => {
            "More replicas shorten only the waits, not the work itself, its errors or its delays."
                .to_owned()
        }
    };
    format!(
        "{opening}: even with {}, {}. {cause} The best that can be had takes {}{}.",
        replicas(fleets, ample),
        shortfall(fleets, obstacle),
        replicas(fleets, best),
        cost(fleets, best),
    )
}

/// A fixed service with this load is named as the cause.
const NOTABLE_LOAD: f64 = 0.7;
