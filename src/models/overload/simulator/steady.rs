//! The figures of a replication in its steady state.
//!
//! It counts what happens while it measures, whenever the requests began. Those left over from the warm-up
//! stand in for those still waiting or in backoff at the end, so the warm-up must cover a request's life.

use super::{
    counter,
    lindley::Lindley,
    meter::Meter,
    source::{BATCH, Source},
    system::{System, is_simple},
    timed::Timed,
    timeline::{Timeline, WINDOWS},
    transient::middle,
};
use crate::{
    models::overload::Overload,
    queueing::discipline::Policy,
    report::{ALL, Quantity},
    simulation::{Measures, Run},
};

/// The clock is set back once it has passed so many mean service times.
const LATE: f64 = 1e5;
/// The first of so many parts of the measurement is compared with the rest, to see whether it had settled.
const PARTS: u64 = 5;

/// A way to let a system run.
trait Driver {
    /// Lets about so many new requests arrive.
    fn run(&mut self, requests: u64);
    fn meter(&mut self) -> &mut Meter;
    fn in_hand(&self) -> InHand;
    fn count_losses(&self, policy: &Policy, measures: &mut Measures);
}

#[derive(Clone, Copy, Default)]
struct InHand {
    jobs: f64,
    undecided: f64,
    backing_off: f64,
    /// The requests that have failed so far.
    failures: f64,
}

impl InHand {
    fn of<const SIMPLE: bool>(system: &System<(), SIMPLE>) -> Self {
        let jobs = system.station.present() as f64;
        system.clients.as_ref().map_or(Self { jobs, ..Self::default() }, |clients| Self {
            jobs,
            undecided: clients.undecided() as f64,
            backing_off: clients.backing_off as f64,
            failures: clients.failures as f64,
        })
    }
}

struct ByRecursion {
    source: Source,
    lindley: Lindley,
    meter: Meter,
}

impl Driver for ByRecursion {
    fn run(&mut self, requests: u64) {
        self.source.supply(requests, |batch| self.lindley.feed(batch, &mut self.meter));
        self.meter.requests += requests;
        self.meter.attempts += requests;
    }

    fn meter(&mut self) -> &mut Meter {
        &mut self.meter
    }

    fn in_hand(&self) -> InHand {
        InHand { jobs: self.lindley.present() as f64, ..InHand::default() }
    }

    fn count_losses(&self, _: &Policy, _: &mut Measures) {}
}

struct ByEvents<const SIMPLE: bool> {
    source: Source,
    system: System<(), SIMPLE>,
    late: f64,
}

impl<const SIMPLE: bool> Driver for ByEvents<SIMPLE> {
    fn run(&mut self, requests: u64) {
        let (system, late) = (&mut self.system, self.late);
        self.source.supply(requests, |batch| {
            for &request in batch {
                system.advance(system.now + request.gap);
                if system.now > late {
                    system.restart_clock();
                }
                system.request(request);
            }
            system.meter.tally_started();
        });
    }

    fn meter(&mut self) -> &mut Meter {
        &mut self.system.meter
    }

    fn in_hand(&self) -> InHand {
        InHand::of(&self.system)
    }

    fn count_losses(&self, policy: &Policy, measures: &mut Measures) {
        super::count_losses(&self.system, policy, measures);
    }
}

/// A closed loop.
impl Driver for Timed<()> {
    fn run(&mut self, requests: u64) {
        (0..requests).for_each(|_| _ = self.next_request(f64::MAX));
    }

    fn meter(&mut self) -> &mut Meter {
        &mut self.system.meter
    }

    fn in_hand(&self) -> InHand {
        InHand::of(&self.system)
    }

    fn count_losses(&self, policy: &Policy, measures: &mut Measures) {
        super::count_losses(&self.system, policy, measures);
    }
}

pub fn replicate(model: &Overload, policy: &Policy, run: &Run) -> Measures {
    if let Some(cycle) = model.demand.cycle() {
        return over_cycles(model, policy, cycle, run);
    }
    if let Some((lindley, source)) =
        Lindley::new(model, policy).and_then(|lindley| Some((lindley, Source::new(model, run)?)))
    {
        let mut driver = ByRecursion { source, lindley, meter: Meter::new(model, policy, run) };
        let measures = by_count(model, policy, run, &mut driver);
        if !driver.lindley.gave_up() {
            return measures;
        }
    }
    let late = LATE * model.service.mean();
    let mut driver: Box<dyn Driver> = match Source::new(model, run) {
        None => Box::new(Timed::new(model, policy, run, ())),
        Some(source) if is_simple(model) => {
            Box::new(ByEvents::<true> { source, system: System::new(model, policy, run, ()), late })
        }
        Some(source) => Box::new(ByEvents::<false> {
            source,
            system: System::new(model, policy, run, ()),
            late,
        }),
    };
    by_count(model, policy, run, driver.as_mut())
}

