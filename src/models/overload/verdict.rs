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
        format::{figure, list},
    },
};

pub(super) fn sentences(model: &Overload, figures: &Figures) -> Vec<String> {
    if figures.scenario.summary.is_transient {
        return recovery(model, figures);
    }
    let (goodput, waits) =
        (figures.across(ALL, Quantity::Goodput), figures.across(ALL, Quantity::Wait));
    let mut sentences: Vec<String> =
        useful_work(figures, goodput).into_iter().chain(waiting(figures, waits.clone())).collect();
    let endless: Vec<&Row> = waits.into_iter().filter(|row| row.value.is_none()).collect();
    if !endless.is_empty() && sentences.len() < 2 {
        sentences.push(format!("Under {} the mean wait grows without limit.", policies(&endless)));
    }
    sentences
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
            "Served requests wait {shortest} on average under {}.",
            if finite.len() == figures.scenario.policies.len() {
                "every policy".to_owned()
            } else {
                policies(&finite)
            }
        )
    } else {
        format!(
            "Served requests wait least under {}: {shortest} on average, against {} under {}.",
            policies(&best),
            figures.show(worst),
            strong(&worst.policy)
        )
    })
}

fn recovery(model: &Overload, figures: &Figures) -> Vec<String> {
    let simulated = |policy: &&String| figures.rows.iter().any(|row| row.policy == **policy);
    if model.burst.is_none() {
        let any = figures.scenario.policies.iter().any(|policy| simulated(&policy));
        return any
            .then(|| "The charts follow each policy over time, from an empty system.".to_owned())
            .into_iter()
            .collect();
    }
    let recovered: Vec<&Row> = figures
        .across(ALL, Quantity::RecoveryTime)
        .into_iter()
        .filter(|row| row.value.is_some())
        .collect();
    let stuck = figures
        .scenario
        .policies
        .iter()
        .filter(simulated)
        .filter(|policy| recovered.iter().all(|row| row.policy != **policy));
    let stuck: Vec<String> = stuck.map(|policy| strong(policy)).collect();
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
    let bad = (!stuck.is_empty()).then(|| {
        format!(
            "{} {} collapsed to the end of the run.",
            list(&stuck),
            if stuck.len() == 1 { "stays" } else { "stay" }
        )
    });
    bad.into_iter().chain(good).chain(slow).collect()
}
