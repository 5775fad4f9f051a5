//! What replications count, so that the whole run can be judged.

/// Replications whose backlog grew by far more than chance would have it.
pub const GREW: &str = "grew";
/// The growth of the work in hand while a replication measured.
pub const DRIFT: &str = "drift";
/// The mean number of jobs present, and by how much it differs between the start of the measurement and the rest.
pub const PRESENT: &str = "present";
pub const SHIFT: &str = "shift";
/// Replications that had more pending than they could keep, so that nothing in them holds.
pub const OVERFLOWED: &str = "overflowed";
pub const SHOCK_OVERFLOWED: &str = "shock overflowed";
/// Served jobs whose waits are unknown.
pub const FORGOTTEN: &str = "forgotten";
pub const SERVED: &str = "served";
pub const REQUESTS: &str = "requests";
/// The retries made, and those pending at the end.
pub const RETRIES: &str = "retries";
/// The requests against which the recovery from a burst is measured.
pub const BASELINE_REQUESTS: &str = "baseline requests";
