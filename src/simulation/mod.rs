//! What every simulator shares: random streams, an event calendar, tallies, and the intervals that
//! independent replications give. No policy lives here.
//!
//! A model runs one replication into [`Measures`]. A [`Pool`] gathers those and writes the rows.

mod calendar;
mod histogram;
mod interval;
mod measures;
mod pool;
mod settings;
mod tally;
mod trace;

pub use calendar::Calendar;
pub use measures::Measures;
pub use pool::{Conclusion, Pool};
pub use settings::{Run, SETTINGS, Settings};
pub use tally::Tally;
pub use trace::{Fate, Observer, Pause, Trace};
