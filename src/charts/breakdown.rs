//! A whole in parts, as a stacked bar for each policy.

use super::chart::{Bar, Chart, ChartSeries};
use crate::{
    curves::ChartPlan,
    present::{Breakdown, Figures},
    report::Method,
};

pub(super) fn chart(figure: &ChartPlan, breakdown: &Breakdown, figures: &Figures) -> Chart {
    let is_simulated = (figures.rows.iter())
        .any(|row| row.method == Method::Simulated && row.metric == figure.metric);
    let bar = |policy: &String| {
        let shares = (breakdown.shares)(figures, policy)?;
        Some(Bar {
            label: policy.clone(),
            parts: shares.iter().map(|share| 100.0 * share).collect(),
        })
    };
    let part = |(name, style): &(String, usize)| ChartSeries {
        name: name.clone(),
        style: *style,
        method: if is_simulated { Method::Simulated } else { Method::Approximate },
        pinned: false,
        points: Vec::new(),
    };
    Chart {
        title: figure.title.clone(),
        series: breakdown.parts.iter().map(part).collect(),
        bars: figures.scenario.policies.iter().filter_map(bar).collect(),
        ..Chart::default()
    }
}
