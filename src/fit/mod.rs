//! From what a file holds to a scenario's distribution of times, and to its traffic.

mod arrivals;
pub(crate) mod compact;
mod family;
mod outcome;
mod recorded;
mod service_times;

pub use arrivals::{ArrivalLog, Arrivals};
pub use family::Family;
pub use outcome::Outcome;
pub use service_times::{Fit, TailPoint};

use crate::{
    files::{
        FileReader, Intervals, Options, Percentile, Question, measured::Measured, options::Stop,
        percentiles,
    },
    input::{Error, Result},
};

/// Reads a whole file, or pasted text.
pub fn read(bytes: &[u8], options: Options) -> Result<Outcome> {
    let mut reader = Reader::new(options);
    reader.push(bytes)?;
    reader.finish()
}

/// The intervals of a table, for those who plan interval by interval. A question comes as its own error.
pub fn read_intervals(
    bytes: &[u8],
    options: Options,
) -> Result<std::result::Result<Intervals, Question>> {
    let mut reader = FileReader::new(options);
    reader.push(bytes)?;
    match reader.finish() {
        Ok(Measured { intervals: Some(intervals), .. }) => Ok(Ok(intervals)),
        Ok(other) => Err(Error::new(format!(
            "the file ({}) has no row for each interval",
            other.format.label()
        ))),
        Err(Stop::Ask(question)) => Ok(Err(question)),
        Err(Stop::Refuse(error)) => Err(error),
    }
}

/// The fit through two or more percentiles, whose values are in `options.file_unit`.
pub fn from_percentiles(given: &[Percentile], options: &Options) -> Result<Outcome> {
    Outcome::of(percentiles::through(given, None, None), options)
}

/// Reads a file piece by piece, in bounded memory. The outcome does not depend on where it is cut.
pub struct Reader(FileReader);

impl Reader {
    pub fn new(options: Options) -> Self {
        Self(FileReader::new(options))
    }

    /// Takes the next piece of the file. An error is final.
    pub fn push(&mut self, bytes: &[u8]) -> Result<()> {
        self.0.push(bytes)
    }

    /// Whether the rest of the file can still change the outcome. It cannot once there is a question.
    pub fn wants_more(&self) -> bool {
        self.0.wants_more()
    }

    pub fn finish(self) -> Result<Outcome> {
        let options = self.0.options().clone();
        Outcome::of(self.0.finish(), &options)
    }
}
