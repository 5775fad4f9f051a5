//! Reading the files that people bring.
//!
//! A [`FileReader`] cuts a file into lines, recognizes its format from the first of them, and tallies the
//! times in bounded memory. Every format ends as a [`measured::Measured`].

mod buckets;
pub(crate) mod clock;
mod duration;
mod formats;
pub(crate) mod intervals;
pub(crate) mod measured;
mod number;
pub(crate) mod options;
pub(crate) mod percentiles;
mod reader;
mod selection;
pub(crate) mod source;
mod stated;
mod tally;
mod times;
mod timestamp;
pub(crate) mod traces;
mod unit;

pub use clock::Stretch;
pub use intervals::{Average, Interval, Intervals};
pub use measured::{Format, Skipped};
pub use number::Decimal;
pub use options::{Choice, Options, Question, Rows};
pub use percentiles::Percentile;
pub(crate) use reader::FileReader;
pub use selection::{Group, GroupValue};
pub use source::{FILE_BYTES, check_size};
pub use timestamp::parse as parse_timestamp;
pub use unit::TimeUnit;
