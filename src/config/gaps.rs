//! What a system's settings cannot say of a service, and whether the scenario's result then still holds.

use super::{System, haproxy, system::Lack};
use crate::{
    present::{FleetLoad, Wait},
    queueing::balancer::Balancer,
    report::format::list,
};

pub struct Gap {
    /// In whole sentences.
    what: String,
    result: Standing,
}

/// What becomes of the scenario's result.
enum Standing {
    Holds,
    /// With the condition, as a clause.
    HoldsIf(&'static str),
    /// With what to do about it, in sentences.
    Fails(String),
}

impl std::fmt::Display for Gap {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let what = &self.what;
        match &self.result {
            Standing::Holds => write!(f, "{what} The result still holds."),
            Standing::HoldsIf(condition) => write!(f, "{what} The result holds if {condition}."),
            Standing::Fails(remedy) => write!(f, "{what} The result does NOT hold. {remedy}"),
        }
    }
}

/// The gaps that break the result come first. `lack` is what keeps the system from the service's queue.
pub fn gaps(system: System, fleet: &FleetLoad, lack: Option<&Lack>) -> Vec<Gap> {
    let mut gaps: Vec<Gap> = lack.map(|lack| of_queue(system, fleet, lack)).into_iter().collect();
    gaps.extend(fleet.settings.frees_server_in_calls.then(|| of_freed_servers(system)));
    if fleet.replicas > 1 {
        gaps.extend(of_balancing(system, fleet));
    }
    gaps.extend(set_elsewhere(fleet));
    gaps
}

fn of_queue(system: System, fleet: &FleetLoad, Lack { what, nearest, .. }: &Lack) -> Gap {
    let mut remedy = "Give the scenario that queue, and check it again.".to_owned();
    let replica = fleet.settings.replica;
    if system == System::Nginx && replica.waiting_places != Some(0) {
        let change = match replica.waiting_places {
            Some(places) => format!("raise max_conns to {}", replica.servers + places),
            None => "remove max_conns".to_owned(),
        };
        remedy += &format!(" Or keep the queue in each replica, and {change}.");
    }
    Gap {
        what: format!("It lacks {what}. Each replica's queue is written as {nearest}."),
        result: Standing::Fails(remedy),
    }
}

fn of_freed_servers(system: System) -> Gap {
    let what = "In the scenario a job frees its server during its calls, but this limit counts a request until it replies.";
    let result = match system {
        System::Tomcat => Standing::HoldsIf("the servlets make their calls asynchronously"),
        _ => Standing::Fails("Set holds_server in the scenario, and check it again.".to_owned()),
    };
    Gap { what: what.to_owned(), result }
}

fn of_balancing(system: System, fleet: &FleetLoad) -> Vec<Gap> {
    let FleetLoad { replicas, settings, .. } = fleet;
    let choice = match settings.balancer {
        Balancer::Random => "a replica at random",
        Balancer::RoundRobin => "each replica in turn",
        Balancer::LeastOfTwo => "the less busy of two replicas",
        Balancer::LeastBusy => "the least busy replica",
    };
    if !system.is_proxy() {
        let what = format!("There are {replicas} replicas, and the balancer takes {choice}.");
        return vec![Gap { what, result: Standing::HoldsIf("they are deployed so") }];
    }
    let mut differences = Vec::new();
    if system == System::Haproxy && settings.replica.waiting_places != Some(0) {
        differences.push(
            "Its queue is one for all replicas, which is a little better than modelled.".to_owned(),
        );
    } else if settings.balancer != Balancer::LeastBusy {
        differences.push(
            "It passes over a full replica, which is a little better than modelled.".to_owned(),
        );
    }
    if system == System::Haproxy
        && matches!(settings.balancer, Balancer::Random | Balancer::LeastOfTwo)
    {
        let algorithm = haproxy::algorithm(settings.balancer, *replicas);
        differences.push(format!("The scenario takes {choice}. HAProxy's \"random\" can queue a request while a replica is free, so this has \"{algorithm}\", which is more even."));
    }
    if settings.has_local_callers {
        differences.push(
            "In the scenario each caller balances alone, but a proxy sees all requests.".to_owned(),
        );
    }
    let mut gaps: Vec<Gap> =
        differences.into_iter().map(|what| Gap { what, result: Standing::Holds }).collect();
    let is_bounded_by_places_alone = settings.replica.waiting_places > Some(0)
        && matches!(settings.replica.wait, Wait::Unlimited);
    if system == System::Haproxy && is_bounded_by_places_alone {
        gaps.push(Gap {
            what: "That queue keeps all its places while replicas are out, and then takes longer to drain.".to_owned(),
            result: Standing::HoldsIf("all replicas are up; for an outage, give the queue a timeout"),
        });
    }
    gaps
}

/// What is for the platform, the service's own code or its callers to do.
fn set_elsewhere(fleet: &FleetLoad) -> Vec<Gap> {
    let settings = &fleet.settings;
    let mut gaps = Vec::new();
    let mut add = |applies: bool, what: &str, condition| {
        gaps.extend(
            applies.then(|| Gap { what: what.to_owned(), result: Standing::HoldsIf(condition) }),
        );
    };
    add(
        settings.autoscales,
        "The fleet scales, and these are its replicas at the start.",
        "an autoscaler runs as in the scenario, and the balancer follows it",
    );
    add(
        settings.has_cpu,
        "A replica's servers share a CPU.",
        "each replica gets the scenario's CPU",
    );
    add(
        settings.cancels,
        "The service skips jobs whose callers have left.",
        "its own code does so",
    );
    add(
        !settings.rules_of_callers.is_empty(),
        &format!("The calls to it have {}.", list(&settings.rules_of_callers)),
        "its callers set them",
    );
    add(
        !settings.rules_of_calls.is_empty(),
        &format!("Its own calls have {}.", list(&settings.rules_of_calls)),
        "its own code sets them",
    );
    gaps
}
