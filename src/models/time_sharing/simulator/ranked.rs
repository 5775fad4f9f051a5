//! The server that takes the job of the lowest rank. The others wait in a heap, so an event costs O(log n).
//!
//! Ties go to the older job. A job that ends as another arrives leaves first.

use std::{cmp::Ordering, collections::BinaryHeap};

use super::{
    arrivals::Arrivals,
    ledger::Ledger,
    regime::{MOST_JOBS, Regime},
};
use crate::{
    models::time_sharing::orders::Rank,
    queueing::classes::Traffic,
    simulation::{Fate, Measures, Observer, Run},
};

struct Job {
    /// The bits of a number that is not negative, which sort as it does.
    rank: u64,
    number: u32,
    class: u8,
    awaited: bool,
    size: f64,
    left: f64,
    /// Its waits so far.
    wait: f64,
    /// When it last began to wait, or to be served.
    since: f64,
}

impl Job {
    fn update_rank(&mut self, rank: Rank) {
        self.rank = match rank {
            Rank::Class => self.class.into(),
            Rank::WorkLeft => self.left.to_bits(),
        };
    }

    fn start(mut self, now: f64) -> Self {
        (self.wait, self.since) = (self.wait + (now - self.since), now);
        self
    }

    /// Subtracts the service that it has yet to get from its class's total.
    fn take_back(&self, busy: &mut [f64]) {
        busy[usize::from(self.class)] -= self.left;
    }
}

/// The greater job is served first.
impl Ord for Job {
    fn cmp(&self, other: &Self) -> Ordering {
        (other.rank, other.number).cmp(&(self.rank, self.number))
    }
}

impl PartialOrd for Job {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Job {
    fn eq(&self, other: &Self) -> bool {
        self.number == other.number
    }
}

impl Eq for Job {}

pub fn run(
    traffic: &Traffic,
    regime: &Regime,
    rank: Rank,
    preemptive: bool,
    run: &Run,
    observer: &mut impl Observer,
) -> Measures {
    let mut arrivals = Arrivals::new(traffic, run);
    let mut ledger = Ledger::new(traffic, false, run);
    let mut waiting = BinaryHeap::<Job>::new();
    let mut serving = None::<Job>;
    while ledger.is_open(arrivals.number) {
        let origin = arrivals.origin;
        match &mut serving {
            Some(job) if job.since + job.left <= arrivals.time => {
                let end = job.since + job.left;
                if job.awaited {
                    ledger.record_departure(job.class.into(), job.wait, job.size, 0.0);
                    ledger.awaited -= 1;
                }
                observer.serve(job.number.into(), origin + job.since, origin + end);
                observer.leave(job.number.into(), origin + end, Fate::Served);
                serving = waiting.pop().map(|next| next.start(end));
                continue;
            }
            Some(job) => {
                observer.serve(job.number.into(), origin + job.since, origin + arrivals.time);
                job.left = (job.left - (arrivals.time - job.since)).max(0.0);
                job.since = arrivals.time;
                job.update_rank(rank);
            }
            None => arrivals.restart_clock(),
        }

        let number = arrivals.number;
        let now = arrivals.time;
        if ledger.is_edge(number) {
            let mut busy = ledger.busy.clone();
            waiting.iter().chain(&serving).for_each(|job| job.take_back(&mut busy));
            ledger.pass_edge(number, arrivals.origin + now, &busy);
        }
        let (class, size) = arrivals.take();
        observer.arrive(number.into(), class, arrivals.origin + now);
        let awaited = ledger.admit(number, class, size, regime.stability.classes[class]);
        let class = class as u8;
        let mut job =
            Job { rank: 0, number, class, awaited, size, left: size, wait: 0.0, since: now };
        job.update_rank(rank);
        match &mut serving {
            Some(current) if preemptive && job > *current => {
                waiting.push(std::mem::replace(current, job))
            }
            Some(_) => waiting.push(job),
            None => serving = Some(job),
        }
        if waiting.len() > MOST_JOBS {
            // The back half of a queue that grows steadily is not reached in any run.
            let mut all = waiting.into_sorted_vec();
            waiting = all.split_off(MOST_JOBS / 2).into();
            all.iter().for_each(|job| job.take_back(&mut ledger.busy));
            ledger.cut |= regime.stability.all || all.iter().any(|job| job.awaited);
        }
    }
    let mut measures = Measures::default();
    ledger.write(traffic, regime, arrivals.number > ledger.end, &mut measures);
    measures
}
