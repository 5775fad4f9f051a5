//! Servers and their queue, on the caller's clock.
//!
//! The station says which job starts and which is dropped. The caller knows how long a job keeps its
//! server, and says when it lets go. At one instant, handle completions first, then expiries, then arrivals.

pub use super::waiting_room::{Expiry, Waiting};
use super::{
    discipline::{AnyDiscipline, Discipline, Order, Policy},
    waiting_room::WaitingRoom,
};

/// What a station does next. Each job that arrives comes back once as `Serve` or `Drop`, or from `expire`.
pub enum Next<J> {
    /// The job has taken a server.
    Serve(Waiting<J>),
    Drop(Waiting<J>),
    /// A job that was only counted has taken a server. See [`Station::remembering`].
    ServeForgotten,
    Nothing,
}

pub struct Station<J> {
    servers: usize,
    capacity: usize,
    busy: usize,
    /// The jobs that wait or have a server.
    present: usize,
    room: WaitingRoom<J>,
    discipline: AnyDiscipline,
    /// Jobs older than all in the room, which are only counted.
    forgotten: usize,
    remembered: usize,
    has_forgotten: bool,
}

impl<J: Copy + Default> Station<J> {
    /// The most waiting jobs that are told apart, unless [`Self::remembering`] says otherwise.
    const REMEMBERED: usize = 1 << 20;

    pub fn new(servers: usize, policy: &Policy) -> Self {
        Self {
            servers,
            capacity: policy.capacity.unwrap_or(usize::MAX),
            busy: 0,
            present: 0,
            room: WaitingRoom::new(),
            discipline: policy.discipline,
            forgotten: 0,
            remembered: Self::REMEMBERED,
            has_forgotten: false,
        }
    }

    /// Past `remembered` waiting jobs the oldest are only counted, so that memory stays bounded.
    pub fn remembering(self, remembered: usize) -> Self {
        Self { remembered, ..self }
    }

    pub fn has_forgotten(&self) -> bool {
        self.has_forgotten
    }

    /// The jobs that wait or have a server.
    #[inline(always)]
    pub fn present(&self) -> usize {
        self.present
    }

    /// The servers that are taken.
    pub fn busy(&self) -> usize {
        self.busy
    }

    #[inline(always)]
    pub fn has_waiting(&self) -> bool {
        self.present > self.busy
    }

    /// A job arrives, and will hang up after waiting for `patience`. The job dropped may be an older one.
    #[inline(always)]
    pub fn arrive(&mut self, now: f64, job: J, patience: f64) -> Next<J> {
        if self.busy < self.servers {
            self.present += 1;
            return self.offer(now, Waiting::since(now, job));
        }
        if self.present < self.capacity {
            self.present += 1;
            self.join(now, job, patience);
            return Next::Nothing;
        }
        if !self.discipline.pushes_out() || self.room.is_empty() {
            return Next::Drop(Waiting::since(now, job));
        }
        let oldest = self.room.take(Order::Oldest);
        self.join(now, job, patience);
        Next::Drop(oldest)
    }

    #[inline(always)]
    fn join(&mut self, now: f64, job: J, patience: f64) {
        let timeout = self.discipline.timeout(now, self.room.is_empty());
        if self.room.span() >= self.remembered {
            self.room.take(Order::Oldest);
            (self.forgotten, self.has_forgotten) = (self.forgotten + 1, true);
        }
        let (stay, reason) = if patience < timeout {
            (patience, Expiry::HangUp)
        } else {
            (timeout, Expiry::Timeout)
        };
        self.room.join(job, now, now + stay, reason);
    }

    /// A job lets go of its server and leaves. Call [`Self::next`] until it gives no `Drop`.
    #[inline(always)]
    pub fn release(&mut self) {
        self.busy -= 1;
        self.present -= 1;
    }

    /// What a free server does.
    #[inline(always)]
    pub fn next(&mut self, now: f64) -> Next<J> {
        if !self.has_waiting() {
            return Next::Nothing;
        }
        let order = self.discipline.order(now);
        if self.forgotten > 0 && (order == Order::Oldest || self.room.is_empty()) {
            self.forgotten -= 1;
            self.busy += 1;
            return Next::ServeForgotten;
        }
        let taken = self.room.take(order);
        self.offer(now, taken)
    }

    #[inline(always)]
    fn offer(&mut self, now: f64, taken: Waiting<J>) -> Next<J> {
        if self.discipline.sheds(now, now - taken.arrival) {
            self.present -= 1;
            Next::Drop(taken)
        } else {
            self.busy += 1;
            Next::Serve(taken)
        }
    }

    /// No job times out or hangs up before this time. It may pass without either.
    #[inline(always)]
    pub fn next_expiry(&self) -> f64 {
        self.room.next_expiry()
    }

    /// Removes the job, if any, that leaves at [`Self::next_expiry`].
    #[inline(always)]
    pub fn expire(&mut self) -> Option<(Waiting<J>, Expiry)> {
        let expired = self.room.expire();
        self.present -= usize::from(expired.is_some());
        expired
    }

    /// Moves the origin of time to `now`, at which the station is empty.
    pub fn restart_clock(&mut self, now: f64) {
        self.discipline.restart_clock(now);
        self.room.restart_clock();
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use serde_json::json;

    use super::*;
    use crate::{
        distribution::{Distribution, Random},
        input::Node,
        queueing::arrivals::Traffic,
        simulation::Calendar,
    };

    #[test]
    fn two_stations_in_tandem_match_jackson() {
        let fifo = Policy::read(&Node::root(&json!({"kind": "fifo"})), 1).unwrap();
        let exponential = |mean: f64| {
            Distribution::from_json(&json!({"kind": "exponential", "mean": mean}))
                .unwrap()
                .sampler()
        };
        let services = [0.5, 0.6].map(exponential);
        let mut random = Random::seed_from_u64(1);
        let mut stations = [Station::<f64>::new(1, &fifo), Station::new(1, &fifo)];
        let mut gaps =
            Traffic::default().gaps(1.0, Random::seed_from_u64(2), Random::seed_from_u64(3));
        // A job is its time of entry, and an event is the station that it leaves, with that time's bits.
        let mut departures = Calendar::<(usize, u64)>::default();
        let mut next_arrival = gaps.next();
        let mut total = 0.0;
        let mut count = 0.0;
        while count < 400_000.0 {
            let now = next_arrival.min(departures.next_time());
            let mut steps = Vec::new();
            if now == next_arrival {
                steps.push((0, stations[0].arrive(now, now, f64::INFINITY)));
                next_arrival += gaps.next();
            } else if let Some((_, (index, entry))) = departures.pop() {
                stations[index].release();
                steps.push((index, stations[index].next(now)));
                if index == 0 {
                    steps.push((1, stations[1].arrive(now, f64::from_bits(entry), f64::INFINITY)));
                } else {
                    (total, count) = (total + now - f64::from_bits(entry), count + 1.0);
                }
            }
            for (index, step) in steps {
                if let Next::Serve(taken) = step {
                    let end = now + services[index].sample(&mut random);
                    departures.schedule(end, (index, taken.job.to_bits()));
                }
            }
        }
        let jackson = 0.5 / (1.0 - 0.5) + 0.6 / (1.0 - 0.6);
        assert!((total / count / jackson - 1.0_f64).abs() < 0.02, "{}", total / count);
    }
}
