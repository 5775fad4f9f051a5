//! The figures of a replication in its steady state.

use super::{
    counter,
    fleet::Fleet,
    meter::{RequestMeter, ServiceMeter},
    network::Network,
};
use crate::{
    queueing::experiment::{Measurement, Timeline, by_count, over_cycles},
    report::{ALL, Quantity, Quantity::*},
    simulation::{Measures, Run},
};

/// Warms a network up and measures it. There is a timeline if the traffic has cycles.
pub fn conduct(network: &mut Network, run: &Run) -> (Measurement, Option<Timeline>) {
    let design = network.design;
    let Some(cycle) = design.demand.cycle() else { return (by_count(network, run), None) };
    let (measurement, timeline) = over_cycles(network, design.arrival_rate(), cycle, run);
    (measurement, Some(timeline))
}

pub fn measure(network: &mut Network, run: &Run, measures: &mut Measures) {
    let (measurement, timeline) = conduct(network, run);
    network.count_until_now();
    measurement.count(measures);
    measure_requests(network, run, &measurement, measures);
    let can_abandon = network.design.can_abandon();
    for (index, fleet) in network.fleets.iter().enumerate() {
        let is_visited = network.design.visits[index] > 0.0;
        measure_service(fleet, index, is_visited, can_abandon, &measurement, measures);
    }
    measure_replicas(network, timeline.as_ref(), measurement.time(), measures);
    if let Some(timeline) = timeline {
        timeline.measure(network.design.names(), measures);
    }
    for (index, entry) in network.entries.iter().enumerate() {
        for circuit in entry.guards.iter().filter_map(|guards| guards.circuit.as_ref()) {
            for (name, count) in [
                (counter::BREAKER_OUTCOMES, circuit.meter.outcomes),
                (counter::BREAKER_FAILURES, circuit.meter.failures),
                (counter::BREAKER_OPENINGS, circuit.meter.openings),
            ] {
                measures.count(counter::of(name, index), count as f64);
            }
        }
    }
    measures.work(network.flight.made as f64);
    super::count_halt(network, measures);
}

/// Gives the replicas of each service that scales, over the `time` that has been measured.
pub fn measure_replicas(
    network: &Network,
    timeline: Option<&Timeline>,
    time: f64,
    measures: &mut Measures,
) {
    for (index, fleet) in
        network.fleets.iter().enumerate().filter(|(_, own)| own.rules.autoscale.is_some())
    {
        measures.ratio(&fleet.rules.name, ReplicasMean, None, fleet.headcount.area, time);
        timeline
            .into_iter()
            .for_each(|timeline| timeline.measure_replicas(index, &fleet.rules.name, measures));
    }
}

/// Gives the share of the `decided` requests that succeed, and how long those take.
pub fn measure_fates(
    meter: &RequestMeter,
    decided: f64,
    can_fail: bool,
    run: &Run,
    measures: &mut Measures,
) {
    put_share(measures, can_fail, ALL, SuccessFraction, meter.successes as f64, decided);
    measures.time(ALL, Sojourn, &meter.response);
    if !run.thresholds.is_empty() {
        for (&at, within) in run.thresholds.iter().zip(meter.response.within_thresholds()) {
            measures.share(ALL, ResponseLevel, Some(at), within, decided);
        }
    }
}

/// A share that the rules fix at 0 or 1 has no unseen outcome to allow for.
fn put_share(
    measures: &mut Measures,
    is_random: bool,
    class: &str,
    quantity: Quantity,
    part: f64,
    whole: f64,
) {
    match is_random {
        true => measures.share(class, quantity, None, part, whole),
        false => measures.ratio(class, quantity, None, part, whole),
    }
}

fn measure_requests(
    network: &Network,
    run: &Run,
    measurement: &Measurement,
    measures: &mut Measures,
) {
    let meter = &network.clients.meter;
    let [requests, successes, failures] =
        [meter.requests, meter.successes, meter.failures].map(|count| count as f64);
    // Shares are of those whose fate is known, unless the others pile up.
    let decided = if measurement.requests_pile_up() { requests } else { successes + failures };
    measures.ratio(ALL, Goodput, None, successes, measurement.time());
    measure_fates(meter, decided, network.design.can_fail(), run, measures);
    measures.count(counter::RETRIES, meter.retries as f64);
}

fn measure_service(
    fleet: &Fleet,
    index: usize,
    is_visited: bool,
    can_abandon: bool,
    measurement: &Measurement,
    measures: &mut Measures,
) {
    let Fleet { rules: service, meter, occupancy, .. } = fleet;
    let ServiceMeter { arrived, started, dropped, worked, wasted, cpu: usage, .. } = *meter;
    let [arrived, started, dropped, worked, wasted] =
        [arrived, started, dropped, worked, wasted].map(|count| count as f64);
    let name = &service.name;
    let time = measurement.time();
    let requests = measurement.requests();
    // Utilizations are of the replicas that are up.
    let replicas = match service.autoscale {
        Some(_) if fleet.headcount.ready_area > 0.0 => fleet.headcount.ready_area / time,
        _ => service.working_replicas(),
    };
    let busy = occupancy.areas.busy / (replicas * service.servers as f64);
    measures.ratio(name, VisitsMean, None, arrived, requests);
    measures.ratio(name, Utilization, None, busy.min(time), time);
    if !is_visited {
        return;
    }
    let mean = |area: f64| if time > 0.0 { area / time } else { 0.0 };
    if let Some(cpu) = service.cpu {
        let work = usage.work / replicas;
        if let Some(cores) = cpu.allowance() {
            measures.ratio(name, CpuUtilization, None, (work / cores).min(time), time);
        }
        if let Some(limit) = cpu.limit {
            let can_run_out = limit.cores < cpu.sharing.output(service.servers);
            let throttled = usage.throttled_periods;
            put_share(measures, can_run_out, name, ThrottledFraction, throttled, usage.periods);
        }
        let cpu_busy = mean(work) / cpu.capacity(service.servers);
        measures.count(counter::of(counter::CPU_BUSY, index), cpu_busy.min(1.0));
    }
    let can_drop = !service.queue.is_unlimited() || (service.cancels && can_abandon);
    let decided = if measurement.jobs_pile_up(index) { arrived } else { started + dropped };
    put_share(measures, can_drop, name, ServedFraction, started, decided);
    put_share(measures, can_abandon, name, WastedFraction, wasted, worked);
    measures.time(name, Wait, &meter.wait);
    measures.time(name, Sojourn, &meter.sojourn);
    let lost_on_the_cpu: f64 =
        [usage, meter.draining_cpu].iter().map(|own| own.job_time - own.work).sum();
    measures.ratio(name, ResidenceMean, None, meter.residence + lost_on_the_cpu, requests);

    let variance = mean(occupancy.areas.present_squared) - mean(occupancy.areas.present).powi(2);
    for (counter, value) in [
        (counter::STARTED, started),
        (counter::REPLICAS, replicas),
        (counter::BUSY, mean(busy)),
        (counter::VARIANCE, variance.max(0.0)),
    ] {
        measures.count(counter::of(counter, index), value);
    }
    measures.change(&counter::of(counter::DRIFT, index), measurement.growth(index));
}
