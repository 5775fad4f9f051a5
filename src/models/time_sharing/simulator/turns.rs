//! The server of the policies that serve jobs in passes.

use std::collections::VecDeque;

use super::{
    arrivals::Arrivals,
    ledger::Ledger,
    regime::{FEWEST_EVENTS, MOST_JOBS, Regime},
    stages::Stages,
};
use crate::{
    queueing::{
        classes::Traffic,
        passes::{PassOrder, REPORTED_PASSES, Schedule, Slicing},
    },
    report::{ALL, Quantity},
    simulation::{Fate, Measures, Observer, Pause, Run, Tally},
};

#[derive(Clone, Copy)]
struct Job {
    /// When it joined the queue that it is in.
    joined: f64,
    /// Its waits so far.
    wait: f64,
    size: f64,
    last_length: f64,
    number: u32,
    /// The passes that it has made. At `passes` it has left, and only marks the end of its last cycle.
    made: u32,
    passes: u32,
    class: u8,
    measured: bool,
}

/// `PRIORITY` is whether first passes have a queue of their own.
pub struct Server<'a, O, const PRIORITY: bool> {
    traffic: &'a Traffic,
    policy: &'a Slicing,
    schedule: &'a Schedule,
    regime: &'a Regime,
    observer: &'a mut O,
    back_to_back: bool,
    arrivals: Arrivals,
    ledger: Ledger,
    stages: Stages,
    new_jobs: VecDeque<Job>,
    queue: VecDeque<Job>,
    /// The end of the pass in service.
    now: f64,
    serving: usize,
    passes_left: u64,
    /// The total wait before each pass, and the number of jobs that made it.
    pass_waits: [(f64, f64); REPORTED_PASSES],
    busy_periods: Option<Tally>,
}

impl<'a, O: Observer, const PRIORITY: bool> Server<'a, O, PRIORITY> {
    pub fn new(
        traffic: &'a Traffic,
        policy: &'a Slicing,
        regime: &'a Regime,
        run: &Run,
        observer: &'a mut O,
    ) -> Self {
        let back_to_back = policy.order == PassOrder::Fifo;
        let expected_passes = regime.passes * run.settings.arrivals as f64;
        Self {
            traffic,
            policy,
            schedule: &policy.schedule,
            regime,
            observer,
            back_to_back,
            arrivals: Arrivals::new(traffic, run),
            ledger: Ledger::new(traffic, policy.schedule.has_overhead(), run),
            stages: Stages::new(run),
            new_jobs: VecDeque::new(),
            queue: VecDeque::new(),
            now: 0.0,
            serving: 0,
            passes_left: (30.0 * expected_passes + 2e8) as u64,
            pass_waits: Default::default(),
            busy_periods: (PRIORITY || back_to_back).then(|| run.tally()),
        }
    }

    /// `jobs` is how many all replications measure together.
    pub fn run(mut self, jobs: f64) -> Measures {
        // The busy period in progress is measured if the job that began it is.
        let mut measuring = false;
        while self.ledger.is_open(self.arrivals.number) {
            let next = if PRIORITY { self.new_jobs.pop_front() } else { None };
            if let Some(job) = next.or_else(|| self.queue.pop_front()) {
                self.serve(job);
                continue;
            }
            if let Some(periods) = self.busy_periods.as_mut().filter(|_| measuring) {
                periods.record(self.now);
                self.ledger.awaited -= 1;
            }
            measuring = self.regime.stability.all
                && self.busy_periods.is_some()
                && self.ledger.measures(self.arrivals.number);
            self.ledger.awaited += u32::from(measuring);
            if PRIORITY {
                self.stages.priority.restart_clock(self.arrivals.time);
                self.stages.robin.restart_clock(self.arrivals.time);
            }
            self.arrivals.restart_clock();
            self.now = 0.0;
            let job = self.arrive();
            self.serve(job);
        }
        self.measures(jobs)
    }

    #[inline(always)]
    fn arrive(&mut self) -> Job {
        let number = self.arrivals.number;
        let joined = self.arrivals.time;
        if self.ledger.is_edge(number) {
            self.pass_edge(number, joined);
        }
        let (class, size) = self.arrivals.take();
        self.observer.arrive(number.into(), class, self.arrivals.origin + joined);
        let (passes, last) = self.schedule.finish(size);
        let (passes, last_length) = if self.back_to_back {
            (1, size + last.paid)
        } else {
            (passes as u32, last.last_length(size))
        };
        let mut measured = self.ledger.measures(number);
        if measured {
            self.ledger.record_service(class, size + last.paid);
            if PRIORITY {
                let first = self.schedule.pass(0);
                self.stages.first_work += first.last_length(size);
            }
            measured = self.regime.stability.some;
            self.ledger.awaited += u32::from(measured);
        }
        if PRIORITY {
            self.stages.priority.change(joined, 1);
        }
        Job {
            joined,
            wait: 0.0,
            size,
            last_length,
            number,
            made: 0,
            passes,
            class: class as u8,
            measured,
        }
    }

    #[cold]
    fn pass_edge(&mut self, number: u32, time: f64) {
        let mut busy = self.ledger.busy.clone();
        busy[self.serving] -= self.now - time;
        self.ledger.pass_edge(number, self.arrivals.origin + time, &busy);
        self.stages.pass_edge(time, number == self.ledger.first);
    }

