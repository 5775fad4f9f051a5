//! Where a link's capacity goes.

use super::{Bar, Chart, Series};
use crate::{
    report::{ALL, Method, Quantity, Row},
    scenario::Scenario,
};

/// A bar for each policy: payload, the two overheads, and what is left.
pub(super) fn capacity(title: &str, scenario: &Scenario, rows: &[Row]) -> Chart {
    let simulated = rows
        .iter()
        .any(|row| row.method == Method::Simulated && row.metric.quantity == Quantity::Utilization);
    let bar = |policy: &String| {
        let share = |quantity: Quantity| {
            let own = rows.iter().filter(|row| {
                row.policy == *policy && row.class == ALL && row.metric.quantity == quantity
            });
            own.max_by_key(|row| row.method).and_then(|row| row.value)
        };
        let busy = share(Quantity::Utilization)?.min(1.0);
        let [packets, frames] = [Quantity::PacketOverheadFraction, Quantity::FrameOverheadFraction]
            .map(|overhead| busy * share(overhead).unwrap_or(0.0));
        Some(Bar {
            label: policy.clone(),
            parts: [busy - packets - frames, packets, frames, 1.0 - busy]
                .map(|part| 100.0 * part)
                .to_vec(),
        })
    };
    let method = if simulated { Method::Simulated } else { Method::Approximate };
    let part = |(name, style): (&str, usize)| Series {
        name: name.to_owned(),
        style,
        method,
        pinned: false,
        points: Vec::new(),
    };
    let series = [("Payload", 6), ("Packet overhead", 1), ("Frame overhead", 3), ("Idle", 7)]
        .map(part)
        .to_vec();
    Chart {
        title: title.to_owned(),
        series,
        bars: scenario.policies.iter().filter_map(bar).collect(),
        ..Chart::default()
    }
}
