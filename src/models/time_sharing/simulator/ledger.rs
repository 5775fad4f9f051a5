//! What is measured under every policy: the times of the jobs in the window, and the busy shares.

use super::regime::{CUT, Regime};
use crate::{
    queueing::classes::Traffic,
    report::{ALL, Quantity},
    simulation::{Measures, Run, Tally},
};

#[derive(Clone)]
struct ClassTallies {
    service: Tally,
    wait: Tally,
    delay: Tally,
    sojourn: Tally,
}

pub struct Ledger {
    /// The number of the first measured job. The window opens as it arrives.
    pub first: u32,
    /// The number of the job after the last measured one. The window closes as it arrives.
    pub end: u32,
    /// The number of the job at whose arrival the run stops waiting for measured jobs.
    pub last_chance: u32,
    /// The measured jobs, or parts of them, that the run still waits for.
    pub awaited: u32,
    /// The time given to each class so far.
    pub busy: Vec<f64>,
    /// Whether a limit on memory or work ended the run, or changed its course.
    pub cut: bool,
    /// The length of the window, once it has closed.
    pub span: f64,
    busy_in_window: Vec<f64>,
    classes: Vec<ClassTallies>,
    /// Without overhead the delay is the wait.
    has_overhead: bool,
}

impl Ledger {
    pub fn new(traffic: &Traffic, has_overhead: bool, run: &Run) -> Self {
        let first = run.settings.warm_up() as u32;
        let count = run.settings.arrivals as u32;
        let [service, wait, delay, sojourn] = std::array::from_fn(|_| run.tally());
        let classes = traffic.classes.len();
        Self {
            first,
            end: first + count,
            last_chance: first + count + count.saturating_mul(20).clamp(20_000_000, 2_000_000_000),
            awaited: 0,
            busy: vec![0.0; classes],
            cut: false,
            span: 0.0,
            busy_in_window: vec![0.0; classes],
            classes: vec![ClassTallies { service, wait, delay, sojourn }; classes],
            has_overhead,
        }
    }

    #[inline(always)]
    pub fn measures(&self, job: u32) -> bool {
        job.wrapping_sub(self.first) < self.end - self.first
    }

    /// Whether the run goes on before job number `next` arrives.
    #[inline(always)]
    pub fn is_open(&self, next: u32) -> bool {
        !self.cut && (next <= self.end || self.awaited > 0)
    }

    /// Whether the window opens or closes as `job` arrives.
    #[inline(always)]
    pub fn is_edge(&self, job: u32) -> bool {
        job == self.first || job == self.end
    }

    /// Books the whole size of a job that has no overhead. Returns whether the run waits for it, which
    /// it does only if its class is `stable`.
    #[inline(always)]
    pub fn admit(&mut self, job: u32, class: usize, size: f64, stable: bool) -> bool {
        self.busy[class] += size;
        self.cut |= job > self.last_chance;
        let measured = self.measures(job);
        if measured {
            self.record_service(class, size);
        }
        self.awaited += u32::from(measured && stable);
        measured && stable
    }

    /// Opens or closes the window as `job` arrives. `busy` is what each class has had by then.
    pub fn pass_edge(&mut self, job: u32, time: f64, busy: &[f64]) {
        let sign = if job == self.first { -1.0 } else { 1.0 };
        self.span += sign * time;
        self.busy_in_window.iter_mut().zip(busy).for_each(|(total, busy)| *total += sign * busy);
    }

    #[inline(always)]
    pub fn record_service(&mut self, class: usize, service: f64) {
        self.classes[class].service.record(service);
    }

    #[inline(always)]
    pub fn record_departure(&mut self, class: usize, wait: f64, size: f64, overhead: f64) {
        let tallies = &mut self.classes[class];
        tallies.wait.record(wait);
        tallies.sojourn.record(wait + (size + overhead));
        if self.has_overhead {
            tallies.delay.record(wait + overhead);
        }
    }

    pub fn write(&self, traffic: &Traffic, regime: &Regime, closed: bool, measures: &mut Measures) {
        let names = || traffic.classes.iter().map(|class| class.name.as_str());
        for quantity in [Quantity::Wait, Quantity::Delay, Quantity::Sojourn, Quantity::Service] {
            let tallies = self.classes.iter().map(|class| match quantity {
                Quantity::Service => &class.service,
                Quantity::Sojourn => &class.sojourn,
                Quantity::Delay if self.has_overhead => &class.delay,
                _ => &class.wait,
            });
            let mut all: Option<Tally> = None;
            for (name, tally) in names().zip(tallies) {
                measures.time(name, quantity, tally);
                match &mut all {
                    Some(all) => all.merge(tally),
                    None => all = Some(tally.clone()),
                }
            }
            all.iter().for_each(|all| measures.time(ALL, quantity, all));
        }
        let total = self.busy_in_window.iter().sum();
        for (name, &busy) in names().zip(&self.busy_in_window).chain([(ALL, &total)]) {
            let (busy, span) =
                if closed { (busy.max(0.0).min(self.span), self.span) } else { (0.0, 0.0) };
            measures.ratio(name, Quantity::Utilization, None, busy, span);
        }
        measures.count(CUT, f64::from(self.cut && regime.stability.some));
    }
}
