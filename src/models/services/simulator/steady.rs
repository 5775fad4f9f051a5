//! The figures of a replication in its steady state.

use super::{counter, network::Network};
use crate::{
    queueing::experiment::{Measurement, by_count, over_cycles},
    report::{ALL, Quantity::*},
    simulation::{Measures, Run},
};

pub fn measure(network: &mut Network, run: &Run, measures: &mut Measures) {
    let design = network.design;
    if let Some(cycle) = design.demand.cycle() {
        let (measurement, timeline) = over_cycles(network, design.arrival_rate(), cycle, run);
        figures(network, run, &measurement, measures);
        timeline.measure(design.names(), measures);
    } else {
        let measurement = by_count(network, run);
        figures(network, run, &measurement, measures);
    }
    measures.work(network.work as f64);
    super::count_halt(network, measures);
}

fn figures(network: &Network, run: &Run, measurement: &Measurement, measures: &mut Measures) {
    let Network { design, meter, .. } = network;
    let time = measurement.time();
    let [requests, successes, failures] =
        [meter.requests, meter.successes, meter.failures].map(|count| count as f64);
    // A share that the rules fix at 0 or 1 has no unseen outcome to allow for.
    let share = |is_random| if is_random { Measures::share } else { Measures::ratio };
    // Shares are of those whose fate is known, unless the others pile up.
    let decided = if measurement.requests_pile_up() { requests } else { successes + failures };

    measures.ratio(ALL, Goodput, None, successes, time);
    share(design.can_fail())(measures, ALL, SuccessFraction, None, successes, decided);
    measures.time(ALL, Sojourn, &meter.response);
    if !run.thresholds.is_empty() {
        for (&at, within) in run.thresholds.iter().zip(meter.response.within_thresholds()) {
            measures.share(ALL, ResponseLevel, Some(at), within, decided);
        }
    }
    measurement.count(measures);
    measures.count(counter::RETRIES, meter.retries as f64);

    let can_abandon = design.can_abandon();
    for (index, fleet) in network.fleets.iter().enumerate() {
        let (service, meter, areas) = (fleet.rules, &fleet.meter, fleet.occupancy.areas);
        let (name, growth) = (&service.name, measurement.growth(index));
        let [arrived, started, dropped, worked, wasted] =
            [meter.arrived, meter.started, meter.dropped, meter.worked, meter.wasted]
                .map(|count| count as f64);
        let (busy, grew) = (areas.busy / service.all_servers(), measurement.jobs_pile_up(index));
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
            (counter::STARTED, started),
            (counter::BUSY, mean(busy)),
            (counter::VARIANCE, variance.max(0.0)),
        ] {
            measures.count(counter::of(counter, index), value);
        }
        measures.change(&counter::of(counter::DRIFT, index), growth);
    }
}
