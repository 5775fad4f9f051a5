//! A system of several fleets under one policy, as targets and sizing need to know it.

use super::FleetSettings;
use crate::report::Quantity;

#[derive(Clone, Debug)]
pub struct Parts {
    /// What the system as a whole has no figure for.
    pub lacks: Vec<Quantity>,
    pub fleets: Vec<FleetLoad>,
}

/// One fleet of replicas. Its load and time are rough: they guide a search, and decide nothing.
#[derive(Clone, Debug)]
pub struct FleetLoad {
    /// The class of its rows.
    pub name: String,
    /// What it has no figure for, although other fleets may.
    pub lacks: Vec<Quantity>,
    pub replicas: usize,
    /// The work offered, as a share of what it can do. It is infinite if no replica is up.
    pub load: f64,
    /// The servers that share one of its queues.
    pub servers: f64,
    /// Whether its replicas act as one queue, so that `servers` grows with them.
    pub is_pooled: bool,
    /// The time for which one request keeps its servers.
    pub time: f64,
    pub settings: FleetSettings,
}
