//! Shortest remaining processing time, SRPT (Schrage and Miller 1966). No order has a lower mean.

use super::{
    order::{Formula, Order, Rank, Rule},
    sizes::Sizes,
};
use crate::input::{Field, Kind};

pub const ORDER: Order = Order {
    kind: Kind {
        key: "shortest-remaining",
        label: "Least work left first (SRPT)",
        help: "The job with the least work left is served, and a smaller one interrupts it. No order has a lower mean wait.",
        fields: &[Field::POLICY_NAME],
    },
    rule: Rule::Lowest { rank: Rank::WorkLeft, preemptive: true },
    formula: Formula::BySize { load_ahead: |sizes, size| sizes.load_up_to(size), waits },
};

/// A job of size x waits m₂(x)/(2(1 − ρ(x))(1 − ρ(x−))) to start, and is then interrupted for
/// ∫₀ˣ ρ(t)/(1 − ρ(t)) dt.
///
/// m₂(x) counts each larger job from when it has x left. Past a load of 1 the largest never get that
/// far, so they are left out of it.
fn waits(sizes: &Sizes, rising: &[f64]) -> Vec<f64> {
    let starved_rate = sizes.served().starved_rate;
    let interruptions = sizes.integrals(rising, |left| {
        let load = sizes.load_up_to(left);
        load / (1.0 - load)
    });
    let wait = |(&size, interrupted): (&f64, f64)| {
        let larger = (sizes.rate_above(size) - starved_rate).max(0.0);
        let squares = sizes.squares_up_to(size) + larger * size * size;
        squares / (2.0 * sizes.spare_product(size)) + interrupted
    };
    rising.iter().zip(interruptions).map(wait).collect()
}
