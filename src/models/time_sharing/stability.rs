//! Which waits have a steady state, and how long they take to reach it.

use super::policy::Policy;
use crate::{
    queueing::{
        classes::is_stable,
        passes::{PassOrder, Table},
    },
    report::{
        Note,
        format::{list, percent},
    },
};

#[derive(Clone, Debug)]
pub struct Stability {
    /// Whether everything has a steady state.
    pub all: bool,
    /// Whether any wait has one: that of a class, or that for a first pass.
    pub some: bool,
    /// Whether each class's wait has one.
    pub classes: Vec<bool>,
    /// The arrivals over which those waits forget their state.
    pub relaxation_time: f64,
    /// Says why waits grow without limit, if they do.
    pub saturation_note: Note,
}

/// The part of the work that keeps a steady state on a saturated server.
struct Protected {
    load: f64,
    /// The arrival rate times the second moment of the stretches of service that it waits for.
    squares: f64,
    classes: Vec<bool>,
    /// What becomes of the waits, as a sentence.
    effect: String,
}

impl Stability {
    pub fn of(table: &Table, policy: &Policy) -> Self {
        let utilization = table.utilization();
        let count = table.classes.len();
        let all = is_stable(utilization);
        let protected = if all { None } else { Protected::of(table, policy) };
        let some = all || protected.is_some();
        let Protected { load, squares, classes, effect } = protected.unwrap_or_else(|| Protected {
            load: utilization,
            squares: table.jobs[2],
            classes: vec![all; count],
            effect: "Waits grow without limit.".to_owned(),
        });
        let drift = utilization.min(1.0) * (1.0 - load);
        Self {
            all,
            some,
            classes,
            relaxation_time: table.passes[0][0] * squares / drift.powi(2),
            saturation_note: Note::new(format!(
                "{} {effect}",
                cause(table.traffic.load(), utilization)
            ))
            .with_topic(effect),
        }
    }
}

impl Protected {
    fn of(table: &Table, policy: &Policy) -> Option<Self> {
        match policy {
            Policy::Sliced(slicing) => match slicing.order {
                PassOrder::Fifo | PassOrder::RoundRobin => None,
                PassOrder::PriorityRoundRobin => Self::first_passes(table),
            },
            Policy::Unsliced(order) => Self::front_classes(table, order.loads_ahead(table.traffic)),
        }
    }

    /// The passes of the round robin are vacations of the priority queue.
    fn first_passes(table: &Table) -> Option<Self> {
        let first = table.passes[0];
        is_stable(first[1]).then(|| Self {
            load: first[1],
            squares: first[2] + table.later_passes(table.thinning())[2],
            classes: (0..table.classes.len()).map(|class| table.is_short(class)).collect(),
            effect: "Jobs that need a second pass wait ever longer, but first passes keep a steady wait.".to_owned(),
        })
    }

    fn front_classes(table: &Table, loads_ahead: Vec<f64>) -> Option<Self> {
        let load = loads_ahead.iter().copied().filter(|&load| is_stable(load)).reduce(f64::max)?;
        let classes: Vec<bool> = loads_ahead.into_iter().map(is_stable).collect();
        let growing = table.traffic.classes.iter().zip(&classes).filter(|(_, stable)| !**stable);
        let growing: Vec<&str> = growing.map(|(class, _)| class.name.as_str()).collect();
        let effect = format!(
            "The mean wait of {} grows without limit, but the jobs that go ahead keep a steady one.",
            list(&growing)
        );
        Some(Self { load, squares: table.jobs[2], classes, effect })
    }
}

fn cause(load: f64, utilization: f64) -> String {
    if is_stable(load) {
        format!(
            "Overhead saturates the server: with it, a load of {} fills all the time, and the load is {}.",
            percent(load / utilization),
            percent(load)
        )
    } else {
        format!("The server is overloaded: the jobs need {} of its time.", percent(utilization))
    }
}
