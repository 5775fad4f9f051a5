//! Runs that follow a system over time: from empty, through a burst, or through the standard stall.

use super::{
    counter,
    timed::Timed,
    timeline::{Timeline, WINDOWS},
};
use crate::{
    models::overload::Overload,
    queueing::{
        discipline::Policy,
        recovery::{self, Shock, Stretch, Watch},
    },
    report::{ALL, Quantity},
    simulation::{Measures, Run},
};

/// The middle of a reported window.
pub fn middle(window: usize, duration: f64) -> f64 {
    duration * (window as f64 + 0.5) / WINDOWS as f64
}

pub fn over_time(model: &Overload, policy: &Policy, duration: f64, run: &Run) -> Measures {
    let width = duration / WINDOWS as f64;
    let mut timed = Timed::new(model, policy, run, ());
    // The first half of the time before a burst lets the empty system fill.
    let baseline = model.burst.map_or(0.0..0.0, |burst| burst.start / 2.0..burst.start);
    timed.system.meter.timeline = Some(Timeline::new(0.0, width, baseline));
    let (mut stretches, mut areas) = (Vec::new(), Vec::new());
    for window in 0..WINDOWS {
        stretches.push(timed.run_window(window, (window + 1) as f64 * width));
        areas.push(std::mem::take(&mut timed.system.meter.area));
    }

    let mut measures = Measures::default();
    for (window, stretch) in stretches.iter().enumerate() {
        measures.ratio(
            ALL,
            Quantity::GoodputTimeline,
            Some(middle(window, duration)),
            stretch.good,
            width,
        );
    }
    for (window, &area) in areas.iter().enumerate() {
        measures.ratio(
            ALL,
            Quantity::QueueLengthTimeline,
            Some(middle(window, duration)),
            area,
            width,
        );
    }
    super::count_losses(&timed.system, policy, &mut measures);

    let Some(burst) = model.burst.filter(|burst| burst.start > 0.0 && burst.end < duration) else {
        return measures;
    };
    let first = ((burst.end / width - 1e-9).ceil() as usize).clamp(1, WINDOWS);
    let baseline = timed.timeline().baseline;
    measures.count(counter::BASELINE_REQUESTS, baseline.requests);
    let left = WINDOWS - first;
    let watch =
        Watch { baseline, backlog: stretches[first - 1].backlog, fewest: left, horizon: left };
    let mut windows = first..;
    let outcome = watch.follow(|| {
        let window = windows.next().unwrap_or_default();
        stretches
            .get(window)
            .copied()
            .unwrap_or_else(|| timed.run_window(window, (window + 1) as f64 * width))
    });
    let since_burst = |windows: f64| {
        if windows > 0.0 { (first as f64 + windows) * width - burst.end } else { 0.0 }
    };
    recovery::measure(outcome, since_burst, &mut measures);
    measures
}

/// Stalls all servers of a settled system, and sees whether it comes back.
pub fn through_stall(
    model: &Overload,
    policy: &Policy,
    shock: &Shock,
    run: &Run,
    measures: &mut Measures,
) {
    let Shock { start, stall, window: width, .. } = *shock;
    let mut timed = Timed::new(model, policy, run, ());
    timed.system.stall = start..start + stall;
    timed.system.meter.timeline = Some(Timeline::new(start + stall, width, start / 2.0..start));
    timed.run_until(start + stall);

    let (baseline, backlog) = (timed.timeline().baseline, timed.system.backlog());
    let expected = model.demand.users().map(|_| baseline.requests * width / (start / 2.0));
    let [fewest, horizon] =
        [shock.first_look, shock.horizon].map(|time| (time / width).ceil() as usize);
    let mut window = 0;
    let outcome = Watch { baseline, backlog, fewest, horizon }.follow(|| {
        window += 1;
        let stretch = timed.run_window(window - 1, start + stall + window as f64 * width);
        Stretch { requests: expected.unwrap_or(stretch.requests), ..stretch }
    });
    recovery::measure(outcome, |windows| windows * width, measures);
    let is_lost = timed.system.clients.as_ref().is_some_and(|clients| clients.overflowed);
    measures.count(counter::SHOCK_OVERFLOWED, f64::from(u8::from(is_lost)));
}
