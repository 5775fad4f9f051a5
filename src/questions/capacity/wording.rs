//! A plan in words.

use super::{
    fleet::{Fleet, Limit, Loss},
    plan::{Case, MOST_REPLICAS, Plan, Recovery},
};
use crate::{
    input::Unit,
    present::{
        collapse::{STANDARD_SHOCK, can_collapse},
        verdict::strong,
    },
    report::{
        Outcome, RUNS_WITHOUT_COLLAPSE, Units,
        format::{percent, rounded, significant},
    },
};

/// Above this use of a CPU, real servers were up to a quarter slower than the model.
const HIGH_CPU_USE: f64 = 0.8;
/// More workers than this are unlikely to have a core each.
const MANY_WORKERS: f64 = 36.0;
const HOURS_IN_A_MONTH: f64 = 730.0;

pub fn time(milliseconds: f64) -> String {
    let (unit, count) =
        if milliseconds < 2000.0 { ("ms", milliseconds) } else { ("s", milliseconds / 1000.0) };
    Units { time: unit.to_owned(), size: String::new() }.setting(count, Unit::Time)
}

pub fn count(number: usize) -> String {
    significant(number as f64, 9, true)
}

pub fn replicas(number: usize) -> String {
    format!("{} {}", count(number), if number == 1 { "replica" } else { "replicas" })
}

fn target(fleet: &Fleet) -> String {
    format!("{} within {}", percent(fleet.share), time(fleet.within))
}

/// The loss after some `words`, or nothing.
fn loss_after(words: &str, fleet: &Fleet) -> String {
    fleet.loss.name().map(|loss| format!("{words} {loss}")).unwrap_or_default()
}

/// The count, what sets it, and the cost. `fewer` is the case just below the count.
pub fn answer(plan: &Plan, fewer: Option<&Case>) -> Vec<String> {
    let fleet = &plan.fleet;
    let level = plan.chosen.level().map_or_else(
        || format!("at least {}", strong(&percent(fleet.share))),
        |level| format!("about {}", strong(&percent(level))),
    );
    let headline = format!(
        "You need {}: {level} of requests are answered within {}{}.",
        strong(&replicas(plan.chosen.replicas)),
        time(fleet.within),
        loss_after(", even with", fleet),
    );
    let collapse = match plan.recovery {
        Some(Recovery::Collapses(share)) => Some(format!(
            "{} Give the clients a retry budget{}.",
            can_collapse("With these retries, the fleet", share, share, STANDARD_SHOCK),
            if fleet.bottleneck() == Limit::Workers {
                ""
            } else {
                ", or each replica fewer workers"
            },
        )),
        _ => None,
    };
    let reason = match (fewer, fleet.loss) {
        (Some(fewer), _) => Some(what_sets_it(fleet, fewer)),
        (None, Loss::Nothing) => None,
        (None, _) => Some("The loss sets the count: one replica must be left.".to_owned()),
    };
    [Some(headline), collapse, reason, cost(plan), caution(plan)].into_iter().flatten().collect()
}

fn what_sets_it(fleet: &Fleet, fewer: &Case) -> String {
    let with = format!("With {}{}", count(fewer.replicas), loss_after(" in all and", fleet));
    let response = fewer.response.as_ref().map(|check| check.outcome);
    let is_too_busy = fewer.load > fleet.highest_use.unwrap_or(1.0);
    if is_too_busy || (!fewer.has_headroom && response != Some(Outcome::Missed)) {
        let cause = match fleet.bottleneck() {
            Limit::Cpu { time, .. } => {
                let cores = significant(fleet.rate * time, 3, true);
                let noun = if cores == "1" { "core" } else { "cores" };
                format!("The CPU sets the count: the requests take {cores} {noun}.")
            }
            Limit::Rate(_) => "A replica's highest rate sets the count.".to_owned(),
            Limit::Workers => "The workers set the count.".to_owned(),
        };
        let bound = match fleet.highest_use.map(percent) {
            Some(bound) if is_too_busy => format!(", above your {bound}"),
            Some(bound) => format!(", and their use is not sure to stay below your {bound}"),
            None => String::new(),
        };
        return format!("{cause} {with}, the load is {}{bound}.", percent(fewer.load));
    }
    let shortfall = match (fewer.level().map(percent), response) {
        (Some(level), Some(Outcome::Missed)) => format!("only about {level} are in time"),
        (Some(level), _) => format!("about {level} are in time, but it is not sure to be met"),
        (None, _) => "it is not known to be met".to_owned(),
    };
    format!("The target of {} sets the count. {with}, {shortfall}.", target(fleet))
}

