use serde::{Deserialize, Serialize};

use super::Metric;

/// Which rows a request wants. Only those are computed. The default is all of the scenario's.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Ask {
    pub metrics: Option<Vec<Metric>>,
    pub policy: Option<String>,
    pub class: Option<String>,
    /// Replaces the scenario's `quantiles`.
    pub quantiles: Option<Vec<f64>>,
    /// Replaces the scenario's `thresholds`.
    pub thresholds: Option<Vec<f64>>,
    /// The rows only draw a curve, so about three digits are enough.
    pub coarse: bool,
    /// Whether a mean of the whole system is wanted, beside the rest, where it is unbounded.
    pub instability: bool,
}

impl Ask {
    pub fn wants(&self, metric: Metric) -> bool {
        self.metrics.as_ref().is_none_or(|metrics| metrics.contains(&metric))
    }

    pub fn wants_policy(&self, policy: &str) -> bool {
        self.policy.as_deref().is_none_or(|wanted| wanted == policy)
    }

    pub fn wants_class(&self, class: &str) -> bool {
        self.class.as_deref().is_none_or(|wanted| wanted == class)
    }
}
