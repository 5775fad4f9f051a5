//! Which policy does the most useful work, or keeps waits shortest.

use super::Overload;
use crate::{
    input::Unit,
    present::{
        Figures,
        verdict::{leaders, policies, ranked, strong, tie, value, verb},
    },
    report::{
        ALL, Quantity, Row,
        format::{figure, percent},
    },
};

pub(super) fn sentences(model: &Overload, figures: &Figures) -> Vec<String> {
    if figures.scenario.summary.is_transient {
        return recovery(model, figures);
    }
    let collapsing = collapsing(figures);
    // A policy that can collapse gets no praise while there is one that cannot.
    let across = |quantity: Quantity| {
        let mut rows = figures.across(ALL, quantity);
        if collapsing.len() < figures.scenario.policies.len() {
            rows.retain(|row| collapsing.iter().all(|unsafe_row| unsafe_row.policy != row.policy));
        }
        rows
    };
    let waits = across(Quantity::Wait);
    let answers = [
        collapse(&collapsing, "after a stall of all servers"),
        closed_loop(model, figures),
        useful_work(figures, across(Quantity::Goodput)),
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

/// The rows of the policies that collapsed in any replication, the worst first.
fn collapsing<'a>(figures: &Figures<'a>) -> Vec<&'a Row> {
    let rows = ranked(figures.across(ALL, Quantity::CollapseFraction));
    rows.into_iter().rev().filter(|row| value(row) > 0.0).collect()
}

fn collapse(rows: &[&Row], when: &str) -> Option<String> {
    let [most, least] = [rows.first()?, rows.last()?].map(|row| percent(value(row)));
    let share = match value(rows[rows.len() - 1]) {
        1.0 => "every run".to_owned(),
        _ if most == least => format!("{most} of runs"),
        _ => format!("{least} to {most} of runs"),
    };
    Some(format!(
        "{} can {}: in {share}, useful work never comes back {when}.",
        policies(rows),
        strong("collapse")
    ))
}

fn closed_loop(model: &Overload, figures: &Figures) -> Option<String> {
    let (users, policy) = (model.demand.users()?, &figures.scenario.policies[0]);
    let (rate, response) = (
        figures.row(policy, ALL, Quantity::Throughput)?,
        figures.row(policy, ALL, Quantity::Sojourn)?,
    );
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
fn level(model: &Overload, figures: &Figures, collapsing: &[&Row]) -> Option<String> {
    let (level, at) = (model.main_level(), *figures.scenario.thresholds.first()?);
    let is_safe = |policy: &&String| collapsing.iter().all(|row| row.policy != **policy);
    let safe = figures.scenario.policies.iter().filter(is_safe);
    let best = leaders(
        safe.filter_map(|policy| figures.row_at(policy, ALL, level.mean(), Some(at))).collect(),
    );
    let verb = if level == Quantity::ServiceLevel { "start service" } else { "are answered" };
    let (share, time) =
        (figures.show(best.first()?), figures.scenario.units.setting(at, Unit::Time));
    Some(format!(
        "Under {}, {} of all requests {verb} within {time}.",
        policies(&best),
        strong(&share)
    ))
}

fn useful_work(figures: &Figures, rows: Vec<&Row>) -> Option<String> {
    let (best, worst) = (leaders(rows.clone()), *ranked(rows.clone()).last()?);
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
            } else {
                "No policy finishes".to_owned()
            }
        )
    } else if rows.len() == 1 {
        format!("{} finishes {work}.", policies(&rows))
    } else if best.len() == rows.len() {
        format!("It is a tie: every policy finishes {work}.")
    } else {
        let least = if value(worst) == 0.0 { "none".to_owned() } else { amount(worst) };
        let opening = verb(&best, "does best, with", "tie for best, with");
        format!("{} {opening} {work}; {} finishes {least}.", policies(&best), strong(&worst.policy))
    })
}

fn waiting(figures: &Figures, rows: Vec<&Row>) -> Option<String> {
    let finite: Vec<&Row> = rows.into_iter().filter(|row| row.value.is_some()).collect();
    let (best, worst) = (leaders(finite.clone()), *ranked(finite.clone()).last()?);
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
        return collapse(&collapsing(figures), "after a stall of all servers")
            .into_iter()
            .chain(usual)
            .collect();
    }
    let collapsing = collapsing(figures);
    let recovered: Vec<&Row> = figures
        .across(ALL, Quantity::RecoveryTime)
        .into_iter()
        .filter(|row| collapsing.iter().all(|unsafe_row| unsafe_row.policy != row.policy))
        .collect();
    let (best, slowest) = (leaders(recovered.clone()), ranked(recovered).pop());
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
    collapse(&collapsing, "after the burst").into_iter().chain(good).chain(slow).collect()
}
