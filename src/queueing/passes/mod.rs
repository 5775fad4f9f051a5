//! Jobs that are served in passes, each of some overhead and at most one quantum, and their mean waits.

pub mod cells;
mod class_passes;
mod means;
mod pass_waits;
mod schedule;
mod slicing;
mod table;

pub use means::{Waits, mean_delays, waits_by_size};
pub use pass_waits::Coupling;
pub use schedule::{LISTED_PASSES, SLACK, Schedule};
pub use slicing::{PassOrder, Slicing};
pub use table::{MOST_PASSES, REPORTED_PASSES, Table, reported_passes};
