//! Chooses a job's replica, in a time that does not depend on how many there are.

use super::{
    luck::{Luck, Purpose},
    views::pick,
};
use crate::models::services::design::Balancer;

pub struct Chooser {
    pub balancer: Balancer,
    /// The replicas that it may choose, in rising order.
    members: Vec<u32>,
    rule: Rule,
}

/// A plain tag is quicker to match than one that is packed into a list's capacity.
#[repr(u8)]
enum Rule {
    Random,
    RoundRobin {
        turn: usize,
    },
    /// With the jobs that it counts at each replica.
    LeastOfTwo(Vec<u32>),
    LeastBusy(Ranking),
}

impl Chooser {
    /// All its `replicas` are members.
    pub fn new(balancer: Balancer, replicas: usize) -> Self {
        let members: Vec<u32> = (0..replicas as u32).collect();
        let rule = match balancer {
            _ if replicas == 1 => Rule::Random,
            Balancer::Random => Rule::Random,
            Balancer::RoundRobin => Rule::RoundRobin { turn: 0 },
            Balancer::LeastOfTwo => Rule::LeastOfTwo(vec![0; replicas]),
            Balancer::LeastBusy => Rule::LeastBusy(Ranking::new(vec![0; replicas], &members)),
        };
        Self { balancer, members, rule }
    }

    pub fn members(&self) -> &[u32] {
        &self.members
    }

    /// Adds and removes members. The jobs of one that comes back still count.
    pub fn set_members(&mut self, members: Vec<u32>) {
        if let Rule::LeastBusy(ranking) = &mut self.rule
            && members != self.members
        {
            *ranking = Ranking::new(std::mem::take(&mut ranking.jobs), &members);
        }
        self.members = members;
    }

    /// The replica for a new job, which counts there until [`Self::leave`]. There is none without members.
    #[inline(always)]
    pub fn choose(&mut self, luck: Luck) -> Option<u32> {
        let members = &self.members[..];
        let first = *members.first()?;
        Some(match &mut self.rule {
            Rule::Random if members.len() == 1 => first,
            Rule::Random => members[luck.pick(Purpose::Replica, members.len())],
            Rule::RoundRobin { turn } => {
                let own = if *turn < members.len() { *turn } else { 0 };
                *turn = own + 1;
                members[own]
            }
            Rule::LeastOfTwo(jobs) => {
                let count = |replica: u32| jobs[replica as usize];
                let chosen = pick(Balancer::LeastOfTwo, members, count, &mut 0, luck);
                jobs[chosen as usize] += 1;
                chosen
            }
            Rule::LeastBusy(ranking) => ranking.add_to_least(luck) as u32,
        })
    }

    /// As [`Self::choose`], among only some of its members.
    pub fn choose_among(&mut self, candidates: &[u32], luck: Luck) -> u32 {
        let balancer = self.balancer;
        match &mut self.rule {
            Rule::Random => pick(Balancer::Random, candidates, |_| 0, &mut 0, luck),
            Rule::RoundRobin { turn } => {
                let mut next = self.members.get(*turn).map_or(0, |&replica| replica as usize);
                let chosen = pick(balancer, candidates, |_| 0, &mut next, luck);
                *turn = self.members.partition_point(|&replica| replica <= chosen);
                chosen
            }
            Rule::LeastOfTwo(jobs) => {
                let chosen = pick(balancer, candidates, |own| jobs[own as usize], &mut 0, luck);
                jobs[chosen as usize] += 1;
                chosen
            }
            Rule::LeastBusy(ranking) => {
                let chosen = pick(
                    balancer,
                    candidates,
                    |own| ranking.jobs[own as usize] as u32,
                    &mut 0,
                    luck,
                );
                ranking.add_to(chosen as usize);
                chosen
            }
        }
    }

    #[inline(always)]
    pub fn leave(&mut self, replica: u32) {
        match &mut self.rule {
            Rule::Random | Rule::RoundRobin { .. } => {}
            Rule::LeastOfTwo(jobs) => jobs[replica as usize] -= 1,
            Rule::LeastBusy(ranking) => ranking.remove_from(replica as usize),
        }
    }
}

/// The rank of a replica that is no member.
const UNRANKED: usize = usize::MAX;

/// Members in order of their jobs. A count moves by one at a time, so one swap keeps the order.
struct Ranking {
    /// These two are for every replica.
    jobs: Vec<usize>,
    rank_of: Vec<usize>,
    ranked: Vec<usize>,
    /// How many members have at most 0, 1, 2, … jobs.
    at_most: Vec<usize>,
}

impl Ranking {
    fn new(jobs: Vec<usize>, members: &[u32]) -> Self {
        let mut ranked: Vec<usize> = members.iter().map(|&member| member as usize).collect();
        ranked.sort_by_key(|&replica| jobs[replica]);
        let mut rank_of = vec![UNRANKED; jobs.len()];
        ranked.iter().enumerate().for_each(|(rank, &replica)| rank_of[replica] = rank);
        let most = ranked.last().map_or(0, |&busiest| jobs[busiest]);
        let with_at_most = |count| ranked.partition_point(|&replica| jobs[replica] <= count);
        Self { at_most: (0..=most).map(with_at_most).collect(), jobs, rank_of, ranked }
    }

    fn add_to_least(&mut self, luck: Luck) -> usize {
        let least = self.jobs[self.ranked[0]];
        let replica = self.ranked[luck.pick(Purpose::Replica, self.at_most[least])];
        self.add_to(replica);
        replica
    }

    #[inline(always)]
    fn add_to(&mut self, replica: usize) {
        let jobs = self.jobs[replica];
        if jobs + 1 == self.at_most.len() {
            self.at_most.push(self.ranked.len());
        }
        self.at_most[jobs] -= 1;
        self.move_to(replica, self.at_most[jobs]);
        self.jobs[replica] += 1;
    }

    fn remove_from(&mut self, replica: usize) {
        self.jobs[replica] -= 1;
        if self.rank_of[replica] != UNRANKED {
            let jobs = self.jobs[replica];
            self.move_to(replica, self.at_most[jobs]);
            self.at_most[jobs] += 1;
        }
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
    fn least_busy_agrees_with_a_scan_while_members_come_and_go() {
        let mut chooser = Chooser::new(Balancer::LeastBusy, 7);
        let mut jobs = [0; 7];
        let mut members: Vec<u32> = (0..7).collect();
        for luck in (0..20_000).map(|step| Luck(1).branch(step)) {
            let leaving = luck.pick(Purpose::Count, 7);
            if luck.happens(Purpose::Delay, 0.01) {
                let stays =
                    |&replica: &u32| luck.branch(replica.into()).happens(Purpose::Hedge, 0.5);
                members = (0..7).filter(stays).collect();
                chooser.set_members(members.clone());
            } else if luck.happens(Purpose::Error, 0.55) && jobs[leaving] > 0 {
                chooser.leave(leaving as u32);
                jobs[leaving] -= 1;
            } else {
                let chosen = chooser.choose(luck);
                let least = members.iter().map(|&member| jobs[member as usize]).min();
                assert_eq!(chosen.map(|chosen| jobs[chosen as usize]), least);
                assert!(chosen.is_none_or(|chosen| members.contains(&chosen)));
                chosen.into_iter().for_each(|chosen| jobs[chosen as usize] += 1);
            }
        }
    }
}
