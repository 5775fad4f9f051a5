//! An entry of `calls` in a running network.

use super::{
    breaker::Circuit,
    in_flight::{Origin, Task},
    luck::Luck,
};
use crate::{
    distribution::{Distribution, Sampler},
    models::services::design::{Call, Design},
    queueing::retries::Retrier,
};

/// What a caller keeps for one entry.
pub struct Guards {
    pub retrier: Option<Retrier>,
    pub circuit: Option<Circuit>,
    pub open_attempts: u32,
    /// The retries from their decision to the end of their attempt.
    pub open_retries: u32,
}

impl Guards {
    fn new(call: &Call) -> Self {
        Self {
            retrier: call.retries.as_ref().map(Retrier::new),
            circuit: call.breaker.map(Circuit::new),
            open_attempts: 0,
            open_retries: 0,
        }
    }
}

impl Entry<'_> {
    /// The guards of the caller that an attempt comes from.
    #[inline(always)]
    pub fn guards_of(&mut self, origin: &Origin) -> &mut Guards {
        &mut self.guards[if self.rules.is_local { origin.caller_replica as usize } else { 0 }]
    }
}

/// An entry of `calls`, with what all its callers share.
pub struct Entry<'a> {
    pub rules: &'a Call,
    /// What its jobs do.
    pub task: Task,
    /// Whether the calling service gives up on jobs that are no longer wanted.
    pub caller_cancels: bool,
    /// Tells its luck from that of the caller's other entries. It stays the same if those change.
    pub branch: u64,
    /// Where its stage ends.
    pub stage_end: u16,
    /// Whether every job makes it exactly once.
    pub is_single: bool,
    pub has_attempts: bool,
    /// Whether it is single, and nothing delays, watches or cancels it.
    pub is_plain: bool,
    /// The calls in the longest chain that starts with it.
    pub height: u32,
    pub delay: Option<Sampler>,
    /// One for each replica of the caller if it is local, and none if it has no attempts.
    pub guards: Vec<Guards>,
}

pub fn entries<'a>(design: &'a Design) -> Vec<Entry<'a>> {
    let mut heights = design.operations.map(|_| 0);
    for &id in design.order.iter().rev() {
        let calls = design.calls_of(Some(id)).iter();
        heights[id] = calls.map(|call| heights[call.to] + 1).max().unwrap_or(0);
    }
    let entry = |(index, call): (usize, &'a Call)| {
        let Call { from, to, .. } = *call;
        let siblings = design.calls[..index].iter().rev().take_while(|other| other.from == from);
        let twins = siblings.filter(|other| other.to.service == to.service).count() as u64;
        let name = design.services[to.service].name.bytes();
        let joined = design.calls[index + 1..].iter().take_while(|next| next.with_previous).count();
        let is_single = call.probability == 1.0 && call.count == 1.0;
        let has_attempts = call.timeout.is_some()
            || call.retries.is_some()
            || call.hedge.is_some()
            || call.can_refuse();
        let callers = if call.is_local { design.callers_of(call) } else { 1 };
        let caller_cancels = call.caller().is_some_and(|caller| design.services[caller].cancels);
        let own_calls = &design.operations[to].calls;
        Entry {
            rules: call,
            task: Task {
                service: to.service as u16,
                operation: to.number as u16,
                next_entry: own_calls.start as u16,
                end_entry: own_calls.end as u16,
            },
            caller_cancels,
            branch: name.fold(Luck(twins), |luck, byte| luck.branch(byte.into())).0,
            stage_end: (index + 1 + joined) as u16,
            is_single,
            has_attempts,
            is_plain: is_single && !has_attempts && !caller_cancels && call.delay.is_none(),
            height: heights[to] + 1,
            delay: call.delay.as_ref().map(Distribution::sampler),
            guards: (0..callers).filter(|_| has_attempts).map(|_| Guards::new(call)).collect(),
        }
    };
    design.calls.iter().enumerate().map(entry).collect()
}
