//! What replications count beyond what every experiment does.

pub use crate::queueing::experiment::counter::*;

/// Replications that ended early, for either reason.
pub const CROWDED: &str = "crowded";
pub const ENDLESS: &str = "endless";

// The rest are for each service: see `of`.

pub const STARTED: &str = "started";
/// The mean share of servers taken.
pub const BUSY: &str = "busy";
/// The variance, over time, of the jobs present.
pub const VARIANCE: &str = "variance";
/// Replications that ended early with a long queue here.
pub const LONG_AT_THE_END: &str = "long at the end";
