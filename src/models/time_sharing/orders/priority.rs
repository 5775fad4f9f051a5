//! Priority by class, without preemption (Cobham 1954).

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
        key: "priority",
        label: "Priority by class",
        help: "The first listed class that has a job goes next; a job in service is never interrupted.",
        fields: &[Field::POLICY_NAME],
    },
    rule: Rule::Lowest { rank: Rank::Class, preemptive: false },
    formula: Formula::ByClass(waits),
};

/// Class i waits R/((1 − σ_(i−1))(1 − σ_i)), where σ_i is the load of classes 1 to i and R is what is
/// left of the job in service. Past a load of 1, R counts only the jobs that there is time for.
fn waits(traffic: &Traffic) -> Vec<ClassWait> {
    let served_share = |level: &Level| ((1.0 - level.above) / level.load).clamp(0.0, 1.0);
    let residual: f64 = levels(traffic).map(|level| served_share(&level) * level.residual).sum();
    let wait = |Level { above, load, .. }| ClassWait {
        load_ahead: above + load,
        fixed: residual / ((1.0 - above) * (1.0 - above - load)),
        per_size: 0.0,
    };
    levels(traffic).map(wait).collect()
}
