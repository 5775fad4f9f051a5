//! How a run is conducted, for every model that has requests and clients: in its steady state, over time, and
//! through a shock. A model supplies the event loop, as a [`System`], and the figures that only it has.

pub mod counter;
mod course;
mod recovery;
mod stall;
mod steady;
mod system;
mod timeline;
pub mod trust;

use std::ops::Range;

pub use course::{Course, through_stall};
pub use stall::{Pace, RETRY_GENERATIONS, Stall};
pub use steady::{Measurement, by_count, over_cycles};
pub use system::{Clocked, QueueTotals, System, Totals};
pub use timeline::{Timeline, WINDOWS, middle_of_window};

use super::arrivals::{Burst, Demand};
use crate::{
    report::{Metric, Quantity},
    simulation::Run,
};

/// A run with an incident and no given length lasts this many times as long as the incident takes to end.
const RUN_IN_INCIDENTS: f64 = 3.0;

/// What a scenario asks of its runs.
pub struct Experiment<'a> {
    pub demand: &'a Demand,
    /// Roughly the rate of new requests.
    pub rate: f64,
    pub burst: Option<Burst>,
    /// From the start of the first burst or passing fault to the end of the last.
    pub incident: Option<Range<f64>>,
    /// What an incident can be in this model, such as "burst".
    pub incident_noun: &'static str,
    /// The length of a run that is followed over time. Without it, the steady state is measured.
    pub duration: Option<f64>,
}

/// The length of a run that is followed over time, if it is.
pub fn duration(given: Option<f64>, incident: Option<Range<f64>>) -> Option<f64> {
    given.or(incident.map(|incident| RUN_IN_INCIDENTS * incident.end))
}

/// Whether a figure comes from the recovery after a shock, and not from the run's own measurement.
pub fn is_of_shock(metric: Metric) -> bool {
    matches!(metric.quantity, Quantity::CollapseFraction | Quantity::RecoveryTime)
}

impl Experiment<'_> {
    /// The requests in a replication that no setting of its length can lessen.
    pub fn least_requests(&self) -> f64 {
        let Some(duration) = self.duration else {
            return self.demand.cycle().map_or(0.0, |cycle| 2.0 * self.rate * cycle);
        };
        let extra = |burst: Burst| (burst.factor - 1.0) * (burst.end.min(duration) - burst.start);
        self.rate * (duration + self.burst.map_or(0.0, extra))
    }

    /// The key that sets [`Self::least_requests`].
    pub fn key_of_length(&self, run: &Run) -> &'static str {
        match (run.settings.duration, self.burst, &self.incident) {
            (Some(_), ..) => "simulation.duration",
            (None, Some(_), _) => "burst",
            (None, None, Some(_)) => "faults",
            (None, None, None) => "traffic",
        }
    }

    /// Whether anything is asked for that the standard stall alone does not give.
    pub fn needs_main_run(&self, run: &Run) -> bool {
        let asks_for_more = |metrics: &Vec<Metric>| !metrics.iter().copied().all(is_of_shock);
        self.duration.is_some() || run.ask.metrics.as_ref().is_none_or(asks_for_more)
    }
}