fn cost(plan: &Plan) -> Option<String> {
    let hourly = plan.fleet.price? * plan.chosen.replicas as f64;
    Some(format!(
        "That costs {} an hour, or about {} a month.",
        strong(&significant(hourly, 6, true)),
        significant(hourly * HOURS_IN_A_MONTH, 3, true),
    ))
}

/// A warning where the model is likely to flatter the plan.
fn caution(plan: &Plan) -> Option<String> {
    let fleet = &plan.fleet;
    match fleet.limit {
        Limit::Cpu { cores, time } => {
            let used = fleet.rate * time / (cores * plan.chosen.working as f64);
            (used > HIGH_CPU_USE).then(|| format!(
                "The CPU is {} busy{}. Above {}, a little overhead matters much, and real servers are slower than this: plan for a lower use.",
                strong(&percent(used)),
                loss_after(" with", fleet),
                percent(HIGH_CPU_USE),
            ))
        }
        Limit::Workers if fleet.workers > MANY_WORKERS => Some(format!(
            "This takes all {} workers of a replica to run {}. If they share a few cores, say what limits a replica.",
            count(fleet.workers as usize),
            strong("fully in parallel"),
        )),
        Limit::Workers | Limit::Rate(_) => None,
    }
}

/// The limits of each replica's queue, and what they do after a stall.
pub fn queue(plan: &Plan) -> String {
    let fleet = &plan.fleet;
    let places = fleet.waiting_places() as usize;
    let noun = if places == 1 { "request" } else { "requests" };
    let recovery = match plan.recovery {
        Some(Recovery::Recovers { .. }) => {
            format!(": it then recovers from a stall of {}", time(10.0 * fleet.timeout))
        }
        _ => String::new(),
    };
    format!(
        "Let at most {} wait at each, for at most {}{recovery}.",
        strong(&format!("{} {noun}", count(places))),
        strong(&time(fleet.queue_timeout)),
    )
}

/// Why no count is known to meet the targets, and the best that can be had.
pub fn refusal(plan: &Plan) -> Vec<String> {
    let fleet = &plan.fleet;
    let chosen = &plan.chosen;
    let obstacle = too_slow(fleet);
    let mut sentences = Vec::new();
    if obstacle.is_some() || plan.outcome == Outcome::Missed {
        // Only the requests' own times prove that none can. A search may have lacked the figures to tell.
        let verb = if obstacle.is_some() { "can answer" } else { "was found that answers" };
        sentences.push(format!("{} {verb} {}.", strong("No number of replicas"), target(fleet)));
        sentences.push(obstacle.unwrap_or_else(|| {
            "More replicas shorten only the waits, not the requests themselves or the attempts that time out.".to_owned()
        }));
        sentences.extend(chosen.level().map(|level| {
            format!(
                "The best that can be had is about {} in time, with {}.",
                strong(&percent(level)),
                strong(&replicas(chosen.replicas)),
            )
        }));
        if fleet.share > 0.99 {
            sentences.push(
                "That rests on times beyond your 99th percentile, which are assumed.".to_owned(),
            );
        }
    } else {
        let fewest = fleet.loss.replicas_for(fleet.fewest_working());
        sentences.push(format!(
            "You need {} for the load, but how many answer {} is not known.",
            strong(&format!("at least {}", replicas(fewest))),
            target(fleet),
        ));
        sentences.extend(chosen.level().map(|level| {
            format!("With {}, about {} are in time.", count(chosen.replicas), percent(level))
        }));
        sentences.extend(match &chosen.response {
            Some(check) => check.reason.clone(),
            None => Some(
                "The fleet is too large to simulate here. Size a part of it, such as one region."
                    .to_owned(),
            ),
        });
    }
    sentences.extend(chosen.level().and(cost(plan)));
    sentences
}

