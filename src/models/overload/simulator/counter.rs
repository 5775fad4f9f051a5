//! What replications count beyond what every experiment does.

pub use crate::queueing::experiment::counter::*;

/// The number of its one queue, for the counters that go by queue.
pub const QUEUE: usize = 0;
/// Replications that had more pending than they could keep, so that nothing in them holds.
pub const OVERFLOWED: &str = "overflowed";
/// Served jobs whose waits are unknown.
pub const FORGOTTEN: &str = "forgotten";
pub const SERVED: &str = "served";
