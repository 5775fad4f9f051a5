//! Priority by class, where an interrupted job resumes (White and Christie 1958).

use super::{
    by_class::{ClassWait, Level, levels},
    order::{Formula, Order, Rank, Rule},
};
use crate::{
    input::{Field, Kind},
    queueing::classes::Traffic,
};

pub const ORDER: Order = Order {
    kind: Kind {
        key: "preemptive-priority",
        label: "Priority by class, interrupting",
        help: "A job of an earlier class interrupts one of a later class, which then resumes where it stopped.",
        fields: &[Field::POLICY_NAME],
    },
    rule: Rule::Lowest { rank: Rank::Class, preemptive: true },
    formula: Formula::ByClass(waits),
};

/// A job of class i and size x waits (x·σ_(i−1) + R_i/(1 − σ_i))/(1 − σ_(i−1)), where σ_i is the load of
/// classes 1 to i and R_i is their λ·E[S²]/2.
fn waits(traffic: &Traffic) -> Vec<ClassWait> {
    let mut residuals = 0.0;
    let wait = |Level { above, load, residual }| {
        residuals += residual;
        ClassWait {
            load_ahead: above + load,
            fixed: residuals / ((1.0 - above) * (1.0 - above - load)),
            per_size: above / (1.0 - above),
        }
    };
    levels(traffic).map(wait).collect()
}