fn by_count(model: &Overload, policy: &Policy, run: &Run, driver: &mut dyn Driver) -> Measures {
    driver.run(run.settings.warm_up());
    *driver.meter() = Meter::new(model, policy, run);
    let before = driver.in_hand();
    let first_part = run.settings.arrivals / PARTS / BATCH as u64 * BATCH as u64;
    driver.run(first_part);
    let [early_area, early_time] = [driver.meter().area, driver.meter().time()];
    driver.run(run.settings.arrivals - first_part);

    let after = driver.in_hand();
    let meter = driver.meter();
    let mut measures = figures(model, policy, run, meter, [before, after]);
    let later_time = meter.time() - early_time;
    if early_time > 0.0 && later_time > 0.0 {
        measures.change(
            counter::SHIFT,
            (meter.area - early_area) / later_time - early_area / early_time,
        );
    }
    let warm_up_share = run.settings.warm_up() as f64 / run.settings.arrivals as f64;
    measures.work(meter.attempts as f64 * (1.0 + warm_up_share));
    driver.count_losses(policy, &mut measures);
    measures
}

/// Warm-up and measurement are each a whole number of cycles.
fn over_cycles(model: &Overload, policy: &Policy, cycle: f64, run: &Run) -> Measures {
    let per_cycle = model.arrival_rate * cycle;
    let warm_up = (run.settings.warm_up() as f64 / per_cycle).ceil().max(1.0);
    let measured = (run.settings.arrivals as f64 / per_cycle).round().max(1.0);
    let mut timed = Timed::new(model, policy, run, ());
    timed.run_until(warm_up * cycle);
    timed.system.meter = Meter::new(model, policy, run);
    timed.system.meter.timeline = Some(Timeline::of_cycle(cycle));
    let before = timed.in_hand();

    // Stopping at every window of a short cycle would take longer than its arrivals.
    let stepped = measured.min((measured * per_cycle / WINDOWS as f64).ceil());
    let mut areas = [0.0; WINDOWS];
    for window in 0..stepped as u64 * WINDOWS as u64 {
        let area = timed.system.meter.area;
        timed.run_until((warm_up + (window + 1) as f64 / WINDOWS as f64) * cycle);
        areas[(window % WINDOWS as u64) as usize] += timed.system.meter.area - area;
    }
    timed.run_until((warm_up + measured) * cycle);
    timed.system.meter.tally_started();

    let meter = &timed.system.meter;
    let mut measures = figures(model, policy, run, meter, [before, timed.in_hand()]);
    let width = cycle / WINDOWS as f64;
    let windows =
        || (0..WINDOWS).map(|index| (Some(middle(index, cycle)), timed.timeline().window(index)));
    for (at, window) in windows() {
        measures.ratio(ALL, Quantity::GoodputTimeline, at, window.good, measured * width);
    }
    for ((at, _), area) in windows().zip(areas) {
        measures.ratio(ALL, Quantity::QueueLengthTimeline, at, area, stepped * width);
    }
    for (at, window) in windows() {
        measures.ratio(ALL, Quantity::WaitTimeline, at, window.waited, window.served);
    }
    measures.work(meter.attempts as f64 * (1.0 + warm_up / measured));
    timed.count_losses(policy, &mut measures);
    measures
}

fn figures(
    model: &Overload,
    policy: &Policy,
    run: &Run,
    meter: &Meter,
    [before, after]: [InHand; 2],
) -> Measures {
    let (growth, more_undecided) = (after.jobs - before.jobs, after.undecided - before.undecided);
    let time = meter.time();
    let [requests, attempts, served, good, dropped] =
        [meter.requests, meter.attempts, meter.served, meter.good, meter.dropped]
            .map(|count| count as f64);
    let is_unstable = model.is_unstable(policy);
    let grew = growth > 4.0 * attempts.sqrt();
    // Shares are of those whose fate is known, unless those left waiting or in backoff pile up.
    let piling = grew || is_unstable;
    let jobs = if piling { attempts.max(served) } else { served + dropped };
    let decided = match model.retries {
        None => jobs,
        Some(_) if piling || more_undecided > requests.sqrt() => requests.max(good),
        Some(_) => good + after.failures - before.failures,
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

    measures.count(counter::SERVED, served);
    measures.count(counter::REQUESTS, requests);
    measures.count(counter::RETRIES, attempts - requests + after.backing_off);
    measures.count(counter::PRESENT, if time > 0.0 { meter.area / time } else { 0.0 });
    measures.count(counter::GREW, f64::from(u8::from(grew)));
    measures.change(counter::DRIFT, growth + more_undecided);
    measures
}
