//! Runs that follow a system over time: from empty, through an incident, or through the standard stall.

use super::{
    Experiment, counter,
    recovery::{Recovery, Stretch, Watch},
    stall::Stall,
    system::{Clocked, Totals},
    timeline::{Timeline, WINDOWS},
};
use crate::{
    report::{ALL, Quantity},
    simulation::Measures,
};

/// Runs a system in stretches, and keeps what happened in the second half of the time before its shock.
/// The first half lets the empty system fill.
struct Recorder {
    shock_start: f64,
    is_closed_loop: bool,
    baseline: Stretch,
}

impl Recorder {
    fn new(experiment: &Experiment, shock_start: f64) -> Self {
        let is_closed_loop = experiment.demand.users().is_some();
        Self { shock_start, is_closed_loop, baseline: Stretch::default() }
    }

    fn run_until(&mut self, system: &mut dyn Clocked, end: f64) -> Stretch {
        let before = system.totals();
        let baseline_start = self.shock_start / 2.0;
        if before.time < self.shock_start && end > baseline_start {
            if before.time <= baseline_start {
                system.run_until(baseline_start);
            }
            let settled = system.totals();
            while system.next_request_by(end.min(self.shock_start)) {
                self.baseline.backlog = self.baseline.backlog.max(system.totals().backlog);
            }
            let part = between(settled, system.totals());
            self.baseline.requests += part.requests;
            self.baseline.good += part.good;
        }
        system.run_until(end);
        between(before, system.totals())
    }

    /// In a closed loop requests follow the replies, so a stretch is judged by the number expected.
    fn judged(&self, stretch: Stretch, width: f64) -> Stretch {
        let expected = self.baseline.requests * width / (self.shock_start / 2.0);
        Stretch {
            requests: if self.is_closed_loop { expected } else { stretch.requests },
            ..stretch
        }
    }
}

fn between(before: Totals, after: Totals) -> Stretch {
    Stretch {
        requests: after.requests - before.requests,
        good: after.successes - before.successes,
        viable: after.viable - before.viable,
        backlog: after.backlog,
        work_in_hand: after.work_in_hand,
    }
}

/// A system that has been followed from empty to the end of its run.
pub struct Course {
    pub timeline: Timeline,
    duration: f64,
    recorder: Recorder,
    /// One for each window of the timeline.
    stretches: Vec<Stretch>,
}

impl Course {
    pub fn follow(system: &mut dyn Clocked, experiment: &Experiment, duration: f64) -> Self {
        let shock_start = experiment.incident.as_ref().map_or(0.0, |incident| incident.start);
        let mut recorder = Recorder::new(experiment, shock_start);
        let mut timeline = Timeline::new(system.queue_count(), duration);
        let mut stretches = Vec::new();
        timeline.follow(system, 0.0, |system, end| stretches.push(recorder.run_until(system, end)));
        Self { timeline, duration, recorder, stretches }
    }

    /// Measures the recovery from the incident, if there is one within the run. A system that is still
    /// draining is run on.
    pub fn measure_recovery(
        mut self,
        system: &mut dyn Clocked,
        experiment: &Experiment,
        measures: &mut Measures,
    ) {
        let Some(incident) = &experiment.incident else { return };
        if incident.start == 0.0 || incident.end >= self.duration {
            return;
        }
        let width = self.duration / WINDOWS as f64;
        let first = ((incident.end / width - 1e-9).ceil() as usize).clamp(1, WINDOWS);
        let baseline = self.recorder.baseline;
        measures.count(counter::BASELINE_REQUESTS, baseline.requests);
        let backlog = self.stretches[first - 1].backlog;
        let watch = Watch { baseline, backlog, fewest: WINDOWS - first, horizon: WINDOWS - first };
        let mut next = first;
        let outcome = watch.follow(|| {
            let known = self.stretches.get(next).copied();
            next += 1;
            let stretch =
                known.unwrap_or_else(|| self.recorder.run_until(system, next as f64 * width));
            self.recorder.judged(stretch, width)
        });
        let since_incident = |windows: f64| {
            if windows > 0.0 { (first as f64 + windows) * width - incident.end } else { 0.0 }
        };
        measure_outcome(outcome, since_incident, system, measures);
    }
}

/// Stalls all servers of a `system` that is still empty, once it has settled, and sees whether it comes back.
pub fn through_stall(
    system: &mut dyn Clocked,
    experiment: &Experiment,
    stall: &Stall,
    measures: &mut Measures,
) {
    let width = stall.window;
    let mut recorder = Recorder::new(experiment, stall.start);
    system.stall(stall.start..stall.end());
    let backlog = recorder.run_until(system, stall.end()).backlog;

    let [fewest, horizon] =
        [stall.first_look, stall.horizon].map(|time| (time / width).ceil() as usize);
    let mut windows = 0.0;
    let outcome = Watch { baseline: recorder.baseline, backlog, fewest, horizon }.follow(|| {
        windows += 1.0;
        let stretch = recorder.run_until(system, stall.end() + windows * width);
        recorder.judged(stretch, width)
    });
    measure_outcome(outcome, |windows| windows * width, system, measures);
}

/// `time_of` turns windows into the time since the shock. A system whose backlog outgrew the simulation counts
/// as collapsed, which errs on the safe side, and the figure is then marked doubtful.
fn measure_outcome(
    outcome: Recovery,
    time_of: impl Fn(f64) -> f64,
    system: &mut dyn Clocked,
    measures: &mut Measures,
) {
    let has_overflowed = system.totals().has_overflowed;
    let outcome = if has_overflowed { Recovery::Collapsed } else { outcome };
    measures.trial(ALL, Quantity::CollapseFraction, outcome == Recovery::Collapsed);
    match outcome {
        Recovery::Recovered(windows) => {
            measures.ratio(ALL, Quantity::RecoveryTime, None, time_of(windows), 1.0);
        }
        Recovery::Draining | Recovery::Collapsed => {
            measures.ratio(ALL, Quantity::RecoveryTime, None, 0.0, 0.0);
        }
    }
    measures.count_if(counter::DRAINING, outcome == Recovery::Draining);
    measures.count_if(counter::SHOCK_OVERFLOWED, has_overflowed);
}
