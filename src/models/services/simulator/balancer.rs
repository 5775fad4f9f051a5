//! Chooses a job's replica, in a time that does not depend on how many there are.

use super::luck::{Luck, Purpose};
use crate::models::services::design::Balancer;

/// A plain tag is quicker to match than one that is packed into a list's capacity.
#[repr(u8)]
pub enum Chooser {
    Only,
    Random {
        replicas: usize,
    },
    RoundRobin {
        replicas: usize,
        turn: usize,
    },
    /// Each replica's jobs that have not replied.
    LeastOfTwo(Vec<u32>),
    LeastBusy(Ranking),
}

impl Chooser {
    pub fn new(balancer: Balancer, replicas: usize) -> Self {
        match balancer {
            _ if replicas == 1 => Self::Only,
            Balancer::Random => Self::Random { replicas },
            Balancer::RoundRobin => Self::RoundRobin { replicas, turn: 0 },
            Balancer::LeastOfTwo => Self::LeastOfTwo(vec![0; replicas]),
            Balancer::LeastBusy => Self::LeastBusy(Ranking::new(replicas)),
        }
    }

    /// The replica for a new job, which counts there until [`Self::leave`].
    #[inline(always)]
    pub fn choose(&mut self, luck: Luck) -> usize {
        match self {
            Self::Only => 0,
            Self::Random { replicas } => luck.pick(Purpose::Replica, *replicas),
            Self::RoundRobin { replicas, turn } => std::mem::replace(turn, (*turn + 1) % *replicas),
            Self::LeastOfTwo(jobs) => {
                let first = luck.pick(Purpose::Replica, jobs.len());
                let other = luck.pick(Purpose::OtherReplica, jobs.len() - 1);
                let second = other + usize::from(other >= first);
                // Either is as likely to be the first, so a tie is broken at random.
                let chosen = if jobs[second] < jobs[first] { second } else { first };
                jobs[chosen] += 1;
                chosen
            }
            Self::LeastBusy(ranking) => ranking.add_to_least(luck),
        }
    }

    #[inline(always)]
    pub fn leave(&mut self, replica: usize) {
        match self {
            Self::Only | Self::Random { .. } | Self::RoundRobin { .. } => {}
            Self::LeastOfTwo(jobs) => jobs[replica] -= 1,
            Self::LeastBusy(ranking) => ranking.remove_from(replica),
        }
    }
}

/// Replicas in order of their jobs. A count moves by one at a time, so one swap keeps the order.
pub struct Ranking {
    jobs: Vec<usize>,
    ranked: Vec<usize>,
    rank_of: Vec<usize>,
    /// How many replicas have at most 0, 1, 2, … jobs.
    at_most: Vec<usize>,
}

impl Ranking {
    fn new(replicas: usize) -> Self {
        let ranked: Vec<usize> = (0..replicas).collect();
        Self { jobs: vec![0; replicas], rank_of: ranked.clone(), ranked, at_most: vec![replicas] }
    }

    fn add_to_least(&mut self, luck: Luck) -> usize {
        let least = self.jobs[self.ranked[0]];
        let replica = self.ranked[luck.pick(Purpose::Replica, self.at_most[least])];
        if least + 1 == self.at_most.len() {
            self.at_most.push(self.ranked.len());
        }
        self.at_most[least] -= 1;
        self.move_to(replica, self.at_most[least]);
        self.jobs[replica] += 1;
        replica
    }

    fn remove_from(&mut self, replica: usize) {
        self.jobs[replica] -= 1;
        let jobs = self.jobs[replica];
        self.move_to(replica, self.at_most[jobs]);
        self.at_most[jobs] += 1;
    }

    fn move_to(&mut self, replica: usize, rank: usize) {
        let other = self.ranked[rank];
        self.ranked.swap(self.rank_of[replica], rank);
        self.rank_of.swap(replica, other);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn least_busy_agrees_with_a_scan_of_all_replicas() {
        let (mut chooser, mut jobs) = (Chooser::new(Balancer::LeastBusy, 7), [0; 7]);
        for luck in (0..20_000).map(|step| Luck(1).branch(step)) {
            let leaving = luck.pick(Purpose::Count, 7);
            if luck.happens(Purpose::Error, 0.55) && jobs[leaving] > 0 {
                chooser.leave(leaving);
                jobs[leaving] -= 1;
            } else {
                let chosen = chooser.choose(luck);
                assert_eq!(Some(&jobs[chosen]), jobs.iter().min());
                jobs[chosen] += 1;
            }
        }
    }
}
