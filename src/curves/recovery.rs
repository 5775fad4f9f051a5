//! Charts over time go on until the last recovery, although the scenario's own run may end before it.

use super::feed::{Feed, Step, Subject};
use crate::{
    report::{Quantity, Row, format::rounded},
    scenario::{Scenario, pointer},
};

/// How long such a chart is, as a multiple of the time until the last recovery.
const MARGIN: f64 = 1.25;
/// The longer run only draws curves, so it needs few replications.
const REPLICATIONS: u32 = 8;

/// A longer run for the timelines, if these simulated `rows` have a recovery beyond their end.
pub fn until_recovery(scenario: &Scenario, rows: &[Row]) -> Option<Feed> {
    let of = |quantity: Quantity| rows.iter().filter(move |row| row.metric.quantity == quantity);
    let shock_end = scenario.summary.periods.iter().map(|period| period.to).reduce(f64::max)?;
    let chart_end = of(Quantity::GoodputTimeline).filter_map(|row| row.at).reduce(f64::max)?;
    let recovery = of(Quantity::RecoveryTime).filter_map(|row| row.value).reduce(f64::max)?;
    (shock_end + recovery > chart_end).then(|| {
        let mut document = scenario.as_json().clone();
        let duration = rounded(MARGIN * (shock_end + recovery), 2);
        let replications = scenario.simulation.replications.min(REPLICATIONS);
        pointer::set(&mut document, "/simulation/duration", duration.into());
        pointer::set(&mut document, "/simulation/replications", replications.into());
        pointer::set(&mut document, "/simulation/precision", serde_json::Value::Null);
        Feed { document, subject: Subject::Timelines, steps: vec![Step { x: 0.0, simulate: true }] }
    })
}
