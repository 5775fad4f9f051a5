//! The figures of a replication in its steady state.

use super::{
    counter,
    meter::Meter,
    source::{Request, Source},
    system::System,
};
use crate::{
    models::overload::{LONGEST_REPORTED, Overload, parameters::Policy},
    report::{ALL, Form, Quantity},
    simulation::{Measures, Run},
};

/// `feed` lets a batch of requests arrive.
pub fn measure<const SIMPLE: bool>(
    model: &Overload,
    policy: Policy,
    run: &Run,
    system: &mut System<(), SIMPLE>,
    feed: &mut dyn FnMut(&mut System<(), SIMPLE>, &[Request]),
) -> Measures {
    let mut source = Source::new(model, run);
    let state = |system: &mut System<(), SIMPLE>| {
        let clients = system.clients.as_mut();
        let (undecided, failures) =
            clients.map_or((0, 0), |clients| (clients.undecided(), clients.failures));
        [system.length as f64, undecided as f64, failures as f64]
    };
    source.supply(run.settings.warm_up(), |batch| feed(system, batch));
    system.meter = Meter::new(model, run);
    let before = state(system);
    source.supply(run.settings.arrivals, |batch| feed(system, batch));
    let after = state(system);
    let [growth, more_undecided, failures] = [0, 1, 2].map(|i| after[i] - before[i]);

    let meter = &system.meter;
    let time: f64 = meter.time_with.iter().sum();
    let [requests, attempts, served, good, dropped] =
        [run.settings.arrivals, meter.attempts, meter.served, meter.good, meter.dropped]
            .map(|count| count as f64);
    let unlimited = matches!(policy, Policy::Unlimited(_));
    let swamped = unlimited && model.load() >= 1.0;
    // Shares are of the jobs whose fate is known, unless those left waiting pile up.
    let grew = growth > 4.0 * attempts.sqrt();
    let piling = grew || swamped;

    let mut measures = Measures::default();
    if model.limit.is_some() {
        measures.ratio(ALL, Quantity::Goodput, None, good, time);
    }
    measures.ratio(ALL, Quantity::Throughput, None, served, time);
    let decided = if piling { attempts.max(served) } else { served + dropped };
    if unlimited {
        measures.ratio(ALL, Quantity::ServedFraction, None, served, decided);
    } else {
        measures.share(ALL, Quantity::ServedFraction, None, served, decided);
    }
    if model.retries.is_some() {
        let decided = if piling { requests.max(good) } else { good + failures };
        measures.share(ALL, Quantity::SuccessFraction, None, good, decided);
        measures.ratio(ALL, Quantity::AttemptsMean, None, attempts, requests);
    }
    let busy = |(length, time): (usize, &f64)| {
        time * (length.min(model.servers) as f64 / model.servers as f64)
    };
    let busy = meter.time_with.iter().enumerate().map(busy).sum();
    if swamped {
        measures.ratio(ALL, Quantity::Utilization, None, busy, time);
    } else {
        measures.share(ALL, Quantity::Utilization, None, busy, time);
    }
    measures.time(ALL, Quantity::Wait, &meter.wait);
    measures.time(ALL, Quantity::Sojourn, &meter.sojourn);
    measures.ratio(ALL, Quantity::QueueLength, None, meter.area, time);
    for length in 0..=policy.capacity().unwrap_or(usize::MAX).min(LONGEST_REPORTED) {
        let metric = Quantity::QueueLength.of(Form::Probability);
        measures.share(ALL, metric, Some(length as f64), meter.time_with[length], time);
    }
    let drift = growth + more_undecided;
    measures.count(counter::SERVED, served);
    measures.count(counter::GREW, f64::from(u8::from(grew)));
    measures.count(counter::DRIFT, drift);
    measures.count(counter::DRIFT_SQUARED, drift * drift);
    measures
}
