//! What a replication adds up, and the measures that it makes of that.

use super::parameters::{Policy, Trunk};
use crate::{
    queueing::passes::PassOrder,
    report::{ALL, Quantity},
    simulation::{Measures, Run, Tally},
};

/// Counts the replications that were cut.
pub const CUTS: &str = "cuts";
/// Adds up their planned lengths.
pub const CUT_HORIZONS: &str = "cut horizons";
/// Counts the replications that were shortened to fit in memory.
pub const SHORTENED: &str = "shortened";
/// Add up the messages of each busy period, and their squares.
pub const BUSY_MESSAGES: [&str; 2] = ["busy messages", "busy messages squared"];

/// Adds up a class's delay in the first (0) or the second (1) half of the replications that were cut.
pub fn delay_counter(class: usize, half: usize) -> String {
    format!("delay {class} {half}")
}

/// What the trunk has sent, in bytes but for `frames`.
#[derive(Clone, Copy, Default)]
pub struct Sent {
    pub data: f64,
    pub priority_data: f64,
    pub overhead: f64,
    pub trailers: f64,
    pub frames: f64,
}

pub struct Totals {
    pub sent: Sent,
    /// For each class, in the scenario's time unit.
    pub delays: Vec<Tally>,
    /// For each class, the byte times of delay that fell before the horizon, and in as long again after it.
    pub delay_by_half: Vec<[f64; 2]>,
    pub busy_messages: [f64; 2],
    empty_tally: Tally,
}

impl Totals {
    pub fn new(trunk: &Trunk, run: &Run) -> Self {
        Self {
            sent: Sent::default(),
            delays: trunk.classes.iter().map(|_| run.tally()).collect(),
            delay_by_half: vec![[0.0; 2]; trunk.classes.len()],
            busy_messages: [0.0; 2],
            empty_tally: run.tally(),
        }
    }

    /// Starts the figures anew. The halves stay, since overload is judged over the whole run.
    pub fn forget_warm_up(&mut self) {
        (self.sent, self.busy_messages) = Default::default();
        self.delays.fill(self.empty_tally.clone());
    }

    /// The measures of a replication whose byte totals cover `elapsed` byte times.
    pub fn measures(&self, trunk: &Trunk, policy: &Policy, run: &Run, elapsed: f64) -> Measures {
        let mut measures = Measures::default();
        let mut all = run.tally();
        for (class, tally) in trunk.classes.iter().zip(&self.delays) {
            measures.time(&class.name, Quantity::Delay, tally);
            all.merge(tally);
        }
        measures.time(ALL, Quantity::Delay, &all);
        let Sent { data, priority_data, overhead, trailers, frames } = self.sent;
        let bytes = data + overhead + trailers;
        measures.ratio(ALL, Quantity::Utilization, None, bytes.min(elapsed), elapsed);
        measures.ratio(ALL, Quantity::PacketOverheadFraction, None, overhead, bytes);
        measures.ratio(ALL, Quantity::FrameOverheadFraction, None, trailers, bytes);
        if policy.framing.is_some() {
            measures.ratio(ALL, Quantity::FrameBytesMean, None, bytes, frames);
        }
        if policy.order == PassOrder::PriorityRoundRobin {
            measures.ratio(ALL, Quantity::PriorityByteFraction, None, priority_data, data);
        }
        BUSY_MESSAGES
            .into_iter()
            .zip(self.busy_messages)
            .for_each(|(name, sum)| measures.count(name, sum));
        measures
    }

    /// Adds what tells overload from bad luck, for a replication that was cut at twice its `horizon`.
    pub fn count_cut(&self, horizon: f64, measures: &mut Measures) {
        measures.count(CUTS, 1.0);
        measures.count(CUT_HORIZONS, horizon);
        for (class, halves) in self.delay_by_half.iter().enumerate() {
            (0..2).for_each(|half| measures.count(delay_counter(class, half), halves[half]));
        }
    }
}
