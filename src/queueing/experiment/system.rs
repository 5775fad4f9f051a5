//! What an experiment needs of a model's event loop.

use std::ops::Range;

use crate::simulation::Run;

/// A system that can be run by a count of requests.
///
/// It is called once for a stretch of many jobs, so each model keeps its own event loop and its speed.
pub trait System {
    /// Lets `count` more requests start.
    fn run_requests(&mut self, count: u64);

    /// Forgets all that was counted.
    fn start_measuring(&mut self, run: &Run);

    fn totals(&mut self) -> Totals;

    /// The retries that budgets and throttles have saved up.
    fn spare_retries(&self) -> f64;

    /// How many queues are told apart. A service's replicas count as one.
    fn queue_count(&self) -> usize;

    fn queue(&mut self, index: usize) -> QueueTotals;
}

/// A system that can also be run by the clock, which starts at 0.
pub trait Clocked: System {
    /// Goes on until a new request has started, and tells whether one did by `end`. If none did, the clock
    /// stands at `end`.
    fn next_request_by(&mut self, end: f64) -> bool;

    /// No server makes progress `during` this time, which lies ahead.
    fn stall(&mut self, during: Range<f64>);

    fn run_until(&mut self, end: f64) {
        while self.next_request_by(end) {}
    }
}

/// The state of a system at one moment. Only the differences between two of its counts mean anything.
#[derive(Clone, Copy, Default)]
pub struct Totals {
    pub time: f64,
    /// New requests, and those that have ended in time or failed for good.
    pub requests: f64,
    pub successes: f64,
    pub failures: f64,
    /// The successes, and those that would have been if they had not waited.
    pub viable: f64,
    /// The requests that clients are waiting for now.
    pub backlog: f64,
    /// The jobs present now, wanted or not, and the requests in backoff.
    pub work_in_hand: f64,
    /// Whether it has had more in hand than the simulation keeps.
    pub has_overflowed: bool,
}

/// The same of one queue.
#[derive(Clone, Copy, Default)]
pub struct QueueTotals {
    pub arrived: f64,
    /// The jobs that wait or have a server now, and the integral of that number over time.
    pub present: f64,
    pub area: f64,
    /// The integral of its replicas over time, where it has any.
    pub replica_area: f64,
}
