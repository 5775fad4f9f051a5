//! Which policy does the most useful work, or keeps waits shortest.

use super::Overload;
use crate::{
    input::Unit,
    present::{
        Figures,
        collapse::{Collapsing, STANDARD_SHOCK},
        verdict::{leaders, policies, ranked, strong, tie, value, verb},
    },
    queueing::discipline::{Order, Policy},
    report::{
        ALL, Quantity, Row,
        format::{figure, list},
    },
};

pub(super) fn sentences(model: &Overload, figures: &Figures) -> Vec<String> {
    if figures.scenario.summary.is_transient {
        return recovery(model, figures);
    }
    let collapsing = Collapsing::of(figures);
    // A policy that can collapse gets no praise while there is one that cannot.
    let across = |quantity: Quantity| {
        let mut rows = figures.across(ALL, quantity);
        if collapsing.0.len() < figures.scenario.policies.len() {
            rows.retain(|row| !collapsing.has(&row.policy));
        }
        rows
    };
    let waits = across(Quantity::Wait);
    let answers = [
        collapse(&collapsing, STANDARD_SHOCK),
        closed_loop(model, figures),
        useful_work(figures, across(Quantity::Goodput)),
        falling_behind(model, figures),
        level(model, figures, &collapsing),
        waiting(figures, waits.clone()),
    ];
    let mut sentences: Vec<String> = answers.into_iter().flatten().collect();
    let endless: Vec<&Row> = waits.into_iter().filter(|row| row.value.is_none()).collect();
    if !endless.is_empty() && sentences.len() < 2 {
        sentences.push(format!("Under {} the mean wait grows without limit.", policies(&endless)));
    }
    sentences
}

fn collapse(collapsing: &Collapsing, shock: &str) -> Option<String> {
    collapsing.sentence(&policies(&collapsing.0), shock)
}

/// The policies that have been simulated and have no figure for useful work, because their oldest jobs wait
/// ever longer.
fn falling_behind(model: &Overload, figures: &Figures) -> Option<String> {
    let is_stuck = |(policy, name): &(&Policy, &String)| {
        let has = |quantity: Quantity| figures.row(name, ALL, quantity).is_some();
        model.is_unstable(policy)
            && policy.usual_order() == Order::Oldest
            && has(Quantity::Throughput)
            && !has(Quantity::Goodput)
            && !has(Quantity::Wait)
    };
    let stuck = model.policies.iter().zip(figures.scenario.policies).filter(is_stuck);
    let names: Vec<String> = stuck.map(|(_, name)| strong(name)).collect();
    let result =
        if model.has_stale_jobs() { ", so in the end it finishes none in time" } else { "" };
    (!names.is_empty())
        .then(|| format!("Under {} the queue grows without limit{result}.", list(&names)))
}

fn closed_loop(model: &Overload, figures: &Figures) -> Option<String> {
    let users = model.demand.users()?;
    let policy = &figures.scenario.policies[0];
    let rate = figures.row(policy, ALL, Quantity::Throughput)?;
    let response = figures.row(policy, ALL, Quantity::Sojourn)?;
    let knee = figure((users.count as f64 / model.load()).ceil());
    Some(format!(
        "Under {}, {} users get {} with a mean response time of {}. Past about {knee} users, more of them only wait longer.",
        strong(policy),
        users.count,
        strong(&figures.show(rate)),
        strong(&figures.show(response)),
    ))
}

/// The share of all requests that meet the scenario's first threshold, under the best policy.
fn level(model: &Overload, figures: &Figures, collapsing: &Collapsing) -> Option<String> {
    let level = model.main_level();
    let at = *figures.scenario.thresholds.first()?;
    let is_safe = |policy: &&String| !collapsing.has(policy);
    let safe = figures.scenario.policies.iter().filter(is_safe);
    let best = leaders(
        safe.filter_map(|policy| figures.row_at(policy, ALL, level.mean(), Some(at))).collect(),
    );
    let verb = if level == Quantity::ServiceLevel { "start service" } else { "are answered" };
    let share = figures.show(best.first()?);
    let time = figures.scenario.units.setting(at, Unit::Time);
    Some(format!(
        "Under {}, {} of all requests {verb} within {time}.",
        policies(&best),
        strong(&share)
    ))
}