/// Says so if the requests' own times rule the target out, since no retry can come in time.
fn too_slow(fleet: &Fleet) -> Option<String> {
    let can_retry = fleet.retries > 0 && !fleet.is_timeout_for_all && fleet.timeout < fleet.within;
    let late = fleet.work.tail(fleet.within.min(fleet.timeout));
    let bound = if fleet.timeout < fleet.within { "the client's timeout" } else { "that" };
    (!can_retry && rounded(late, 6) >= rounded(1.0 - fleet.share, 6)).then(|| {
        format!(
            "Even with no queue, {} of requests take longer than {bound}, and {} take up to {}.",
            percent(late),
            percent(fleet.share),
            time(rounded(fleet.work.tail_inverse(1.0 - fleet.share), 3)),
        )
    })
}

/// What the answer assumes, and how its figures were obtained.
pub fn notes(plan: &Plan) -> Vec<String> {
    let fleet = &plan.fleet;
    let mut notes = vec![
        format!(
            "The tail beyond the 99th percentile is assumed. Times are taken to be lognormal, so their mean is {}, and one in a thousand is over {}.",
            time(rounded(fleet.work.mean(), 3)),
            time(rounded(fleet.work.tail_inverse(1e-3), 3)),
        ),
        "Requests arrive at random, and retries follow at once. Traffic that comes in bursts needs more replicas.".to_owned(),
    ];
    notes.push(match fleet.limit {
        Limit::Workers => "A replica's workers never slow each other down.",
        Limit::Cpu { cores, .. } if cores.fract() > 0.0 => {
            "A replica's workers share its CPU, which is throttled as by a limit in Kubernetes."
        }
        Limit::Cpu { .. } => "A replica's workers share its cores, and nothing else runs on those.",
        Limit::Rate(_) => "A replica's workers slow each other as its highest rate nears, as if they shared one core.",
    }.to_owned());
    notes.push(match fleet.loss {
        Loss::Nothing => "The count has no spare for a replica that fails or is being replaced.",
        Loss::OneZoneOf(_) => "The replicas are spread evenly over the zones. The fullest is lost, and the balancer passes over it.",
        Loss::Replicas(_) => "The balancer passes over the replicas that are lost.",
    }.to_owned());
    if plan.chosen.replicas > MOST_REPLICAS {
        notes.push(format!(
            "“Show everything” has only {}, the most that a scenario can.",
            replicas(MOST_REPLICAS)
        ));
    }
    if plan.chosen.response.is_none() {
        return notes;
    }
    notes.push("The figures are simulated, with their 95% intervals. A request that fails counts as not answered.".to_owned());
    if plan.scale > 1.0 {
        notes.push(format!(
            "Fewer replicas were simulated, at the same load on each: one for every {}. That errs on the safe side, so sizing the whole scenario may save a few.",
            significant(plan.scale, 3, true),
        ));
    }
    match plan.recovery {
        Some(Recovery::Recovers { simulated }) => notes.push(format!(
            "It recovered in each of {RUNS_WITHOUT_COLLAPSE} runs, of {} at the planned load.",
            replicas(simulated),
        )),
        Some(Recovery::Unknown) => notes.push(
            "Whether it recovers from a stall is not known: ten timeouts are too many requests to simulate here.".to_owned(),
        ),
        Some(Recovery::Collapses(_)) | None => {}
    }
    notes
}
