//! Runs that follow a network over time: from empty, through a burst or a fault, or through the standard stall.

use super::{counter, network::Network};
use crate::{
    models::services::design::Design,
    queueing::recovery::{self, Outcome, Shock, Stretch, Watch},
    report::{ALL, Quantity},
    simulation::Measures,
};

/// Successes and jobs present, in equal windows of a period that may repeat.
pub struct Timeline {
    period: f64,
    periods: f64,
    successes: Vec<f64>,
    /// For each service, the integral of its jobs present.
    areas: Vec<Vec<f64>>,
}

impl Timeline {
    pub const WINDOWS: usize = 100;

    pub fn new(network: &Network, period: f64) -> Self {
        let empty = vec![0.0; Self::WINDOWS];
        let areas = vec![empty.clone(); network.fleets.len()];
        Self { period, periods: 0.0, successes: empty, areas }
    }

    /// Follows one period from `start`. `run_until` is called with the end of each window.
    pub fn follow<'a>(
        &mut self,
        network: &mut Network<'a>,
        start: f64,
        mut run_until: impl FnMut(&mut Network<'a>, f64),
    ) {
        for window in 0..Self::WINDOWS {
            self.add_totals(network, window, -1.0);
            run_until(network, start + self.period * (window + 1) as f64 / Self::WINDOWS as f64);
            self.add_totals(network, window, 1.0);
        }
        self.periods += 1.0;
    }

    fn add_totals(&mut self, network: &mut Network, window: usize, sign: f64) {
        self.successes[window] += sign * network.meter.successes as f64;
        for (areas, fleet) in self.areas.iter_mut().zip(&mut network.fleets) {
            areas[window] += sign * fleet.occupancy.areas_at(network.now).present;
        }
    }

    pub fn measure(&self, design: &Design, measures: &mut Measures) {
        let windows = Self::WINDOWS as f64;
        let mut put = |class: &str, quantity, totals: &[f64]| {
            for (window, total) in totals.iter().enumerate() {
                let middle = self.period * (window as f64 + 0.5) / windows;
                let time = self.periods * self.period / windows;
                measures.ratio(class, quantity, Some(middle), total.max(0.0), time);
            }
        };
        let everywhere = |window: usize| self.areas.iter().map(|areas| areas[window]).sum();
        let everywhere: Vec<f64> = (0..Self::WINDOWS).map(everywhere).collect();
        put(ALL, Quantity::GoodputTimeline, &self.successes);
        put(ALL, Quantity::QueueLengthTimeline, &everywhere);
        for (service, areas) in design.services.iter().zip(&self.areas) {
            put(&service.name, Quantity::QueueLengthTimeline, areas);
        }
    }
}

/// Runs a network in stretches, and keeps what happened in the second half of the time before its shock.
/// The first half lets the empty network fill.
struct Recorder {
    shock_start: f64,
    baseline: Stretch,
}

impl Recorder {
    fn new(shock_start: f64) -> Self {
        Self { shock_start, baseline: Stretch::default() }
    }

    fn run_until(&mut self, network: &mut Network, end: f64) -> Stretch {
        let before = totals(network);
        if network.now < self.shock_start {
            network.run_until(end.min(self.shock_start / 2.0));
            let settled = totals(network);
            while end > self.shock_start / 2.0 && network.next_request_by(end.min(self.shock_start))
            {
                self.baseline.backlog = self.baseline.backlog.max(network.backlog());
            }
            let part = since(settled, network);
            self.baseline.requests += part.requests;
            self.baseline.good += part.good;
        }
        network.run_until(end);
        since(before, network)
    }

    /// In a closed loop requests follow the replies, so a stretch is judged by the number expected.
    fn judged(&self, design: &Design, stretch: Stretch, width: f64) -> Stretch {
        let expected = self.baseline.requests * width / (self.shock_start / 2.0);
        Stretch {
            requests: design.demand.users().map_or(stretch.requests, |_| expected),
            ..stretch
        }
    }
}

fn totals(network: &Network) -> Stretch {
    let (requests, good) = (network.meter.requests as f64, network.meter.successes as f64);
    Stretch {
        requests,
        good,
        viable: good + network.meter.late,
        backlog: network.backlog(),
        work_in_hand: network.work_in_hand(),
    }
}

fn since(before: Stretch, network: &Network) -> Stretch {
    let now = totals(network);
    Stretch {
        requests: now.requests - before.requests,
        good: now.good - before.good,
        viable: now.viable - before.viable,
        ..now
    }
}

/// A run that had to end early has not recovered.
fn unless_halted(outcome: Outcome, network: &Network) -> Outcome {
    if network.halt.is_some() { Outcome::Collapsed } else { outcome }
}

pub fn over_time(network: &mut Network, duration: f64, measures: &mut Measures) {
    let (design, width) = (network.design, duration / Timeline::WINDOWS as f64);
    let mut recorder = Recorder::new(design.shock().map_or(0.0, |shock| shock.start));
    let (mut timeline, mut stretches) = (Timeline::new(network, duration), Vec::new());
    timeline.follow(network, 0.0, |network, end| stretches.push(recorder.run_until(network, end)));
    timeline.measure(design, measures);
    super::count_halt(network, measures);

    let Some(shock) = design.shock().filter(|shock| shock.start > 0.0 && shock.end < duration)
    else {
        return;
    };
    let first = ((shock.end / width - 1e-9).ceil() as usize).clamp(1, Timeline::WINDOWS);
    let (baseline, left) = (recorder.baseline, Timeline::WINDOWS - first);
    measures.count(counter::BASELINE_REQUESTS, baseline.requests);
    let watch =
        Watch { baseline, backlog: stretches[first - 1].backlog, fewest: left, horizon: left };
    let mut next = first;
    let outcome = watch.follow(|| {
        next += 1;
        let known = stretches.get(next - 1).copied();
        let stretch = known.unwrap_or_else(|| recorder.run_until(network, next as f64 * width));
        recorder.judged(design, stretch, width)
    });
    let since_shock = |windows: f64| {
        if windows > 0.0 { (first as f64 + windows) * width - shock.end } else { 0.0 }
    };
    recovery::measure(unless_halted(outcome, network), since_shock, measures);
}

/// Stalls all servers of a settled network, and sees whether it comes back.
pub fn through_stall(network: &mut Network, shock: &Shock, measures: &mut Measures) {
    let Shock { start, stall, window: width, .. } = *shock;
    let mut recorder = Recorder::new(start);
    network.stall = start..start + stall;
    let backlog = recorder.run_until(network, start + stall).backlog;

    let [fewest, horizon] =
        [shock.first_look, shock.horizon].map(|time| (time / width).ceil() as usize);
    let mut windows = 0.0;
    let outcome = Watch { baseline: recorder.baseline, backlog, fewest, horizon }.follow(|| {
        windows += 1.0;
        let stretch = recorder.run_until(network, start + stall + windows * width);
        recorder.judged(network.design, stretch, width)
    });
    recovery::measure(unless_halted(outcome, network), |windows| windows * width, measures);
    measures.count(counter::SHOCK_HALTED, f64::from(u8::from(network.halt.is_some())));
}
