//! What a page of metrics says of one label set.

use std::collections::BTreeMap;

use crate::{
    files::{
        buckets::Bucket,
        options::{Reading, Stop},
        times::{check_time, status_failed},
    },
    report::format::figure,
};

/// The histogram or the summary of one label set.
#[derive(Default)]
pub struct LabelSet {
    /// By the bits of the upper bound, which sort as it does: the cumulative count, and its line.
    pub counts: BTreeMap<u64, (f64, u32)>,
    /// A summary's times, by the bits of their probability.
    pub quantiles: BTreeMap<u64, f64>,
    pub sum: Option<f64>,
    pub count: Option<f64>,
}

/// Whether a label set is one of failed requests, if it tells.
pub fn failed(labels: &[(String, String)]) -> Option<bool> {
    let statuses = labels.iter().filter(|(key, value)| {
        (key.ends_with("code") || key.ends_with("status")) && !value.is_empty()
    });
    let failed = |(key, value): &(String, String)| match &value[..] {
        _ if key.contains("grpc") => Some(value != "0" && value != "ok"),
        // Istio writes 0 for no answer. Among other codes, 0 may be a success.
        "0" => (key == "response_code").then_some(true),
        _ => status_failed(value).filter(|_| value.len() > 1),
    };
    statuses.filter_map(failed).reduce(|a, b| a || b)
}

impl LabelSet {
    /// Its buckets. The last may have no upper bound.
    pub fn buckets(&self) -> Reading<Vec<Bucket>> {
        let stated =
            self.counts.iter().map(|(&bits, &(total, line))| (f64::from_bits(bits), total, line));
        let mut low = 0.0;
        let mut below = 0.0;
        let mut buckets = Vec::new();
        for (high, total, line) in stated {
            if high != f64::INFINITY {
                check_time(high, line, &format!("le={}", figure(high)))?;
            }
            // Rates that a query computed are cumulative only to within their rounding.
            if total < below * (1.0 - 1e-6) {
                return Err(Stop::refuse(format!(
                    "the count on line {line} is below that of a lower bucket, but counts must be cumulative"
                )));
            }
            buckets.push(Bucket { low, high, count: total - below });
            (low, below) = (high, total.max(below));
        }
        if let Some(total) = self.count.filter(|&total| low.is_finite() && total > below * 1.000001)
        {
            buckets.push(Bucket { low, high: f64::INFINITY, count: total - below });
        }
        buckets.retain(|bucket| bucket.count > 0.0);
        Ok(buckets)
    }
}
