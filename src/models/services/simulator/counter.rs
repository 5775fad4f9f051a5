//! The names of what a replication counts for the judgement of its run.

pub const REQUESTS: &str = "requests";
pub const RETRIES: &str = "retries";
/// The time measured.
pub const TIME: &str = "time";
/// Replications that ended early, for either reason, and those whose standard shock did.
pub const CROWDED: &str = "crowded";
pub const ENDLESS: &str = "endless";
pub const SHOCK_HALTED: &str = "shock halted";
pub const BASELINE_REQUESTS: &str = "baseline requests";

// The rest are for each service: see `of`.

pub const ARRIVED: &str = "arrived";
pub const STARTED: &str = "started";
/// The mean share of servers taken.
pub const BUSY: &str = "busy";
/// The mean and the variance, over time, of the jobs present.
pub const PRESENT: &str = "present";
pub const VARIANCE: &str = "variance";
/// Replications in which the queue grew by more than chance would explain.
pub const GREW: &str = "grew";
/// The change in the jobs present, from start to end, and in their mean from the first part to the rest.
pub const DRIFT: &str = "drift";
pub const SHIFT: &str = "shift";

pub fn of(counter: &str, service: usize) -> String {
    format!("{service} {counter}")
}
