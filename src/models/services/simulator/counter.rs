//! What replications count beyond what every experiment does.

pub use crate::queueing::experiment::counter::*;

/// Replications that ended early, for either reason.
pub const CROWDED: &str = "crowded";
pub const ENDLESS: &str = "endless";
/// The requests that start during an incident, and those of them that were never seen to end.
pub const INCIDENT_REQUESTS: &str = "incident requests";
pub const UNFINISHED: &str = "unfinished";

// These are for each service: see `of`.

pub const STARTED: &str = "started";
/// The mean number of replicas that are up.
pub const REPLICAS: &str = "replicas";
/// The mean share of servers taken.
pub const BUSY: &str = "busy";
/// The work done on its CPUs, as a share of what they can do.
pub const CPU_BUSY: &str = "cpu busy";
/// The variance, over time, of the jobs present.
pub const VARIANCE: &str = "variance";
/// Replications that ended early with a long queue here.
pub const LONG_AT_THE_END: &str = "long at the end";

// These are for each call that has a breaker.

/// The attempts that the breaker counted, those of them that failed, and how often it opened.
pub const BREAKER_OUTCOMES: &str = "breaker outcomes";
pub const BREAKER_FAILURES: &str = "breaker failures";
pub const BREAKER_OPENINGS: &str = "breaker openings";
