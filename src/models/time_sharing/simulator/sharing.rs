//! The processor-sharing server.
//!
//! All jobs present gain service at one pace, so a single counter of that service orders their
//! departures in a heap, and an event costs O(log n).

use std::{cmp::Reverse, collections::BinaryHeap};

use super::{
    arrivals::Arrivals,
    ledger::Ledger,
    regime::{MOST_JOBS, Regime},
};
use crate::{
    queueing::classes::Traffic,
    simulation::{Fate, Measures, Observer, Run},
};

/// Times are never negative, so they are kept as their bits, which sort as they do.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Job {
    /// The service counter at which it leaves.
    finish: u64,
    number: u32,
    class: u8,
    size: u64,
    arrival: u64,
    /// The wait counter at its arrival.
    waited: u64,
}

pub fn run(
    traffic: &Traffic,
    regime: &Regime,
    run: &Run,
    observer: &mut impl Observer,
) -> Measures {
    let mut arrivals = Arrivals::new(traffic, run);
    let mut ledger = Ledger::new(traffic, false, run);
    let mut jobs = BinaryHeap::<Reverse<Job>>::new();
    // Since the busy period began: the time, and the service and the wait of a job present throughout.
    let mut now = 0.0;
    let mut served = 0.0;
    let mut waited = 0.0;
    while ledger.is_open(arrivals.number) {
        let count = jobs.len() as i32 as f64;
        if let Some(Reverse(job)) = jobs.peek() {
            let needed = (f64::from_bits(job.finish) - served).max(0.0);
            if now + needed * count < arrivals.time {
                (now, served) = (now + needed * count, served + needed);
                waited += needed * (count - 1.0);
                let class = usize::from(job.class);
                let size = f64::from_bits(job.size);
                if regime.stability.all && ledger.measures(job.number) {
                    ledger.record_departure(class, waited - f64::from_bits(job.waited), size, 0.0);
                    ledger.awaited -= 1;
                }
                let end = arrivals.origin + now;
                observer.serve(
                    job.number.into(),
                    arrivals.origin + f64::from_bits(job.arrival),
                    end,
                );
                observer.leave(job.number.into(), end, Fate::Served);
                jobs.pop();
                continue;
            }
            let share = (arrivals.time - now) / count;
            (now, served, waited) = (arrivals.time, served + share, waited + share * (count - 1.0));
        } else {
            arrivals.restart_clock();
            (now, served, waited) = (0.0, 0.0, 0.0);
        }

        let number = arrivals.number;
        if ledger.is_edge(number) {
            let mut busy = ledger.busy.clone();
            jobs.iter().for_each(|Reverse(job)| job.take_back(served, &mut busy));
            ledger.pass_edge(number, arrivals.origin + now, &busy);
        }
        let (class, size) = arrivals.take();
        observer.arrive(number.into(), class, arrivals.origin + now);
        ledger.admit(number, class, size, regime.stability.all);
        let [finish, size, arrival, waited] = [served + size, size, now, waited].map(f64::to_bits);
        jobs.push(Reverse(Job { finish, number, class: class as u8, size, arrival, waited }));
        if jobs.len() > MOST_JOBS {
            // A crowd that grows steadily keeps its make-up when every other job is taken out.
            let mut all = jobs.into_sorted_vec();
            all.iter().skip(1).step_by(2).for_each(|job| job.0.take_back(served, &mut ledger.busy));
            all = all.into_iter().step_by(2).collect();
            jobs = all.into();
            ledger.cut |= regime.stability.all;
        }
    }
    let mut measures = Measures::default();
    ledger.write(traffic, regime, arrivals.number > ledger.end, &mut measures);
    measures
}

impl Job {
    /// Subtracts the service that it has yet to get from its class's total.
    fn take_back(&self, served: f64, busy: &mut [f64]) {
        busy[usize::from(self.class)] -= f64::from_bits(self.finish) - served;
    }
}
