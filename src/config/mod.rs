//! A policy, or a fleet, as the settings of a real system.

mod fleet;
mod gaps;
mod haproxy;
mod limits;
mod nginx;
mod offer;
mod safety;
mod system;
mod text;
mod tomcat;
mod tower;
mod tuning;

pub use fleet::write_fleet;
pub use offer::{Offer, QueueBound, offer};
pub use safety::{best_listed, hazards};
use serde::{Deserialize, Serialize};
pub use system::System;

use crate::{
    input::{Error, Result, time_units::UnitOfTime},
    present::{Hazard, ServerSettings, Wait},
    report::format::{capitalized, figure, list},
    scenario::Scenario,
};
use limits::{Backend, Limits};
use text::Text;

/// Which settings to write.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "wasm", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct ConfigOptions {
    #[serde(rename = "for")]
    pub system: System,
    /// The policy's name. It is needed where the scenario has several.
    #[serde(default)]
    pub policy: Option<String>,
    /// The name of a service of a `services` scenario. It is needed where that has several.
    #[serde(default)]
    pub service: Option<String>,
}

/// Whether the scenario's model has policies that are settings of these systems.
#[cfg(feature = "web")]
pub fn applies_to(scenario: &Scenario) -> bool {
    !scenario.summary.pools.is_empty()
}

/// The settings, as text to paste into the system's configuration. It computes the policy's figures, and
/// opens with a warning if the policy fails or can collapse.
pub fn config(scenario: &Scenario, options: &ConfigOptions) -> Result<String> {
    let system = options.system;
    let is_of_services = scenario.model.parts(0).is_some();
    if !is_of_services && scenario.summary.pools.is_empty() {
        return Err(other_model(scenario, system));
    }
    let policy = chosen("policy", options.policy.as_deref(), &scenario.policies)?;
    if is_of_services {
        return fleet::config(scenario, system, policy, options.service.as_deref());
    }
    if options.service.is_some() {
        return Err(Error::at("service", "is given, but only a scenario of services has any"));
    }
    let name = &scenario.policies[policy];
    let matched = scenario.model.compute().timeout_in_force(policy);
    if let Some(lack) = lack(scenario, system, policy)
        && let Some(offer) = offer(scenario, system)
    {
        return Err(lacking(scenario, system, policy, &lack, &recommendation(scenario, &offer)));
    }
    let plain = write(scenario, system, policy, matched, &[])?;
    let rows = safety::judged(scenario, name);
    let hazards = hazards(scenario, &rows, name);
    if hazards.is_empty() {
        return Ok(plain);
    }
    let mut text = write(scenario, system, policy, matched, &hazards)?;
    if let Some(better) = offer(scenario, system).filter(|it| it.beats(scenario, &rows, name)) {
        let mut advice = Text::new(system);
        advice.comment(0, &format!("{}.", recommendation(scenario, &better)));
        text += &advice.finish();
    }
    Ok(text)
}

/// An offer as the command words it, without the last full stop.
fn recommendation(scenario: &Scenario, offer: &Offer) -> String {
    let opening = format!("The best policy that it has here is {}.", offer.bound.in_keys());
    let warnings = offer.hazards(scenario).into_iter().map(Hazard::sentence);
    let sentences: Vec<String> =
        [opening].into_iter().chain(offer.figures(scenario)).chain(warnings).collect();
    sentences.join(" ").trim_end_matches('.').replace('\u{a0}', " ")
}

fn lacking(scenario: &Scenario, system: System, policy: usize, what: &str, advice: &str) -> Error {
    let kind = scenario.filled()["policies"][policy]["kind"].as_str().unwrap_or_default();
    let cause = format!("is {kind}, but {} lacks {what}. {advice}", system.name());
    Error::at(format!("policies[{policy}]"), cause)
}

/// Where nobody may wait, neither the order nor a timeout matters.
fn simplified(pool: ServerSettings, timeout: Option<f64>) -> (ServerSettings, Option<f64>) {
    match timeout == Some(0.0) || pool.waiting_places == Some(0) {
        true => (ServerSettings { waiting_places: Some(0), special: None, ..pool }, None),
        false => (pool, timeout),
    }
}

/// What keeps the system from one of the scenario's policies, in words.
pub fn lack(scenario: &Scenario, system: System, policy: usize) -> Option<String> {
    let pool = *scenario.summary.pools.get(policy)?;
    let timeout = match pool.wait {
        Wait::Unlimited => None,
        Wait::Given(time) => Some(time),
        // It matters only that there is one.
        Wait::Matched => Some(scenario.summary.mean_job_time),
    };
    let (pool, timeout) = simplified(pool, timeout);
    system.lack(&pool, timeout).map(|lack| lack.what)
}

