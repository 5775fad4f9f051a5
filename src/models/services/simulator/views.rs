//! What balancers know. A service has one view of its load, unless a call is `local`: each replica of the
//! caller then knows only its own jobs for that call.

use std::collections::BTreeMap;

use super::{
    balancer::Chooser,
    in_flight::Job,
    luck::{Luck, Purpose},
};
use crate::models::services::design::{Balancer, Design};

/// A local least-busy balancer tries this many replicas at random for an idle one, before it looks at all.
const GUESSES: u64 = 8;

/// One caller's balancer for one call. Its memory follows the jobs that it has out.
struct LocalView {
    turn: usize,
    jobs: BTreeMap<u32, u32>,
}

impl LocalView {
    fn choose(&mut self, balancer: Balancer, members: &[u32], luck: Luck) -> u32 {
        let count = |replica: u32| self.jobs.get(&replica).copied().unwrap_or(0);
        let guess = |guess: u64| members[luck.branch(guess).pick(Purpose::Replica, members.len())];
        let idle = (balancer == Balancer::LeastBusy)
            .then(|| (0..GUESSES).map(guess).find(|&own| count(own) == 0));
        let chosen =
            idle.flatten().unwrap_or_else(|| pick(balancer, members, count, &mut self.turn, luck));
        *self.jobs.entry(chosen).or_default() += 1;
        chosen
    }

    fn leave(&mut self, replica: u32) {
        match self.jobs.get_mut(&replica) {
            Some(1) | None => _ = self.jobs.remove(&replica),
            Some(jobs) => *jobs -= 1,
        }
    }
}

/// A balancer's choice among some `candidates`, of which there is at least one. It may look at each of them.
#[inline(always)]
pub fn pick(
    balancer: Balancer,
    candidates: &[u32],
    jobs: impl Fn(u32) -> u32,
    turn: &mut usize,
    luck: Luck,
) -> u32 {
    let one = luck.pick(Purpose::Replica, candidates.len());
    match balancer {
        Balancer::Random => candidates[one],
        Balancer::RoundRobin => {
            let next = candidates.partition_point(|&replica| (replica as usize) < *turn);
            let chosen = *candidates.get(next).unwrap_or(&candidates[0]);
            *turn = chosen as usize + 1;
            chosen
        }
        Balancer::LeastOfTwo => {
            let other = luck.pick(Purpose::OtherReplica, candidates.len() - 1);
            let other =
                *candidates.get(other + usize::from(other >= one)).unwrap_or(&candidates[0]);
            // Either is as likely to be the first, so a tie is broken at random.
            if jobs(other) < jobs(candidates[one]) { other } else { candidates[one] }
        }
        Balancer::LeastBusy => {
            let least = candidates.iter().map(|&replica| jobs(replica)).min();
            let ties: Vec<u32> =
                candidates.iter().copied().filter(|&own| Some(jobs(own)) == least).collect();
            ties[luck.pick(Purpose::Replica, ties.len())]
        }
    }
}

pub struct Views {
    /// For each service, the view that its callers share. It also knows which replicas take jobs.
    pub shared: Vec<Chooser>,
    /// For each call that is local, the views of those of its callers that have made it.
    local: Vec<Option<BTreeMap<u32, LocalView>>>,
}

impl Views {
    pub fn new(design: &Design) -> Self {
        Self {
            shared: design
                .services
                .iter()
                .map(|own| Chooser::new(own.balancer, own.most_replicas()))
                .collect(),
            local: design.calls.iter().map(|call| call.is_local.then(BTreeMap::new)).collect(),
        }
    }

    /// The replica for a job, which counts there until [`Self::leave`]. It is none of those `tried`, unless
    /// there is no other.
    #[inline(always)]
    pub fn choose(&mut self, job: &Job, tried: &[u32]) -> Option<u32> {
        if tried.is_empty() && self.local[job.origin.entry as usize].is_none() {
            return self.shared[usize::from(job.task.service)].choose(job.origin.luck);
        }
        self.choose_with_care(job, tried)
    }

    #[inline(never)]
    fn choose_with_care(&mut self, job: &Job, tried: &[u32]) -> Option<u32> {
        let luck = job.origin.luck;
        let shared = &mut self.shared[usize::from(job.task.service)];
        let members = shared.members();
        let highest = *members.last()?;
        let mut untried = Vec::new();
        if !tried.is_empty() {
            untried.extend(members.iter().filter(|replica| !tried.contains(replica)));
        }
        let Some(views) = &mut self.local[job.origin.entry as usize] else {
            return if untried.is_empty() {
                shared.choose(luck)
            } else {
                Some(shared.choose_among(&untried, luck))
            };
        };
        let turn = luck.pick(Purpose::FirstTurn, highest as usize + 1);
        let view = views
            .entry(job.origin.caller_replica)
            .or_insert(LocalView { turn, jobs: BTreeMap::new() });
        Some(view.choose(
            shared.balancer,
            if untried.is_empty() { members } else { &untried },
            luck,
        ))
    }

    /// A job has replied, or its attempt has ended.
    #[inline(always)]
    pub fn leave(&mut self, job: &Job) {
        if !job.is_counted {
            return;
        }
        match &mut self.local[job.origin.entry as usize] {
            None => self.shared[usize::from(job.task.service)].leave(job.replica),
            Some(views) => {
                views
                    .get_mut(&job.origin.caller_replica)
                    .into_iter()
                    .for_each(|view| view.leave(job.replica));
            }
        }
    }
}
