//! The server that is shared by the jobs that have had the least service.
//!
//! Jobs with equal service move as one group, and a younger job never has more than an older one, so the
//! groups are a stack. Every job below the top group is larger than the service of the second. The next
//! job to leave before those two merge is therefore the smallest of all, and one heap finds it in O(log n).

use std::{cmp::Reverse, collections::BinaryHeap};

use super::{
    arrivals::Arrivals,
    ledger::Ledger,
    regime::{MOST_JOBS, Regime},
};
use crate::{
    queueing::classes::Traffic,
    simulation::{Fate, Measures, Observer, Run, Trace},
};

/// Times are never negative, so they are kept as their bits, which sort as they do.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Job {
    size: u64,
    number: u32,
    class: u8,
    awaited: bool,
    arrival: u64,
}

/// The jobs from number `first` up to the next group's.
struct Group {
    first: u32,
    jobs: u32,
    /// The service that each has had.
    attained: f64,
}

struct Server<'a, O> {
    arrivals: Arrivals,
    ledger: Ledger,
    jobs: BinaryHeap<Reverse<Job>>,
    /// The last is being served.
    groups: Vec<Group>,
    now: f64,
    observer: &'a mut O,
}

pub fn run(
    traffic: &Traffic,
    regime: &Regime,
    run: &Run,
    observer: &mut impl Observer,
) -> Measures {
    let mut server = Server {
        arrivals: Arrivals::new(traffic, run),
        ledger: Ledger::new(traffic, false, run),
        jobs: BinaryHeap::new(),
        groups: Vec::new(),
        now: 0.0,
        observer,
    };
    while server.ledger.is_open(server.arrivals.number) {
        server.serve_until_arrival();
        server.arrive(regime);
    }
    let mut measures = Measures::default();
    let closed = server.arrivals.number > server.ledger.end;
    server.ledger.write(traffic, regime, closed, &mut measures);
    measures
}

impl<O: Observer> Server<'_, O> {
    #[inline(always)]
    fn serve_until_arrival(&mut self) {
        while let (Some(Reverse(smallest)), Some(mut top)) = (self.jobs.peek(), self.groups.pop()) {
            let size = f64::from_bits(smallest.size);
            let next_level = self.groups.last().map_or(f64::INFINITY, |group| group.attained);
            let goal = size.min(next_level);
            let sharers = f64::from(top.jobs);
            let reached = self.now + (goal - top.attained) * sharers;
            if reached > self.arrivals.time {
                // Rounding must not carry a job to its size while it is still here.
                let attained = top.attained + (self.arrivals.time - self.now) / sharers;
                top.attained = attained.min(goal.next_down());
                self.advance(&top, self.arrivals.time);
                return self.groups.push(top);
            }
            self.advance(&top, reached);
            if size <= next_level {
                self.depart();
                (top.jobs, top.attained) = (top.jobs - 1, size);
                self.groups.extend((top.jobs > 0).then_some(top));
            } else if let Some(next) = self.groups.last_mut() {
                next.jobs += top.jobs;
            }
        }
        self.arrivals.restart_clock();
        self.now = 0.0;
    }

    /// Moves the clock on while `group` is served.
    #[inline(always)]
    fn advance(&mut self, group: &Group, to: f64) {
        if size_of::<O>() > 0 && (group.first as usize) < Trace::JOBS && to > self.now {
            let origin = self.arrivals.origin;
            for Reverse(job) in self.jobs.iter().filter(|job| job.0.number >= group.first) {
                self.observer.serve(job.number.into(), origin + self.now, origin + to);
            }
        }
        self.now = to;
    }

    #[inline(always)]
    fn depart(&mut self) {
        let Some(Reverse(job)) = self.jobs.pop() else { return };
        if job.awaited {
            let size = f64::from_bits(job.size);
            // A job that had the server to itself must not be given the clock's rounding as a wait.
            let wait = self.now - f64::from_bits(job.arrival) - size;
            let wait = if wait > 4.0 * f64::EPSILON * self.now { wait } else { 0.0 };
            self.ledger.record_departure(job.class.into(), wait, size, 0.0);
            self.ledger.awaited -= 1;
        }
        self.observer.leave(job.number.into(), self.arrivals.origin + self.now, Fate::Served);
    }

    #[inline(always)]
    fn arrive(&mut self, regime: &Regime) {
        let number = self.arrivals.number;
        let time = self.arrivals.origin + self.now;
        if self.ledger.is_edge(number) {
            let mut busy = self.ledger.busy.clone();
            self.jobs.iter().for_each(|Reverse(job)| job.take_back(&self.groups, &mut busy));
            self.ledger.pass_edge(number, time, &busy);
        }
        let (class, size) = self.arrivals.take();
        self.observer.arrive(number.into(), class, time);
        let awaited = self.ledger.admit(number, class, size, regime.stability.classes[class]);
        let size = size.to_bits();
        let arrival = self.now.to_bits();
        self.jobs.push(Reverse(Job { size, number, class: class as u8, awaited, arrival }));
        self.groups.push(Group { first: number, jobs: 1, attained: 0.0 });
        if self.jobs.len() > MOST_JOBS {
            self.thin();
            self.ledger.cut |= regime.stability.all || self.jobs.len() > MOST_JOBS * 3 / 4;
        }
    }

    /// Takes out every other job that the run does not wait for. A crowd that grows steadily keeps its make-up.
    #[cold]
    fn thin(&mut self) {
        let mut keep = false;
        self.jobs.retain(|Reverse(job)| {
            keep = !keep;
            if !keep && !job.awaited {
                job.take_back(&self.groups, &mut self.ledger.busy);
                let group = job.group(&self.groups);
                self.groups[group].jobs -= 1;
            }
            keep || job.awaited
        });
        self.groups.retain(|group| group.jobs > 0);
    }
}

impl Job {
    fn group(&self, groups: &[Group]) -> usize {
        groups.partition_point(|group| group.first <= self.number) - 1
    }

    /// Subtracts the service that it has yet to get from its class's total.
    fn take_back(&self, groups: &[Group], busy: &mut [f64]) {
        let left = f64::from_bits(self.size) - groups[self.group(groups)].attained;
        busy[usize::from(self.class)] -= left;
    }
}
