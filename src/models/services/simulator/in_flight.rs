//! The jobs, groups and attempts under way, and who still waits for whom.

use std::collections::BTreeMap;

use super::{
    agenda::ReplicaId,
    luck::Luck,
    slab::{Handle, Slab},
    tracer::UNTRACED,
};

/// Who awaits a reply. A single call has no group, and one that needs no watching has no attempt, so a
/// chain of plain calls costs only its jobs.
#[derive(Clone, Copy)]
pub enum Caller {
    Client,
    Job(Handle),
    Group(Handle),
    Attempt(Handle),
}

/// Where a job or an attempt comes from.
#[derive(Clone, Copy)]
pub struct Origin {
    pub caller: Caller,
    /// The entry of `calls` that it serves.
    pub entry: u32,
    /// The replica of the job that makes the call, or the instance of the client.
    pub caller_replica: u32,
    pub request: Handle,
    pub luck: Luck,
}

/// What a job is to do, and where. The numbers are those of the design.
#[derive(Clone, Copy, Default)]
pub struct Task {
    pub service: u16,
    pub operation: u16,
    /// The entries of the stages that it has yet to start.
    pub next_entry: u16,
    pub end_entry: u16,
}

/// A job that has not replied. A request is one too, with no service and no work of its own.
#[derive(Clone, Copy)]
pub struct Job {
    pub origin: Origin,
    pub task: Task,
    pub arrival: f64,
    /// Its own work, which is drawn as it is sent. Once it has started, that is as its replica's faults make it.
    pub work: f64,
    /// For a request, the instance of the client.
    pub replica: u32,
    /// Its number in a trace.
    pub number: u32,
    /// The entries of this stage that have not ended.
    pub open_entries: u16,
    /// Whether its own work ends in an error.
    pub is_failing: bool,
    /// Whether its balancer counts it.
    pub is_counted: bool,
    /// For a request: whether any of its jobs has been left behind.
    pub has_orphans: bool,
}

impl Job {
    #[inline(always)]
    pub fn place(&self) -> ReplicaId {
        ReplicaId { service: self.task.service.into(), replica: self.replica }
    }
}

/// The several calls that a job makes for one entry, until the entry ends.
#[derive(Clone, Copy)]
pub struct Group {
    pub job: Handle,
    /// The luck of the last call sent.
    pub origin: Origin,
    /// The calls that have not ended, sent or not.
    pub left: u32,
    /// Of parallel calls, how many more must succeed.
    pub needed: u32,
}

/// An attempt that is open, or whose backoff has not ended.
#[derive(Clone, Copy)]
pub struct Attempt {
    pub origin: Origin,
    /// It counts from 1.
    pub number: u32,
    /// When the call's first attempt began.
    pub since: f64,
    pub hedge_at: f64,
    pub timeout_at: f64,
    /// The jobs that it has sent: its own, and a hedge.
    pub sent: [Option<Handle>; 2],
    /// The luck from which its own job draws its work.
    pub work_luck: Luck,
    /// The copies that have not replied.
    pub copies: u32,
    pub breaker_era: u32,
}

impl Attempt {
    /// A call's first attempt, before it has started.
    pub fn first(origin: Origin, now: f64) -> Self {
        Self {
            origin,
            number: 1,
            since: now,
            hedge_at: f64::INFINITY,
            timeout_at: f64::INFINITY,
            sent: [None; 2],
            work_luck: origin.luck,
            copies: 1,
            breaker_era: 0,
        }
    }
}

/// The outcome of a copy, a call or an entry, on its way to whoever awaits it.
#[derive(Clone, Copy)]
pub struct Reply {
    pub caller: Caller,
    pub entry: u32,
    pub is_success: bool,
}

impl Origin {
    #[inline(always)]
    pub fn reply(&self, is_success: bool) -> Reply {
        Reply { caller: self.caller, entry: self.entry, is_success }
    }
}

/// A job that has nothing left to do but reply.
#[derive(Clone, Copy)]
#[must_use]
pub struct Done {
    pub job: Handle,
    pub is_success: bool,
}

impl Done {
    pub fn failure(job: Handle) -> Self {
        Self { job, is_success: false }
    }
}

pub struct InFlight {
    pub jobs: Slab<Job>,
    pub groups: Slab<Group>,
    pub attempts: Slab<Attempt>,
    /// For each attempt that must go elsewhere, the replicas that its call has tried.
    pub tried: BTreeMap<Handle, Vec<u32>>,
    /// The jobs made so far, and the attempts that were refused.
    pub made: u64,
}

impl InFlight {
    pub fn new() -> Self {
        Self {
            jobs: Slab::new(),
            groups: Slab::new(),
            attempts: Slab::new(),
            tried: BTreeMap::new(),
            made: 0,
        }
    }

    #[inline(always)]
    pub fn new_job(&mut self, origin: Origin, task: Task, work: f64, now: f64) -> Handle {
        self.made += 1;
        self.jobs.insert(Job {
            origin,
            task,
            arrival: now,
            work,
            replica: 0,
            number: UNTRACED,
            open_entries: 0,
            is_failing: false,
            is_counted: false,
            has_orphans: false,
        })
    }

    /// Notes that a request may have jobs that are no longer wanted.
    pub fn orphan(&mut self, request: Handle) {
        if let Some(request) = self.jobs.get_mut(request) {
            request.has_orphans = true;
        }
    }

    /// Most requests leave no job behind, which saves the walk up through their callers.
    #[inline(always)]
    pub fn is_wanted(&self, origin: &Origin) -> bool {
        (self.jobs.get(origin.request))
            .is_some_and(|request| !request.has_orphans || self.is_awaited_by(origin.caller))
    }

    /// Whether this caller, and each above it, still waits.
    pub fn is_awaited_by(&self, caller: Caller) -> bool {
        let mut above = Some(caller);
        while let Some(caller) = above {
            above = match caller {
                Caller::Client => return true,
                Caller::Job(job) => self.jobs.get(job).map(|job| job.origin.caller),
                Caller::Group(group) => self.groups.get(group).map(|group| Caller::Job(group.job)),
                Caller::Attempt(open) => self.attempts.get(open).map(|open| open.origin.caller),
            };
        }
        false
    }

    /// The job that makes a call, unless it has replied or the call's entry has ended.
    pub fn job_behind(&self, caller: Caller) -> Option<Handle> {
        let job = match caller {
            Caller::Job(job) => job,
            Caller::Group(group) => self.groups.get(group)?.job,
            Caller::Client | Caller::Attempt(_) => unreachable!("only jobs make attempts"),
        };
        self.jobs.get(job).map(|_| job)
    }
}
