//! How the reading of a file ends.

use serde::{Deserialize, Serialize};

use super::{ArrivalLog, Fit};
use crate::{
    files::{
        Format, Rows,
        measured::Measured,
        options::{Options, Question, Reading, Stop, excerpt},
    },
    input::Result,
};

/// What reading a file comes to, unless it is refused.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Outcome {
    Question(Question),
    Fit(Box<Fit>),
    Arrivals(Box<ArrivalLog>),
}

impl Outcome {
    pub(super) fn of(measured: Reading<Measured>, options: &Options) -> Result<Self> {
        let conclude = |measured: Measured| {
            if let (Some(key), None) = (options.only.keys().next(), &measured.groups) {
                return Err(Stop::refuse(format!(
                    "the file ({}) does not tell requests apart, so none can be picked by {}",
                    measured.format.label(),
                    excerpt(key)
                )));
            }
            if options.rows.is_some_and(|rows| rows != Rows::Requests)
                && measured.format != Format::Intervals
            {
                return Err(Stop::refuse(format!(
                    "the file ({}) cannot be read as rows of intervals",
                    measured.format.label()
                )));
            }
            options.check_window(measured.clock.is_some() || measured.intervals.is_some())?;
            Ok(if options.arrivals {
                Self::Arrivals(Box::new(ArrivalLog::new(measured, options)?))
            } else {
                Self::Fit(Box::new(Fit::new(measured, options)?))
            })
        };
        match measured.and_then(conclude) {
            Ok(outcome) => Ok(outcome),
            Err(Stop::Ask(question)) => Ok(Self::Question(question)),
            Err(Stop::Refuse(error)) => Err(error),
        }
    }
}
