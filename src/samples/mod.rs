//! Measured times to a distribution.
//!
//! A [`Reader`] cuts a file into lines, recognizes its format from the first of them, and tallies the
//! times in bounded memory. Every format ends as a list of weighted values, from which a [`Fit`] is made.

mod arrivals;
mod buckets;
mod clock;
mod compact;
mod duration;
mod family;
mod fit;
mod formats;
mod measured;
mod number;
mod options;
mod outcome;
mod percentiles;
mod reader;
mod recorded;
mod selection;
mod source;
mod stated;
mod tally;
mod times;
mod timestamp;
mod traces;
mod unit;

pub use arrivals::{ArrivalLog, Arrivals};
pub use clock::Stretch;
pub use family::Family;
pub use fit::{Fit, TailPoint};
pub use measured::{Format, Skipped};
pub use number::Decimal;
pub use options::{Choice, Options, Question};
pub use outcome::Outcome;
pub use percentiles::{Percentile, from_percentiles};
pub use reader::{Reader, read};
pub use selection::{Group, GroupValue};
pub use source::{FILE_BYTES, check_size};
pub use timestamp::parse as parse_timestamp;
pub use traces::{ImportOptions, Imported, Importer};
pub use unit::TimeUnit;
