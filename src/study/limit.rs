//! What a search must respect.

use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::figure::RowFilter;
use crate::{
    input::{decimal, share_or_number},
    report::{Bound, Notation, Row},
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
        const RULE: &str = Notation::RULE;
        let written = Notation::split(text).ok_or(RULE)?;
        let multiple = written.bound.strip_suffix('x');
        let bound = multiple.map_or_else(|| share_or_number(written.bound), decimal).ok_or(RULE)?;
        Ok(Self {
            metric: Some(written.metric.to_owned()),
            class: written.class.map(str::to_owned),
            at: written.at.map(|at| share_or_number(at).ok_or(RULE)).transpose()?,
            max: written.is_at_most.then_some(bound),
            min: (!written.is_at_most).then_some(bound),
            relative: multiple.is_some(),
        })
    }
}

/// A limit, with its bounds as plain numbers.
#[derive(Clone)]
pub(super) struct Bounds {
    pub figure: RowFilter,
    pub bound: Bound,
}

impl Bounds {
    /// How far the rows pass the limit. It is infinite if they lack its figure.
    pub fn excess(&self, rows: &[Row]) -> f64 {
        self.figure
            .row(rows)
            .and_then(|row| row.value)
            .map_or(f64::INFINITY, |value| self.bound.overshoot(value))
    }

    /// Whether the limit is kept, if the figure's whole interval agrees on that.
    pub fn interval_keeps(&self, rows: &[Row]) -> Option<bool> {
        self.bound.is_kept_by(self.figure.row(rows)?)
    }

    /// A run that is too short has not seen its queue at its longest. If even that misses, it is a miss.
    pub fn is_clearly_missed(&self, rows: &[Row]) -> bool {
        self.interval_keeps(rows) == Some(false)
    }
}
