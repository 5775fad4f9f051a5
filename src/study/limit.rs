//! What a search must respect.

use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::figure::Figure;
use crate::{
    input::{decimal, share_or_number},
    report::{Method, Row},
};

/// Bounds on a figure. Its metric, class and `at` are the study's unless they are given.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "wasm", derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub struct Limit {
    #[serde(skip_serializing_if = "Option::is_none")]
    #[cfg_attr(feature = "wasm", schemars(schema_with = "crate::report::named::metric"))]
    pub metric: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub class: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub at: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub min: Option<f64>,
    /// Whether the bounds are multiples of the figure in the scenario as it stands: 1.1 is 10% more.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub relative: bool,
}

/// Reads `[CLASS:]METRIC[@AT](<=|>=)BOUND`. A bound that ends in `x` is a multiple of the present figure.
impl FromStr for Limit {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        const FORM: &str = "it must be [CLASS:]METRIC[@AT], then <= or >=, then a number, such as 'response_level@500>=99%'";
        let (at_most, at_least) = (text.rsplit_once("<="), text.rsplit_once(">="));
        let (figure, bound) = at_most.or(at_least).ok_or(FORM)?;
        let (class, figure) =
            figure.rsplit_once(':').map_or((None, figure), |(class, rest)| (Some(class), rest));
        let (metric, at) =
            figure.split_once('@').map_or((figure, None), |(metric, at)| (metric, Some(at)));
        let multiple = bound.trim().strip_suffix('x');
        let bound = multiple.map_or_else(|| share_or_number(bound), decimal).ok_or(FORM)?;
        Ok(Self {
            metric: Some(metric.trim().to_owned()),
            class: class.map(|class| class.trim().to_owned()),
            at: at.map(|at| share_or_number(at).ok_or(FORM)).transpose()?,
            max: at_most.map(|_| bound),
            min: at_most.is_none().then_some(bound),
            relative: multiple.is_some(),
        })
    }
}

/// A limit, with its bounds as plain numbers.
#[derive(Clone)]
pub(super) struct Bounds {
    pub figure: Figure,
    pub min: Option<f64>,
    pub max: Option<f64>,
}

impl Bounds {
    /// How far a value is out of bounds, as a share of the bound: 0 if it is within them.
    fn overshoot(&self, value: f64) -> f64 {
        let over = (value - self.max.unwrap_or(value)).max(self.min.unwrap_or(value) - value);
        let scale = self.max.or(self.min).map(f64::abs).filter(|&bound| bound > 0.0).unwrap_or(1.0);
        // A figure that equals its bound keeps it, whichever way it was rounded.
        if over > 1e-13 * value.abs() { over / scale } else { 0.0 }
    }

    /// How far the rows pass the limit. It is infinite if they lack its figure.
    pub fn excess(&self, rows: &[Row]) -> f64 {
        self.figure
            .row(rows)
            .and_then(|row| row.value)
            .map_or(f64::INFINITY, |value| self.overshoot(value))
    }

    /// Whether the limit is kept, if the figure's whole interval agrees on that.
    pub fn interval_keeps(&self, rows: &[Row]) -> Option<bool> {
        let row = self.figure.row(rows)?;
        let (Some(low), Some(high)) = (row.low, row.high) else {
            return Some(row.method != Method::Unbounded && self.excess(rows) == 0.0);
        };
        if self.max.is_some_and(|max| low > max) || self.min.is_some_and(|min| high < min) {
            return Some(false);
        }
        (self.overshoot(low) == 0.0 && self.overshoot(high) == 0.0).then_some(true)
    }

    /// A run that is too short has not seen its queue at its longest. If even that misses, it is a miss.
    pub fn is_clearly_missed(&self, rows: &[Row]) -> bool {
        self.interval_keeps(rows) == Some(false)
    }
}
