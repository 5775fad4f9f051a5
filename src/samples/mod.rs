//! Measured times to a distribution.
//!
//! A [`Reader`] cuts a file into lines, recognizes its format from the first of them, and tallies the
//! times in bounded memory. Every format ends as a list of weighted values, from which a [`Fit`] is made.

mod arrivals;
mod buckets;
mod compact;
mod family;
mod fit;
mod formats;
mod lines;
mod measured;
mod number;
mod options;
mod percentiles;
mod reader;
mod tally;
mod times;
mod timestamp;
mod unit;

pub use arrivals::Arrivals;
pub use family::Family;
pub use fit::{Fit, TailPoint};
pub use measured::{Format, Skipped};
pub use number::Decimal;
pub use options::{Choice, Options, Outcome, Question};
pub use percentiles::{Percentile, from_percentiles};
pub use reader::{FILE_BYTES, Reader, check_size, read};
pub use unit::TimeUnit;
