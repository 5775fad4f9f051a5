//! The figures of a replication in its steady state.
//!
//! It counts what happens while it measures, whenever the requests began. Those left over from the warm-up
//! stand in for those still open at the end, so the warm-up must cover a request's life.

use super::{counter, meter::Areas, network::Network, transient::Timeline};
use crate::{
    report::{ALL, Quantity::*},
    simulation::{Measures, Run},
};

/// The first of so many parts of the measurement is compared with the rest, to see whether it had settled.
const PARTS: u64 = 5;

/// The state at one moment of a run.
struct Snapshot {
    time: f64,
    open_requests: f64,
    /// These two are for each service.
    present: Vec<f64>,
    areas: Vec<Areas>,
}

impl Snapshot {
    fn of(network: &mut Network) -> Self {
        let now = network.now;
        Self {
            time: network.elapsed(),
            open_requests: network.backlog(),
            present: network.fleets.iter().map(|fleet| fleet.occupancy.present).collect(),
            areas: network.fleets.iter_mut().map(|fleet| fleet.occupancy.areas_at(now)).collect(),
        }
    }
}

pub fn measure(network: &mut Network, run: &Run, measures: &mut Measures) {
    match network.design.demand.cycle() {
        Some(cycle) => over_cycles(network, cycle, run, measures),
        None => by_count(network, run, measures),
    }
    measures.work(network.work as f64);
    super::count_halt(network, measures);
}

fn by_count(network: &mut Network, run: &Run, measures: &mut Measures) {
    network.run_requests(run.settings.warm_up());
    network.start_measuring(run);
    let start = Snapshot::of(network);
    network.run_requests(run.settings.arrivals / PARTS);
    let early = Snapshot::of(network);
    network.run_requests(run.settings.arrivals - run.settings.arrivals / PARTS);
    let end = Snapshot::of(network);
    figures(network, run, &start, &end, measures);

    let (early_time, later_time) = (early.time - start.time, end.time - early.time);
    if early_time > 0.0 && later_time > 0.0 {
        for (service, (early, all)) in early.areas.iter().zip(&end.areas).enumerate() {
            let shift = (all.present - early.present) / later_time - early.present / early_time;
            measures.change(&counter::of(counter::SHIFT, service), shift);
        }
    }
}

/// Warm-up and measurement are each a whole number of cycles.
fn over_cycles(network: &mut Network, cycle: f64, run: &Run, measures: &mut Measures) {
    let per_cycle = network.design.arrival_rate() * cycle;
    let warm_up = (run.settings.warm_up() as f64 / per_cycle).ceil().max(1.0);
    let measured = (run.settings.arrivals as f64 / per_cycle).round().max(1.0);
    network.run_until(warm_up * cycle);
    network.start_measuring(run);
    let start = Snapshot::of(network);

    // Stopping at every window of a short cycle would take longer than its arrivals.
    let stepped = measured.min((measured * per_cycle / Timeline::WINDOWS as f64).ceil());
    let mut timeline = Timeline::new(network, cycle);
    for count in 0..stepped as u64 {
        timeline.follow(network, (warm_up + count as f64) * cycle, Network::run_until);
    }
    network.run_until((warm_up + measured) * cycle);
    let end = Snapshot::of(network);
    figures(network, run, &start, &end, measures);
    timeline.measure(network.design, measures);
}

/// Whether a queue has grown by more than chance would explain.
fn has_grown(growth: f64, arrivals: f64) -> bool {
    growth > 4.0 * arrivals.sqrt()
}

fn figures(
    network: &Network,
    run: &Run,
    start: &Snapshot,
    end: &Snapshot,
    measures: &mut Measures,
) {
    let (design, meter, time) = (network.design, &network.meter, end.time - start.time);
    let [requests, successes, failures] =
        [meter.requests, meter.successes, meter.failures].map(|count| count as f64);
    // A share that the rules fix at 0 or 1 has no unseen outcome to allow for.
    let share = |is_random| if is_random { Measures::share } else { Measures::ratio };
    // Shares are of those whose fate is known, unless the others pile up.
    let is_piling = has_grown(end.open_requests - start.open_requests, requests);
    let decided = if is_piling { requests } else { successes + failures };

    measures.ratio(ALL, Goodput, None, successes, time);
    share(design.can_fail())(measures, ALL, SuccessFraction, None, successes, decided);
    measures.time(ALL, Sojourn, &meter.response);
    if !run.thresholds.is_empty() {
        for (&at, within) in run.thresholds.iter().zip(meter.response.within_thresholds()) {
            measures.share(ALL, ResponseLevel, Some(at), within, decided);
        }
    }
    measures.count(counter::REQUESTS, requests);
    measures.count(counter::RETRIES, meter.retries as f64);
    measures.count(counter::TIME, time);

    let can_abandon = design.can_abandon();
    for (index, fleet) in network.fleets.iter().enumerate() {
        let (service, meter, areas) = (fleet.rules, &fleet.meter, end.areas[index]);
        let (name, growth) = (&service.name, end.present[index] - start.present[index]);
        let [arrived, started, dropped, worked, wasted] =
            [meter.arrived, meter.started, meter.dropped, meter.worked, meter.wasted]
                .map(|count| count as f64);
        let (busy, grew) = (areas.busy / service.all_servers(), has_grown(growth, arrived));
        measures.ratio(name, VisitsMean, None, arrived, requests);
        measures.ratio(name, Utilization, None, busy.min(time), time);
        if design.visits[index] == 0.0 {
            continue;
        }
        let can_drop = !service.queue.is_unlimited() || (service.cancels && can_abandon);
        let decided = if grew { arrived } else { started + dropped };
        share(can_drop)(measures, name, ServedFraction, None, started, decided);
        share(can_abandon)(measures, name, WastedFraction, None, wasted, worked);
        measures.time(name, Wait, &meter.wait);
        measures.time(name, Sojourn, &meter.sojourn);
        measures.ratio(name, ResidenceMean, None, meter.residence, requests);

        let mean = |area: f64| if time > 0.0 { area / time } else { 0.0 };
        let variance = mean(areas.present_squared) - mean(areas.present).powi(2);
        for (counter, value) in [
            (counter::ARRIVED, arrived),
            (counter::STARTED, started),
            (counter::BUSY, mean(busy)),
            (counter::PRESENT, mean(areas.present)),
            (counter::VARIANCE, variance.max(0.0)),
            (counter::GREW, f64::from(u8::from(grew && network.halt.is_none()))),
        ] {
            measures.count(counter::of(counter, index), value);
        }
        measures.change(&counter::of(counter::DRIFT, index), growth);
    }
}
