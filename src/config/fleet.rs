//! One service of a `services` scenario: its fleet for a proxy, and one replica for a server.

use super::{
    System, chosen,
    gaps::gaps,
    in_milliseconds,
    limits::{Backend, Limits},
    opening, other_model,
    safety::hazards_of_services,
    simplified, with_settings,
};
use crate::{
    input::Result,
    present::{FleetLoad, Hazard, Wait},
    report::format::percent,
    scenario::Scenario,
};

/// The settings of a `service` under the variant `policy`. It computes nothing. A queue that the system
/// lacks is replaced by the nearest that it has, and the opening comment says so.
pub fn write_fleet(
    scenario: &Scenario,
    system: System,
    policy: usize,
    service: Option<&str>,
) -> Result<String> {
    write(scenario, system, policy, service, &[])
}

/// As [`write_fleet`], under a warning if the system grows without limit or can collapse.
pub(super) fn config(
    scenario: &Scenario,
    system: System,
    policy: usize,
    service: Option<&str>,
) -> Result<String> {
    // Bad input is refused before anything is simulated.
    write_fleet(scenario, system, policy, service)?;
    write(scenario, system, policy, service, &hazards_of_services(scenario, policy))
}

fn write(
    scenario: &Scenario,
    system: System,
    policy: usize,
    service: Option<&str>,
    hazards: &[Hazard],
) -> Result<String> {
    let fleets = scenario.model.parts(policy).ok_or_else(|| other_model(scenario, system))?.fleets;
    let names: Vec<String> = fleets.iter().map(|fleet| fleet.name.clone()).collect();
    let index = chosen("service", service, &names)?;
    let fleet = &fleets[index];
    let FleetLoad { name, replicas, settings, .. } = fleet;

    let timeout = match settings.replica.wait {
        Wait::Given(time) => Some(time),
        Wait::Unlimited | Wait::Matched => None,
    };
    let (replica, timeout) = simplified(settings.replica, timeout);
    let lack = system.lack(&replica, timeout);
    let (waiting_places, timeout) =
        lack.as_ref().map_or((replica.waiting_places, timeout), |lack| (lack.places, lack.timeout));
    let path = format!("services[{index}].queue");
    let timeout = timeout.map(|time| in_milliseconds(scenario, time, &path)).transpose()?;
    let limits = Limits { servers: replica.servers, waiting_places, timeout };

    let subject = match &scenario.policies[..] {
        [_] => format!("service {name}"),
        variants => format!("service {name}, variant {}", variants[policy]),
    };
    let mut text = opening(scenario, system, &subject, hazards);
    if let Some(load) = settings.open_load.filter(|&load| load >= 1.0) {
        let load = percent(load);
        text.comment(
            0,
            &format!("WARNING: The traffic brings it {load} of the work that it can do."),
        );
    }
    text.comment(0, &in_words(system, *replicas, limits));
    let gaps = gaps(system, fleet, lack.as_ref());
    if !gaps.is_empty() {
        text.comment(0, &format!("What {} cannot express here:", system.name()));
    }
    for gap in gaps {
        text.item(&gap.to_string());
    }
    if waiting_places.is_none() && timeout.is_none() {
        text.comment(
            0,
            "Nothing bounds this queue, so under overload every request would be late.",
        );
    }
    Ok(with_settings(text, system, limits, &Backend::fleet(name, *replicas, settings.balancer)))
}

fn in_words(system: System, replicas: usize, limits: Limits) -> String {
    let each = limits.in_words();
    match (replicas, system.is_proxy()) {
        (1, _) => format!("It has one replica. {each}"),
        (_, false) => format!("This is one of its {replicas} replicas. {each}"),
        (_, true) => {
            let servers = limits.servers;
            let waiting = limits.waiting_in_words(replicas);
            let joint = if limits.waiting_places > Some(0) { ", and in all" } else { ", and" };
            format!(
                "Each of its {replicas} replicas serves {servers} at a time{joint} {waiting}. The limits are for one {}: divide them among several.",
                system.name()
            )
        }
    }
}
