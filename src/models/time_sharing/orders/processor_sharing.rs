//! Processor sharing.

use super::{
    by_class::ClassWait,
    order::{Formula, Order, Rule},
};
use crate::{
    input::{Field, Kind},
    queueing::classes::Traffic,
};

pub const ORDER: Order = Order {
    kind: Kind {
        key: "processor-sharing",
        label: "Ideal sharing",
        help: "All jobs present share the server equally: round robin with tiny slices that cost nothing.",
        fields: &[Field::POLICY_NAME],
    },
    rule: Rule::Everyone,
    formula: Formula::ByClass(waits),
};

/// A job of size x waits x·ρ/(1 − ρ), whatever the other sizes are.
fn waits(traffic: &Traffic) -> Vec<ClassWait> {
    let load = traffic.load();
    let wait = |_| ClassWait { load_ahead: load, fixed: 0.0, per_size: load / (1.0 - load) };
    traffic.classes.iter().map(wait).collect()
}
