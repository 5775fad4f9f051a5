//! What every queue discipline must say.

/// Which waiting job a free server takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    Oldest,
    Newest,
}

/// A policy's rules, with whatever it remembers. Each station has a copy of its own.
pub trait Discipline {
    fn order(&self, now: f64) -> Order;

    /// How long a job that joins the queue now may wait.
    fn timeout(&mut self, _now: f64, _is_first: bool) -> f64 {
        f64::INFINITY
    }

    /// Whether an arrival that finds the station full takes the place of the oldest waiting job.
    fn pushes_out(&self) -> bool {
        false
    }

    /// Whether a job that a server has taken after this `wait` is dropped instead of served.
    fn sheds(&mut self, _now: f64, _wait: f64) -> bool {
        false
    }

    /// Moves the origin of time to `now`, at which the station is empty.
    fn restart_clock(&mut self, _now: f64) {}

    /// Roughly the longest that it lets a job wait; `None` if it has no such bound.
    fn longest_wait(&self) -> Option<f64>;
}