    #[inline(always)]
    fn serve(&mut self, mut job: Job) {
        let start = self.now;
        let waited = self.now - job.joined;
        let made = job.made as usize;
        if PRIORITY && job.made == job.passes {
            self.stages.cycle.record(job.last_length + waited);
            self.ledger.awaited -= 1;
            return;
        }
        job.wait += waited;
        job.made += 1;
        let leaves = job.made == job.passes;
        let length = if leaves { job.last_length } else { self.full_length(made) };
        if job.measured {
            self.measure_start(&mut job, made, waited, length);
        }
        (self.now, self.serving) = (start + length, job.class.into());
        self.ledger.busy[self.serving] += length;
        if size_of::<O>() > 0 {
            self.show(&job, start);
        }
        self.admit_until_now();

        if PRIORITY && made == 0 {
            self.stages.priority.change(self.now, -1);
        }
        if PRIORITY && (made == 0) != leaves {
            self.stages.robin.change(self.now, if leaves { -1 } else { 1 });
        }
        let leaves_marker = PRIORITY && job.measured && made > 0;
        if leaves && job.measured {
            let overhead = self.schedule.finish(job.size).1.paid;
            self.ledger.record_departure(job.class.into(), job.wait, job.size, overhead);
            self.ledger.awaited -= u32::from(!leaves_marker);
        }
        if !leaves || leaves_marker {
            self.queue.push_back(Job { joined: self.now, ..job });
            self.passes_left -= 1;
            self.ledger.cut |= self.passes_left == 0;
        }
    }

    #[inline(always)]
    fn full_length(&self, pass: usize) -> f64 {
        let listed = self.schedule.listed();
        listed[pass.min(listed.len() - 1)].length()
    }

    #[inline(always)]
    fn measure_start(&mut self, job: &mut Job, made: usize, waited: f64, length: f64) {
        if let Some((total, count)) = self.pass_waits.get_mut(made) {
            (*total, *count) = (*total + waited, *count + 1.0);
        }
        if !PRIORITY {
            return;
        }
        if made == 0 {
            self.stages.first_wait.record(waited);
            if job.passes > 1 && !self.regime.stability.all {
                job.measured = false;
                self.ledger.awaited -= 1;
            }
            return;
        }
        self.stages.robin_time.0 += waited + length;
        if made == 1 {
            self.stages.robin_time.1 += 1.0;
        } else {
            self.stages.cycle.record(self.full_length(made - 1) + waited);
        }
    }

    /// Queues the jobs that arrive during the pass in service, or at its very end.
    #[inline(always)]
    fn admit_until_now(&mut self) {
        while self.arrivals.time <= self.now {
            let job = self.arrive();
            if PRIORITY {
                self.new_jobs.push_back(job)
            } else {
                self.queue.push_back(job)
            }
            // Limits are looked at only now and then. A single pass may outlast the whole run.
            let due = job.number.is_multiple_of(1024) || job.number > self.ledger.end;
            if due && self.must_stop() {
                return;
            }
        }
    }

    #[cold]
    fn must_stop(&mut self) -> bool {
        let ledger = &mut self.ledger;
        if self.new_jobs.len() + self.queue.len() > MOST_JOBS {
            // A queue that grows steadily keeps its make-up when every other job is taken out.
            let queue = if self.new_jobs.len() > self.queue.len() {
                &mut self.new_jobs
            } else {
                &mut self.queue
            };
            let mut keep = false;
            queue.retain(|job| {
                keep = !keep;
                ledger.cut |= job.measured || self.regime.stability.all;
                keep
            });
        }
        let number = self.arrivals.number;
        ledger.cut |= number > ledger.last_chance;
        ledger.cut || (number > ledger.end && !self.regime.stability.some)
    }

    /// Tells the observer of the turn that `job` has just begun.
    fn show(&mut self, job: &Job, start: f64) {
        /// Of passes that run back to back, later ones are shown as one.
        const SHOWN: usize = 400;
        let origin = self.arrivals.origin;
        let number = job.number.into();
        let first = job.made as usize - 1;
        let count = if self.back_to_back {
            (self.schedule.finish(job.size).0 as usize).min(SHOWN)
        } else {
            1
        };
        let mut from = origin + start;
        let end = origin + self.now;
        for index in first..first + count {
            let pass = self.schedule.pass(index);
            let to = if index + 1 == first + count { end } else { (from + pass.length()).min(end) };
            let begun = (from + pass.overhead).min(to);
            if pass.overhead > 0.0 {
                self.observer.pause(Pause::Overhead, from, begun);
            }
            self.observer.serve(number, begun, to);
            from = to;
        }
        if job.made == job.passes {
            self.observer.leave(number, end, Fate::Served);
        }
    }

    fn measures(&self, jobs: f64) -> Measures {
        let mut measures = Measures::default();
        let closed = self.arrivals.number > self.ledger.end;
        self.ledger.write(self.traffic, self.regime, closed, &mut measures);
        let passes = self.regime.reaching.len();
        if self.policy.order.takes_turns() {
            let passes = if self.regime.stability.all { passes } else { 1 };
            for (j, share) in self.regime.reaching[..passes].iter().enumerate() {
                // A pass that few jobs reach is left without observations.
                let (total, count) =
                    if jobs * share < FEWEST_EVENTS { (0.0, 0.0) } else { self.pass_waits[j] };
                measures.ratio(ALL, Quantity::PassWaitMean, Some((j + 1) as f64), total, count);
            }
        }
        if PRIORITY {
            self.stages.write(
                if closed { self.ledger.span } else { 0.0 },
                passes > 1,
                &mut measures,
            );
        }
        if let Some(periods) = &self.busy_periods {
            measures.time(ALL, Quantity::BusyPeriod, periods);
        }
        measures
    }
}
