//! What every simulator shares: random streams, an event calendar, tallies, and the intervals that
//! independent replications give. No policy lives here.
//!
//! A model runs one replication into [`Measures`]. A [`PooledRuns`] gathers those and writes the rows.

mod calendar;
mod conclusion;
mod histogram;
mod interval;
mod length;
mod measures;
mod pool;
mod settings;
mod tally;
mod trace;
mod trust;

pub use calendar::Calendar;
pub use conclusion::Conclusion;
pub use length::Length;
pub use measures::Measures;
pub use pool::PooledRuns;
pub use settings::{Run, SETTINGS, Settings};
pub use tally::Tally;
pub use trace::{Fate, Job as TracedJob, Journeys, Observer, Pause, Trace};
