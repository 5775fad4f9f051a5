//! The law of the wait at one server with Poisson arrivals, on grids that reach as far as a figure needs.
//! It is the wait for a first pass that has priority, and so also that of the plain M/G/1 queue.

pub mod lengths;
pub mod refine;
pub mod wait;
