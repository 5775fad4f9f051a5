//! The simulator. It shares no formula with the analyses, but takes a matched timeout from them.

mod clients;
mod lindley;
mod line;
mod meter;
mod queue;
mod servers;
mod source;
mod steady;
mod system;

use lindley::Lindley;
use meter::{Timeline, WINDOWS};
use source::Source;
use system::System;

use super::{Overload, parameters::Policy};
use crate::{
    input::{Error, Result, limits},
    report::{ALL, Quantity, format::significant},
    simulation::{Measures, Run, Trace},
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
    let policy = model.policies[index];
    if let Some(duration) = model.duration {
        let mut system = System::new(model, index, run, ());
        return with_losses(over_time(model, duration, run, &mut system), policy, &system);
    }
    if let Some(mut lindley) = Lindley::new(model, policy) {
        let mut system = System::<(), true>::new(model, index, run, ());
        let measures = steady::measure(model, policy, run, &mut system, &mut |system, batch| {
            lindley.feed(batch, &mut system.meter);
            system.length = lindley.present() as i64;
        });
        if !lindley.gave_up() {
            return measures;
        }
    }
    if model.servers == 1 && model.retries.is_none() {
        by_events::<true>(model, index, run)
    } else {
        by_events::<false>(model, index, run)
    }
}

fn by_events<const SIMPLE: bool>(model: &Overload, index: usize, run: &Run) -> Measures {
    let (policy, late) = (model.policies[index], 1e5 * model.service.mean());
    let mut system = System::<(), SIMPLE>::new(model, index, run, ());
    let measures = steady::measure(model, policy, run, &mut system, &mut |system, batch| {
        for &request in batch {
            system.advance(system.now + request.gap);
            if system.now > late {
                system.restart_clock();
            }
            system.request(request);
        }
        system.meter.tally_started();
    });
    with_losses(measures, policy, &system)
}

/// Adds the counts of what the run could not keep in memory.
fn with_losses<const SIMPLE: bool>(
    mut measures: Measures,
    policy: Policy,
    system: &System<(), SIMPLE>,
) -> Measures {
    let overflowed = (system.queue.overflowed && !matches!(policy, Policy::Unlimited(_)))
        || system.clients.as_ref().is_some_and(|clients| clients.overflowed);
    measures.count(counter::OVERFLOWED, f64::from(u8::from(overflowed)));
    measures.count(counter::FORGOTTEN, system.meter.forgotten as f64);
    measures
}

pub fn trace(model: &Overload, index: usize, run: &Run) -> Trace {
    let mut system = System::<_>::new(model, index, run, Trace::default());
    Source::new(model, run).supply(run.settings.arrivals, |batch| {
        for &request in batch {
            system.advance(next_request(model, system.now, request.gap));
            system.request(request);
        }
    });
    system.observer
}

/// The time of the next new request. A burst squeezes the `gap` before it.
fn next_request(model: &Overload, mut now: f64, mut gap: f64) -> f64 {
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

fn over_time(model: &Overload, duration: f64, run: &Run, system: &mut System<()>) -> Measures {
    let width = duration / WINDOWS as f64;
    // The first half of the time before a burst lets the empty system fill.
    let baseline = model.burst.map_or(0.0..0.0, |burst| burst.start / 2.0..burst.start);
    system.meter.timeline =
        Some(Timeline { width, good: [0.0; WINDOWS], baseline, good_in_baseline: 0.0 });
    let mut source = Source::new(model, run);
    let mut request = source.draw(1)[0];
    let mut next = next_request(model, 0.0, request.gap);
    let mut areas = Vec::new();
    for window in 1..=WINDOWS {
        loop {
            let end = window as f64 * width;
            system.advance(next.min(end));
            if next > end {
                break;
            }
            system.request(request);
            request = source.draw(1)[0];
            next = next_request(model, next, request.gap);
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
