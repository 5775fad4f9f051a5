//! The simulator. It shares no formula with the analyses, but takes a matched timeout from them.

mod clients;
mod meter;
mod queue;
mod servers;
mod system;

use meter::{Meter, Timeline, WINDOWS};
use rand::RngExt;
use rand_distr::Exp1;
use system::{ARRIVALS, System};

use super::{LONGEST_REPORTED, Overload, parameters::Policy};
use crate::{
    distribution::Random,
    input::{Error, Result, limits},
    report::{ALL, Form, Quantity, format::significant},
    simulation::{Measures, Observer, Run, Trace},
};

/// What replications count for the judgement of the whole run.
pub mod counter {
    /// Replications whose backlog grew by far more than chance would have it.
    pub const GREW: &str = "grew";
    /// The growth of the work in hand while a replication measured, and its square.
    pub const DRIFT: &str = "drift";
    pub const DRIFT_SQUARED: &str = "drift squared";
    /// Replications that had more pending than they could keep, so that nothing in them holds.
    pub const OVERFLOWED: &str = "overflowed";
    /// Served jobs whose waits are unknown.
    pub const FORGOTTEN: &str = "forgotten";
    pub const SERVED: &str = "served";
    /// The goodput before a burst.
    pub const BASELINE: &str = "baseline";
}

pub fn check(model: &Overload, run: &Run) -> Result<()> {
    let requests = model.duration.map_or(run.settings.arrivals as f64, |duration| {
        let extra = model
            .burst
            .map_or(0.0, |burst| (burst.factor - 1.0) * (burst.end.min(duration) - burst.start));
        model.arrival_rate * (duration + extra)
    });
    let show = |count: f64| significant(count, 3, true);
    if requests > limits::ARRIVALS {
        let path = if run.settings.duration.is_some() { "simulation.duration" } else { "burst" };
        let (requests, most) = (show(requests), show(limits::ARRIVALS));
        return Err(Error::at(
            path,
            format!(
                "makes a run of {requests} requests at this arrival_rate, but the limit is {most}"
            ),
        ));
    }
    let attempts = requests * f64::from(model.attempts());
    if attempts > 3.0 * limits::ARRIVALS {
        let (attempts, most) = (show(attempts), show(3.0 * limits::ARRIVALS));
        return Err(Error::at(
            "retries.attempts",
            format!("allows {attempts} attempts in one replication, but the limit is {most}"),
        ));
    }
    Ok(())
}

pub fn replicate(model: &Overload, index: usize, run: &Run) -> Measures {
    let mut system = System::new(model, index, run, ());
    let mut measures = match model.duration {
        Some(duration) => over_time(model, duration, run, &mut system),
        None => steady_state(model, model.policies[index], run, &mut system),
    };
    let unlimited = matches!(model.policies[index], Policy::Unlimited(_));
    let overflowed = (system.queue.overflowed && !unlimited)
        || system.clients.is_some_and(|clients| clients.overflowed);
    measures.count(counter::OVERFLOWED, f64::from(u8::from(overflowed)));
    measures.count(counter::FORGOTTEN, system.meter.forgotten as f64);
    measures.count(counter::SERVED, system.meter.served as f64);
    measures
}

pub fn trace(model: &Overload, index: usize, run: &Run) -> Trace {
    let mut system = System::new(model, index, run, Trace::default());
    let mut random = run.stream(ARRIVALS);
    for _ in 0..run.settings.arrivals {
        system.advance(next_request(model, system.now, &mut random));
        system.request();
    }
    system.observer
}

/// The time of the next new request, at a rate that a burst changes.
fn next_request(model: &Overload, mut now: f64, random: &mut Random) -> f64 {
    let mut gap = random.sample::<f64, _>(Exp1) / model.arrival_rate;
    if let Some(burst) = model.burst {
        for (until, factor) in [(burst.start, 1.0), (burst.end, burst.factor)] {
            let room = (until - now).max(0.0) * factor;
            if gap < room {
                return now + gap / factor;
            }
            (now, gap) = (now.max(until), gap - room);
        }
    }
    now + gap
}

/// Lets so many requests arrive at the steady rate.
#[inline(never)]
fn feed(system: &mut System<impl Observer>, model: &Overload, requests: u64, random: &mut Random) {
    let (mean_gap, late) = (1.0 / model.arrival_rate, 1e5 * model.service.mean());
    for _ in 0..requests {
        system.advance(system.now + mean_gap * random.sample::<f64, _>(Exp1));
        if system.now > late {
            system.restart_clock();
        }
        system.request();
    }
}

fn steady_state(model: &Overload, policy: Policy, run: &Run, system: &mut System<()>) -> Measures {
    let mut random = run.stream(ARRIVALS);
    let state = |system: &mut System<()>| {
        let clients = system.clients.as_mut();
        let (undecided, failures) =
            clients.map_or((0, 0), |clients| (clients.undecided(), clients.failures));
        [system.length as f64, undecided as f64, failures as f64]
    };
    feed(system, model, run.settings.warm_up(), &mut random);
    system.meter = Meter::new(model, run);
    let before = state(system);
    feed(system, model, run.settings.arrivals, &mut random);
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
    measures.count(counter::GREW, f64::from(u8::from(grew)));
    measures.count(counter::DRIFT, drift);
    measures.count(counter::DRIFT_SQUARED, drift * drift);
    measures
}

fn over_time(model: &Overload, duration: f64, run: &Run, system: &mut System<()>) -> Measures {
    let width = duration / WINDOWS as f64;
    // The first half of the time before a burst lets the empty system fill.
    let baseline = model.burst.map_or(0.0..0.0, |burst| burst.start / 2.0..burst.start);
    system.meter.timeline =
        Some(Timeline { width, good: [0.0; WINDOWS], baseline, good_in_baseline: 0.0 });
    let mut random = run.stream(ARRIVALS);
    let mut next = next_request(model, 0.0, &mut random);
    let mut areas = Vec::new();
    for window in 1..=WINDOWS {
        loop {
            let end = window as f64 * width;
            system.advance(next.min(end));
            if next > end {
                break;
            }
            system.request();
            next = next_request(model, next, &mut random);
        }
        areas.push(std::mem::take(&mut system.meter.area));
    }

    let mut measures = Measures::default();
    let Some(timeline) = &system.meter.timeline else { return measures };
    for (quantity, totals) in
        [(Quantity::GoodputTimeline, &timeline.good[..]), (Quantity::QueueLengthTimeline, &areas)]
    {
        for (window, &total) in totals.iter().enumerate() {
            let middle = duration * (window as f64 + 0.5) / WINDOWS as f64;
            measures.ratio(ALL, quantity, Some(middle), total, width);
        }
    }
    if !timeline.baseline.is_empty() {
        measures.count(counter::BASELINE, timeline.good_in_baseline / timeline.baseline.start);
    }
    measures
}