fn useful_work(figures: &Figures, rows: Vec<&Row>) -> Option<String> {
    let best = leaders(rows.clone());
    let worst = *ranked(rows.clone()).last()?;
    // A policy without this figure takes no part in a tie.
    let has_every_policy = rows.len() == figures.scenario.policies.len();
    let amount = |row: &Row| {
        format!(
            "{}{}",
            Figures::hedge(row),
            figure(figures.scenario.units.scaled(value(row), Unit::Rate))
        )
    };
    let work = format!(
        "{} {}",
        strong(&format!("{} useful requests", amount(best[0]))),
        figures.scenario.units.each()
    );
    Some(if value(best[0]) == 0.0 {
        format!(
            "{} any request in time.",
            if rows.len() == 1 {
                format!("{} does not finish", policies(&rows))
            } else if has_every_policy {
                "No policy finishes".to_owned()
            } else {
                format!("{} do not finish", policies(&rows))
            }
        )
    } else if rows.len() == 1 {
        format!("{} finishes {work}.", policies(&rows))
    } else if best.len() == rows.len() && has_every_policy {
        format!("It is a tie: every policy finishes {work}.")
    } else if best.len() == rows.len() {
        format!("{} tie, with {work}.", policies(&rows))
    } else {
        let least = if value(worst) == 0.0 { "none".to_owned() } else { amount(worst) };
        let opening = verb(&best, "does best, with", "tie for best, with");
        format!("{} {opening} {work}; {} finishes {least}.", policies(&best), strong(&worst.policy))
    })
}

fn waiting(figures: &Figures, rows: Vec<&Row>) -> Option<String> {
    let finite: Vec<&Row> = rows.into_iter().filter(|row| row.value.is_some()).collect();
    let best = leaders(finite.clone());
    let worst = *ranked(finite.clone()).last()?;
    let dropped = |row: &Row| {
        let served = figures
            .row(&row.policy, ALL, Quantity::ServedFraction)
            .filter(|served| value(served) < 0.9995);
        served
            .map(|served| {
                format!(
                    ", and {} are never served",
                    figures.scenario.units.show(1.0 - value(served), Unit::Share)
                )
            })
            .unwrap_or_default()
    };
    let shortest = strong(&figures.show(best[0]));
    Some(if finite.len() == 1 {
        format!(
            "Under {}, served requests wait {shortest} on average{}.",
            policies(&finite),
            dropped(best[0])
        )
    } else if tie(best[0], worst) {
        format!(
            "Served requests wait {shortest} on average under {}{}.",
            if finite.len() == figures.scenario.policies.len() {
                "every policy".to_owned()
            } else {
                policies(&finite)
            },
            dropped(best[0])
        )
    } else {
        format!(
            "Served requests wait least under {}: {shortest} on average{}. Under {} they wait {}.",
            policies(&best),
            dropped(best[0]),
            strong(&worst.policy),
            figures.show(worst)
        )
    })
}

fn recovery(model: &Overload, figures: &Figures) -> Vec<String> {
    let simulated = |policy: &&String| figures.rows.iter().any(|row| row.policy == **policy);
    if model.burst.is_none() {
        let any = figures.scenario.policies.iter().any(|policy| simulated(&policy));
        let usual = any
            .then(|| "The charts follow each policy over time, from an empty system.".to_owned());
        return collapse(&Collapsing::of(figures), STANDARD_SHOCK)
            .into_iter()
            .chain(usual)
            .collect();
    }
    let collapsing = Collapsing::of(figures);
    let recovered: Vec<&Row> = figures
        .across(ALL, Quantity::RecoveryTime)
        .into_iter()
        .filter(|row| !collapsing.has(&row.policy))
        .collect();
    let best = leaders(recovered.clone());
    let slowest = ranked(recovered).pop();
    let slow = slowest
        .filter(|row| !tie(row, best[0]))
        .map(|row| format!("{} takes {}.", strong(&row.policy), figures.show(row)));
    let good = best.first().map(|row| {
        let when = if value(row) == 0.0 {
            "as soon as the burst ends".to_owned()
        } else {
            format!("{} after the burst", strong(&figures.show(row)))
        };
        format!("{} {} {when}.", policies(&best), verb(&best, "recovers", "recover"))
    });
    collapse(&collapsing, "the burst").into_iter().chain(good).chain(slow).collect()
}
