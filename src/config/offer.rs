//! The best policy that a system has for a scenario, with its figures.

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::{
    System,
    safety::{hazards, judged, merit_of},
    tuning::best_and_tighter,
    write,
};
use crate::{
    input::{Unit, show_number},
    present::{Hazard, verdict::is_clearly_better},
    report::{ALL, Form, Quantity, Row, Units},
    scenario::{Scenario, json::number},
};

/// How a queue that serves the oldest first is bounded.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum QueueBound {
    WaitingPlaces(usize),
    /// In the scenario's unit.
    Timeout(f64),
}

/// A tuned policy, with its figures in the scenario.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Offer {
    pub name: String,
    pub bound: QueueBound,
    pub rows: Vec<Row>,
}

impl QueueBound {
    /// As a policy's keys say it.
    pub fn in_keys(self) -> String {
        match self {
            Self::WaitingPlaces(places) => format!("fifo-blocking with waiting_places {places}"),
            Self::Timeout(time) => format!("fifo-timeout with timeout {}", show_number(time)),
        }
    }

    pub fn in_words(self, units: &Units) -> String {
        match self {
            Self::WaitingPlaces(0) => "no queue at all".to_owned(),
            Self::WaitingPlaces(1) => "a queue of 1 waiting place".to_owned(),
            Self::WaitingPlaces(places) => format!("a queue of {places} waiting places"),
            Self::Timeout(time) => {
                format!("a queue with a timeout of {}", units.setting(time, Unit::Time))
            }
        }
    }

    pub(super) fn policy(self, name: &str) -> Value {
        match self {
            Self::WaitingPlaces(places) => {
                json!({"kind": "fifo-blocking", "name": name, "waiting_places": places})
            }
            Self::Timeout(time) => {
                json!({"kind": "fifo-timeout", "name": name, "timeout": number(time)})
            }
        }
    }
}

impl Offer {
    /// Its entry in a scenario's `policies`.
    pub fn policy(&self) -> Value {
        self.bound.policy(&self.name)
    }

    pub fn hazards(&self, scenario: &Scenario) -> Vec<Hazard> {
        hazards(scenario, &self.rows, &self.name)
    }

    /// Its settings, as text to paste.
    pub fn settings(&self, scenario: &Scenario, system: System) -> Option<String> {
        let alone = with_only(scenario.as_json(), self.policy())?;
        write(&alone, system, 0, None, &self.hazards(scenario)).ok()
    }

    /// Whether it does better than the policy with these rows, beyond the simulation's noise.
    pub fn beats(&self, scenario: &Scenario, rows: &[Row], policy: &str) -> bool {
        let is_safe = self.hazards(scenario).is_empty();
        if is_safe != hazards(scenario, rows, policy).is_empty() {
            return is_safe;
        }
        let merits =
            merit_of(scenario, &self.rows, &self.name).zip(merit_of(scenario, rows, policy));
        merits.is_some_and(|(own, other)| is_clearly_better(own, other))
    }

    /// What it achieves, in sentences.
    pub fn figures(&self, scenario: &Scenario) -> Vec<String> {
        let figures = scenario.figures(&self.rows);
        let units = &figures.scenario.units;
        let merit =
            merit_of(scenario, &self.rows, &self.name).map(|row| match row.metric.quantity {
                Quantity::RecoveryTime => {
                    format!("It recovers {} after the burst.", figures.show(row))
                }
                _ if row.metric.form == Form::Level => {
                    format!(
                        "Its {} is {}.",
                        row.metric.label(row.at, &units.time),
                        figures.show(row)
                    )
                }
                _ => format!("Its {} is {}.", row.metric.quantity.about().label, figures.show(row)),
            });
        let collapse = figures.row(&self.name, ALL, Quantity::CollapseFraction);
        let recovers = collapse.filter(|row| row.value == Some(0.0));
        merit.into_iter().chain(recovers.map(|_| "It collapsed in no run.".to_owned())).collect()
    }
}

/// A scenario with this `policy` in the place of its own.
pub(super) fn with_only(document: &Value, policy: Value) -> Option<Scenario> {
    let mut document = document.clone();
    document["policies"] = json!([policy]);
    Scenario::from_json(document).ok()
}

/// The best policy that the system has. There is none if the scenario does not say how long is too long.
pub fn offer(scenario: &Scenario, system: System) -> Option<Offer> {
    let name = format!("Tuned for {}", system.name());
    let judge = |bound: QueueBound| {
        let alone = with_only(scenario.as_json(), bound.policy(&name))?;
        Some(Offer { name: name.clone(), bound, rows: judged(&alone, &name) })
    };
    let can_collapse = |offer: &Offer| {
        offer.hazards(scenario).iter().any(|hazard| matches!(hazard, Hazard::Collapse { .. }))
    };
    let mut offers = best_and_tighter(scenario, system)?.into_iter().filter_map(judge);
    let best = offers.next()?;
    Some(can_collapse(&best).then(|| offers.find(|it| !can_collapse(it))).flatten().unwrap_or(best))
}
