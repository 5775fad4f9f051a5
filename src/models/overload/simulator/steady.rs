//! The figures of a replication in its steady state.

use super::{
    count_losses,
    counter::{self, QUEUE},
    drivers::{ByEvents, ByRecursion},
    lindley::Lindley,
    meter::Meter,
    source::Source,
    system::{System, has_clients, is_simple},
    timed::Timed,
};
use crate::{
    models::overload::Overload,
    queueing::{
        discipline::Policy,
        experiment::{Measurement, by_count, over_cycles},
    },
    report::{ALL, Quantity},
    simulation::{Measures, Run},
};

/// The clock is set back once it has passed this many mean service times.
const LATE: f64 = 1e5;

pub fn replicate(model: &Overload, policy: &Policy, run: &Run) -> Measures {
    if let Some(cycle) = model.demand.cycle() {
        return with_cycles(model, policy, cycle, run);
    }
    if let Some(lindley) = Lindley::new(model, policy)
        && let Some(source) = Source::new(model, run)
    {
        let mut driver = ByRecursion { source, lindley, meter: Meter::new(model, policy, run) };
        let measurement = by_count(&mut driver, run);
        if !driver.lindley.gave_up() {
            return figures(model, policy, run, &driver.meter, &measurement);
        }
    }
    match Source::new(model, run) {
        Some(source) if is_simple(model) => by_events::<true>(model, policy, run, source),
        Some(source) => by_events::<false>(model, policy, run, source),
        None => {
            let mut timed = Timed::new(model, policy, run, ());
            let measurement = by_count(&mut timed, run);
            let mut measures = figures(model, policy, run, &timed.system.meter, &measurement);
            count_losses(&timed.system, policy, &mut measures);
            measures
        }
    }
}

fn by_events<const SIMPLE: bool>(
    model: &Overload,
    policy: &Policy,
    run: &Run,
    source: Source,
) -> Measures {
    let system = System::new(model, policy, run, ());
    let mut driver = ByEvents::<SIMPLE> { source, system, late: LATE * model.service.mean() };
    let measurement = by_count(&mut driver, run);
    let mut measures = figures(model, policy, run, &driver.system.meter, &measurement);
    count_losses(&driver.system, policy, &mut measures);
    measures
}

fn with_cycles(model: &Overload, policy: &Policy, cycle: f64, run: &Run) -> Measures {
    let mut timed = Timed::new(model, policy, run, ()).over_time();
    let (measurement, timeline) = over_cycles(&mut timed, model.arrival_rate, cycle, run);
    let meter = &mut timed.system.meter;
    meter.tally_started();
    let mut measures = figures(model, policy, run, meter, &measurement);
    timeline.measure([], &mut measures);
    if let Some(waits) = &meter.cycle_waits {
        waits.measure(&mut measures);
    }
    count_losses(&timed.system, policy, &mut measures);
    measures
}

fn figures(
    model: &Overload,
    policy: &Policy,
    run: &Run,
    meter: &Meter,
    measurement: &Measurement,
) -> Measures {
    let time = meter.time();
    let [requests, attempts, served, good, dropped] =
        [meter.requests, meter.attempts, meter.served, meter.good, meter.dropped]
            .map(|count| count as f64);
    let is_unstable = model.is_unstable(policy);
    // Shares are of those whose fate is known, unless those left waiting or in backoff pile up.
    let piling = measurement.jobs_pile_up(QUEUE) || is_unstable;
    let jobs = if piling { attempts.max(served) } else { served + dropped };
    let decided = match model.retries {
        None => jobs,
        Some(_) if piling || measurement.requests_pile_up() => requests.max(good),
        Some(_) => good + measurement.change(|totals| totals.failures),
    };

    let mut measures = Measures::default();
    if model.has_stale_jobs() {
        measures.ratio(ALL, Quantity::Goodput, None, good, time);
    }
    measures.ratio(ALL, Quantity::Throughput, None, served, time);
    if policy.is_unlimited() && model.abandon.is_none() && !model.cancels {
        measures.ratio(ALL, Quantity::ServedFraction, None, served, jobs);
    } else {
        measures.share(ALL, Quantity::ServedFraction, None, served, jobs);
    }
    if model.retries.is_some() {
        measures.share(ALL, Quantity::SuccessFraction, None, good, decided);
        measures.ratio(ALL, Quantity::AttemptsMean, None, attempts, requests);
    }
    let time_with = || meter.time_with.iter().enumerate().filter(|(_, time)| **time > 0.0);
    let busy = time_with()
        .map(|(length, time)| time * (length.min(model.servers) as f64 / model.servers as f64))
        .sum();
    if is_unstable {
        measures.ratio(ALL, Quantity::Utilization, None, busy, time);
    } else {
        measures.share(ALL, Quantity::Utilization, None, busy, time);
    }
    if model.abandon.is_some() {
        measures.share(ALL, Quantity::AbandonedFraction, None, meter.abandoned as f64, jobs);
    }
    measures.time(ALL, Quantity::Wait, &meter.wait);
    measures.time(ALL, Quantity::Sojourn, &meter.sojourn);
    if !run.thresholds.is_empty() {
        let asked = if model.attempts() > 1 { decided } else { jobs };
        let responses = meter.response.as_ref().unwrap_or(&meter.sojourn);
        for (level, tally, whole) in [
            (Quantity::ServiceLevel, &meter.wait, jobs),
            (Quantity::ResponseLevel, responses, asked),
        ] {
            for (&at, within) in run.thresholds.iter().zip(tally.within_thresholds()) {
                measures.share(ALL, level, Some(at), within, whole);
            }
        }
    }
    measures.ratio(ALL, Quantity::QueueLength, None, meter.area, time);
    let (counted, beyond) = meter.time_with.split_at(meter.time_with.len() - 1);
    let waiting = if beyond[0] > 0.0 {
        meter.area - busy * model.servers as f64
    } else {
        time_with().map(|(length, time)| time * length.saturating_sub(model.servers) as f64).sum()
    };
    measures.ratio(ALL, Quantity::BacklogMean, None, waiting, time);
    measures.occupancy(ALL, Quantity::QueueLength, counted, time);

    measurement.count(&mut measures);
    measures.count(counter::SERVED, served);
    let end = &measurement.end;
    let backing_off = end.totals.work_in_hand - end.queues[QUEUE].present;
    measures.count(counter::RETRIES, attempts - requests + backing_off);
    let more_open =
        if has_clients(model) { measurement.change(|totals| totals.backlog) } else { 0.0 };
    measures.change(&counter::of(counter::DRIFT, QUEUE), measurement.growth(QUEUE) + more_open);
    measures.work(attempts * (1.0 + measurement.warm_up_share));
    measures
}
