//! A service in the terms of a real system's settings.

use super::design::{Call, Design};
use crate::present::{FleetSettings, ServerSettings};

/// Those of the service with this `index`, whose job takes `job_time` with its calls when nothing waits.
pub fn fleet_settings(design: &Design, index: usize, job_time: f64) -> FleetSettings {
    let service = &design.services[index];
    let rate_of_own_work = service.effective_servers() / service.work.mean();
    let service_rate = match service.blocks() {
        true => rate_of_own_work.min(service.servers as f64 / job_time),
        false => rate_of_own_work,
    };
    let inbound: Vec<&Call> = design.calls.iter().filter(|call| call.to.service == index).collect();
    let outbound: Vec<&Call> = design.calls[service.calls.clone()].iter().collect();
    FleetSettings {
        replica: ServerSettings::of(service.queue, service.servers, service_rate),
        balancer: service.balancer,
        open_load: design.demand.users().is_none().then(|| design.load_of(index)),
        autoscales: service.autoscale.is_some(),
        has_cpu: service.cpu.is_some(),
        cancels: service.cancels,
        frees_server_in_calls: !service.holds_server && !outbound.is_empty(),
        has_local_callers: inbound.iter().any(|call| call.is_local),
        rules_of_callers: rules_of(&inbound),
        rules_of_calls: rules_of(&outbound),
    }
}

fn rules_of(calls: &[&Call]) -> Vec<&'static str> {
    let any = |has: fn(&Call) -> bool| calls.iter().any(|call| has(call));
    let rules = [
        ("timeouts", any(|call| call.timeout.is_some())),
        ("retries", any(|call| call.retries.is_some())),
        ("hedges", any(|call| call.hedge.is_some())),
        ("breakers", any(|call| call.breaker.is_some())),
        ("caps", any(|call| call.max_open.is_some() || call.max_open_retries.is_some())),
    ];
    rules.into_iter().filter_map(|(rule, is_used)| is_used.then_some(rule)).collect()
}
