//! A design's fleets, as targets and sizing need to know them.

use super::{
    design::{Design, Service},
    settings::fleet_settings,
};
use crate::{
    present::{FleetLoad, Parts},
    report::Quantity::{self, *},
};

const ONLY_OF_SERVICES: [Quantity; 10] = [
    ReplicasMean,
    ReplicasTimeline,
    VisitsMean,
    Utilization,
    CpuUtilization,
    ThrottledFraction,
    ServedFraction,
    Wait,
    WastedFraction,
    ResidenceMean,
];

pub fn parts(design: &Design) -> Parts {
    let mut lacks = ONLY_OF_SERVICES.to_vec();
    if !design.has_retries() && design.shock().is_none() {
        lacks.extend([CollapseFraction, RecoveryTime]);
    }
    if design.shock().is_none() {
        lacks.push(FailedCount);
    }
    if design.duration.is_some() {
        lacks.extend([Goodput, UnthrottledSojourn]);
    }
    if !design.has_cpu_limits() {
        lacks.push(UnthrottledSojourn);
    }
    let (_, job_times) = design.response_times(|id| design.operations[id].work.mean());
    let fleet = |(index, service): (usize, &Service)| {
        let visits = design.visits[index];
        let time = visits * if service.blocks() { job_times[index] } else { service.work.mean() };
        let load = design.load_of(index).max(design.arrival_rate() * time / service.all_servers());
        // Sizing sets the least replicas of a fleet that scales, which are those that it starts with.
        let share_at_start = service.replicas as f64 / service.most_replicas() as f64;
        let load = load / share_at_start;
        let is_pooled = !service.balancer.is_blind();
        FleetLoad {
            name: service.name.clone(),
            lacks: lacks_of(service, visits, design.duration.is_some()),
            replicas: service.replicas,
            load: if visits > 0.0 && service.replicas_up() == 0 { f64::INFINITY } else { load },
            servers: service.effective_servers()
                * if is_pooled { share_at_start * service.working_replicas() } else { 1.0 },
            is_pooled,
            time,
            settings: fleet_settings(design, index, job_times[index]),
        }
    };
    Parts { lacks, fleets: design.services.iter().enumerate().map(fleet).collect() }
}

fn lacks_of(service: &Service, visits: f64, is_over_time: bool) -> Vec<Quantity> {
    let cpu = service.cpu.filter(|_| visits > 0.0);
    let mut lacks = Vec::new();
    if cpu.is_none_or(|cpu| cpu.allowance().is_none()) {
        lacks.push(CpuUtilization);
    }
    if cpu.is_none_or(|cpu| cpu.limit.is_none()) {
        lacks.push(ThrottledFraction);
    }
    if service.autoscale.is_none() {
        lacks.extend([ReplicasMean, ReplicasTimeline]);
    }
    if is_over_time {
        lacks.extend([VisitsMean, Utilization, CpuUtilization, ThrottledFraction]);
    }
    if visits == 0.0 || is_over_time {
        lacks.extend([ServedFraction, Wait, Sojourn, WastedFraction, ResidenceMean]);
    }
    lacks
}
