//! Shortest job first, SJF (Phipps 1956).

use super::{
    order::{Formula, Order, Rank, Rule},
    sizes::Sizes,
};
use crate::input::{Field, Kind};

pub const ORDER: Order = Order {
    kind: Kind {
        key: "shortest-first",
        label: "Shortest job first (SJF)",
        help: "The smallest job goes next; a job in service is never interrupted.",
        fields: &[Field::POLICY_NAME],
    },
    rule: Rule::Lowest { rank: Rank::WorkLeft, preemptive: false },
    formula: Formula::BySize { load_ahead: |sizes, size| sizes.load_up_to(size), waits },
};

/// A job of size x waits R/((1 − ρ(x))(1 − ρ(x−))), where R is λ·E[S²]/2 over the jobs that get served.
fn waits(sizes: &Sizes, rising: &[f64]) -> Vec<f64> {
    let residual = sizes.served().squares / 2.0;
    rising.iter().map(|&size| residual / sizes.spare_product(size)).collect()
}
