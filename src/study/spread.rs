//! How several points are computed, and what stands in for one that fails.

use crate::{
    input::{Error, Result},
    report::{Note, Report},
};

/// A way to compute several points, which gives their results in order.
pub type Spread = fn(&[f64], &(dyn Fn(f64) -> Result<Report> + Sync)) -> Vec<Result<Report>>;

/// The [`Spread`] that stays on the calling thread.
pub fn one_by_one(
    points: &[f64],
    compute: &(dyn Fn(f64) -> Result<Report> + Sync),
) -> Vec<Result<Report>> {
    points.iter().map(|&x| compute(x)).collect()
}

pub fn nowhere(error: &Error) -> Error {
    Error::new(format!("no value in the range can be computed: {error}"))
}

pub fn or_note(result: Result<Report>) -> Report {
    result.unwrap_or_else(|error| Report::new(Vec::new(), [Note::refusal(error)]))
}
