//! A policy as the settings of a real system.

mod haproxy;
mod limits;
mod nginx;
mod system;
mod text;
mod tomcat;
mod tower;

use serde::{Deserialize, Serialize};
pub use system::System;

use crate::{
    files::TimeUnit,
    input::{Error, Result},
    present::Wait,
    report::format::{figure, list},
    scenario::Scenario,
};
use limits::Limits;
use system::Lack;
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
}

/// Whether the scenario's model has policies that are settings of these systems.
#[cfg(feature = "web")]
pub fn applies_to(scenario: &Scenario) -> bool {
    !scenario.summary.pools.is_empty()
}

/// The settings, as text to paste into the system's configuration.
pub fn config(scenario: &Scenario, options: &ConfigOptions) -> Result<String> {
    config_with(scenario, options, |policy| scenario.model.compute().timeout_in_force(policy))
}

/// As [`config`], but it solves nothing: `matched` gives the time of a timeout that matches a capacity.
pub fn config_with(
    scenario: &Scenario,
    options: &ConfigOptions,
    matched: impl Fn(usize) -> Option<f64>,
) -> Result<String> {
    let (system, policy) = (options.system, chosen_policy(scenario, options)?);
    let name = &scenario.policies[policy];
    let Some(mut pool) = scenario.summary.pools.get(policy).copied() else {
        let model = scenario.description.key;
        return Err(Error::at(
            "model",
            format!(
                "is {model:?}, but only the policies of overload are settings of {}",
                system.name()
            ),
        ));
    };
    let path = format!("policies[{policy}]");
    let mut timeout = match pool.wait {
        Wait::Unlimited => None,
        Wait::Given(time) => Some(time),
        Wait::Matched => Some(matched(policy).ok_or_else(|| {
            Error::at(
                format!("{path}.timeout"),
                "matches a capacity, and its time is not among the results: give it as a time",
            )
        })?),
    };
    // Where nobody may wait, neither the order nor a timeout matters.
    if timeout == Some(0.0) || pool.waiting_places == Some(0) {
        (pool.waiting_places, pool.special, timeout) = (Some(0), None, None);
    }
    if let Some(Lack { what, nearest }) = system.lack(&pool, timeout) {
        let kind = scenario.filled()["policies"][policy]["kind"].as_str().unwrap_or_default();
        return Err(Error::at(
            path,
            format!(
                "is {kind}, but {} lacks {what}. The nearest policy that it has is {nearest}",
                system.name()
            ),
        ));
    }
    let timeout = timeout.map(|time| in_milliseconds(scenario, time, &path)).transpose()?;
    let limits = Limits { servers: pool.servers, waiting_places: pool.waiting_places, timeout };

    let mut text = Text::new(system);
    let title = Some(scenario.title()).filter(|title| !title.trim().is_empty());
    text.comment(
        0,
        &title.map_or(format!("Policy {name}"), |title| format!("{title}, policy {name}")),
    );
    text.comment(0, &limits.in_words());
    match system {
        System::Haproxy => haproxy::write(limits, &mut text),
        System::Nginx => nginx::write(limits, &mut text),
        System::Tomcat => tomcat::write(limits, &mut text),
        System::Tower => tower::write(limits, &mut text),
    }
    Ok(text.finish())
}

fn chosen_policy(scenario: &Scenario, options: &ConfigOptions) -> Result<usize> {
    let quoted: Vec<String> = scenario.policies.iter().map(|name| format!("{name:?}")).collect();
    match (&options.policy, &scenario.policies[..]) {
        (None, [_]) => Ok(0),
        // The model is then the fault to name.
        _ if scenario.summary.pools.is_empty() => Ok(0),
        (None, _) => Err(Error::at(
            "policy",
            format!("must be given, since the scenario has {}", list(&quoted)),
        )),
        (Some(wanted), names) => names.iter().position(|name| name == wanted).ok_or_else(|| {
            Error::at(
                "policy",
                format!("is {wanted:?}, but the scenario has only {}", list(&quoted)),
            )
        }),
    }
}

fn in_milliseconds(scenario: &Scenario, time: f64, policy: &str) -> Result<f64> {
    let unit = TimeUnit::parse(&scenario.units().time).ok_or_else(|| {
        Error::at(
            "time_unit",
            "must be ns, us, ms, s, min or h, so that the timeout can be written with its unit",
        )
    })?;
    let milliseconds = unit.convert(time, TimeUnit::Milliseconds);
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