/// The settings of a policy, under a warning of its `hazards`. It computes nothing: `matched` is the time
/// of a timeout that matches a capacity.
pub fn write(
    scenario: &Scenario,
    system: System,
    policy: usize,
    matched: Option<f64>,
    hazards: &[Hazard],
) -> Result<String> {
    let name = &scenario.policies[policy];
    let Some(&pool) = scenario.summary.pools.get(policy) else {
        return write_fleet(scenario, system, policy, None);
    };
    let path = format!("policies[{policy}]");
    let timeout = match pool.wait {
        Wait::Unlimited => None,
        Wait::Given(time) => Some(time),
        Wait::Matched => Some(matched.ok_or_else(|| {
            Error::at(
                format!("{path}.timeout"),
                "matches a capacity, and its time is not among the results: give it as a time",
            )
        })?),
    };
    let (pool, timeout) = simplified(pool, timeout);
    if let Some(lack) = system.lack(&pool, timeout) {
        let advice = format!("The nearest policy that it has is {}", lack.nearest);
        return Err(lacking(scenario, system, policy, &lack.what, &advice));
    }
    let timeout = timeout.map(|time| in_milliseconds(scenario, time, &path)).transpose()?;
    let limits = Limits { servers: pool.servers, waiting_places: pool.waiting_places, timeout };

    let mut text = opening(scenario, system, &format!("policy {name}"), hazards);
    text.comment(0, &limits.in_words());
    if limits.waiting_places.is_none() && limits.timeout.is_none() && hazards.is_empty() {
        text.comment(
            0,
            "Nothing bounds this queue, so under overload every request would be late.",
        );
    }
    Ok(with_settings(text, system, limits, &Backend::one_pool()))
}

/// The comments that say what the settings are of, and what speaks against them.
fn opening(scenario: &Scenario, system: System, subject: &str, hazards: &[Hazard]) -> Text {
    let mut text = Text::new(system);
    let title = Some(scenario.title()).filter(|title| !title.trim().is_empty());
    text.comment(0, &title.map_or(capitalized(subject), |title| format!("{title}, {subject}")));
    if !hazards.is_empty() {
        let sentences: Vec<String> = hazards.iter().map(|hazard| hazard.sentence()).collect();
        text.comment(0, &format!("WARNING: {}", sentences.join(" ")));
    }
    text
}

fn with_settings(mut text: Text, system: System, limits: Limits, backend: &Backend) -> String {
    match system {
        System::Haproxy => haproxy::write(limits, backend, &mut text),
        System::Nginx => nginx::write(limits, backend, &mut text),
        System::Tomcat => tomcat::write(limits, &mut text),
        System::Tower => tower::write(limits, &mut text),
    }
    text.finish()
}

fn other_model(scenario: &Scenario, system: System) -> Error {
    let model = scenario.description.key;
    let cause =
        format!("is {model:?}, but only overload and services have settings of {}", system.name());
    Error::at("model", cause)
}

/// The place among `names` of what this `option` asks for. It may be left out where there is no choice.
fn chosen(option: &str, wanted: Option<&str>, names: &[String]) -> Result<usize> {
    let quoted: Vec<String> = names.iter().map(|name| format!("{name:?}")).collect();
    let all = list(&quoted);
    match wanted {
        None if names.len() == 1 => Ok(0),
        None => Err(Error::at(option, format!("must be given, since the scenario has {all}"))),
        Some(wanted) => names.iter().position(|name| name == wanted).ok_or_else(|| {
            Error::at(option, format!("is {wanted:?}, but the scenario has only {all}"))
        }),
    }
}

fn in_milliseconds(scenario: &Scenario, time: f64, policy: &str) -> Result<f64> {
    let unit = UnitOfTime::find(scenario.time_unit()).ok_or_else(|| {
        Error::at(
            "time_unit",
            "must be ns, us, ms, s, min or h, so that the timeout can be written with its unit",
        )
    })?;
    let milliseconds = time * unit.nanoseconds / 1e6;
    if !haproxy::TIMEOUTS.contains(&milliseconds) {
        return Err(Error::at(
            format!("{policy}.timeout"),
            format!(
                "is {} ms, but HAProxy's timeouts are from 1 ms to 24 days",
                figure(milliseconds)
            ),
        ));
    }
    Ok(milliseconds)
}
