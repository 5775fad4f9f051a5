//! Least attained service, LAS, also called foreground-background (Schrage 1967).

use super::{
    order::{Formula, Order, Rule},
    sizes::Sizes,
};
use crate::input::{Field, Kind};

pub const ORDER: Order = Order {
    kind: Kind {
        key: "least-attained",
        label: "Least served first (LAS)",
        help: "The jobs that have had the least service share the server. It favours short jobs without knowing their sizes.",
        fields: &[Field::POLICY_NAME],
    },
    rule: Rule::LeastAttained,
    formula: Formula::BySize { load_ahead: |sizes, size| sizes.capped_load(size), waits },
};

/// A job of size x sees every size capped at x. With m_k = λ·E[min(S, x)^k] it waits
/// (x·m₁ + m₂/(2(1 − m₁)))/(1 − m₁).
fn waits(sizes: &Sizes, rising: &[f64]) -> Vec<f64> {
    let wait = |&size: &f64| {
        let load = sizes.capped_load(size);
        let squares = sizes.squares_up_to(size) + sizes.rate_above(size) * size * size;
        (size * load + squares / (2.0 * (1.0 - load))) / (1.0 - load)
    };
    rising.iter().map(wait).collect()
}
