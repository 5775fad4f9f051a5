//! The names of what a replication counts, so that its run can be judged.

pub const REQUESTS: &str = "requests";
/// The retries made, and those pending at the end.
pub const RETRIES: &str = "retries";
/// The retries that budgets and throttles have left at the end, and by how many that fell.
pub(super) const SPARE_RETRIES: &str = "spare retries";
pub(super) const SPARE_RETRIES_USED: &str = "spare retries used";
/// The time measured.
pub const TIME: &str = "time";
/// The requests against which the recovery from an incident is measured.
pub(super) const BASELINE_REQUESTS: &str = "baseline requests";
/// Replications that had more in hand after a shock than the simulation keeps.
pub(super) const SHOCK_OVERFLOWED: &str = "shock overflowed";
/// Replications whose backlog was still falling at the end.
pub(super) const DRAINING: &str = "draining";

// The rest are for each queue: see `of`.

pub const ARRIVED: &str = "arrived";
/// The mean number of jobs present.
pub const PRESENT: &str = "present";
/// Replications in which the queue grew by more than chance would explain.
pub const GREW: &str = "grew";
/// The growth of the work in hand while a replication measured.
pub const DRIFT: &str = "drift";
/// By how much the mean number present differs between the first part of the measurement and the rest.
pub(super) const SHIFT: &str = "shift";

pub fn of(counter: &str, queue: usize) -> String {
    format!("{queue} {counter}")
}
