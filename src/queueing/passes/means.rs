//! Mean waits under each order of passes, for a class or for a job of one size.

use super::{
    pass_waits::{Coupling, PassWaits},
    schedule::SLACK,
    slicing::{PassOrder, Slicing},
    table::Table,
};
use crate::{
    input::Result,
    queueing::classes::{Traffic, is_stable},
};

/// What a job waits on average. An infinite wait grows without limit.
pub enum Waits {
    /// So long, whatever its size.
    Fixed(f64),
    PerPass(PassWaits),
    /// So long if it needs one pass, and without limit otherwise.
    FirstPassOnly(f64),
}

impl Waits {
    pub fn new(table: &Table, order: PassOrder) -> Self {
        let load = table.utilization();
        let first_load = table.passes[0][1];
        match (order, is_stable(load)) {
            // The Pollaczek–Khinchine formula, λ·E[T²] / (2(1 − ρ)).
            (PassOrder::Fifo, true) => Self::Fixed(table.jobs[2] / (2.0 * (1.0 - load))),
            (PassOrder::RoundRobin, true) => Self::PerPass(PassWaits::new(table, false)),
            (PassOrder::PriorityRoundRobin, true) => Self::PerPass(PassWaits::new(table, true)),
            (PassOrder::PriorityRoundRobin, false) if is_stable(first_load) => {
                let squares = table.passes[0][2] + table.later_passes(table.thinning())[2];
                Self::FirstPassOnly(squares / (2.0 * (1.0 - first_load)))
            }
            (PassOrder::Fifo | PassOrder::RoundRobin | PassOrder::PriorityRoundRobin, false) => {
                Self::Fixed(f64::INFINITY)
            }
        }
    }

    /// The slopes of the waits against the utilization, as that falls to 0 (Fleming 1984, Section 2.2).
    pub fn light_traffic(table: &Table, order: PassOrder) -> Self {
        let load = table.utilization();
        match order {
            PassOrder::Fifo => Self::Fixed(table.jobs[2] / (2.0 * load)),
            PassOrder::RoundRobin | PassOrder::PriorityRoundRobin => {
                let lengths = table.lengths();
                let late = table.schedule.repeating().length();
                let mut each = Coupling::new(&table.column(1)).apply(&lengths, &lengths);
                each.iter_mut().for_each(|x| *x = (x.max(0.0) + table.beyond[1] * late) / load);
                each[0] = table.residual() / load;
                Self::PerPass(PassWaits { each, late, error: 0.0 })
            }
        }
    }

    pub fn of_class(&self, table: &Table, class: usize) -> f64 {
        match self {
            Self::Fixed(wait) => *wait,
            Self::PerPass(waits) => table.classes[class].sum_over_passes(&waits.each, waits.late),
            Self::FirstPassOnly(wait) if table.is_short(class) => *wait,
            Self::FirstPassOnly(_) => f64::INFINITY,
        }
    }

    /// The wait before pass `j` of a round robin.
    pub fn of_pass(&self, j: usize) -> f64 {
        match self {
            Self::PerPass(waits) => waits.each[j],
            Self::FirstPassOnly(wait) if j == 0 => *wait,
            Self::FirstPassOnly(_) => f64::INFINITY,
            Self::Fixed(wait) => *wait,
        }
    }

    fn of_size(&self, table: &Table, size: f64) -> f64 {
        match self {
            Self::Fixed(wait) => *wait,
            Self::PerPass(waits) => {
                let passes = table.schedule.finish(size).0;
                let listed = (passes as usize).min(waits.each.len());
                waits.each[..listed].iter().sum::<f64>() + (passes - listed as f64) * waits.late
            }
            Self::FirstPassOnly(wait) if size <= table.schedule.pass(0).quantum * SLACK => *wait,
            Self::FirstPassOnly(_) => f64::INFINITY,
        }
    }
}

/// Each class's exact mean delay, which is its wait and its overhead.
pub fn mean_delays(traffic: &Traffic, slicing: &Slicing) -> Result<Vec<f64>> {
    slicing.check_passes(traffic)?;
    let table = Table::new(traffic, &slicing.schedule, 0);
    let waits = Waits::new(&table, slicing.order);
    let delay = |class| waits.of_class(&table, class) + table.classes[class].overhead_mean;
    Ok((0..traffic.classes.len()).map(delay).collect())
}

/// The exact mean wait of a job of each size, given as a time.
pub fn waits_by_size(traffic: &Traffic, slicing: &Slicing, sizes: &[f64]) -> Result<Vec<f64>> {
    slicing.check_passes(traffic)?;
    let longest = slicing.schedule.finish(sizes.iter().copied().fold(0.0, f64::max)).0;
    let at_least = if slicing.order.takes_turns() { longest as usize } else { 0 };
    let table = Table::new(traffic, &slicing.schedule, at_least);
    let waits = Waits::new(&table, slicing.order);
    Ok(sizes.iter().map(|&size| waits.of_size(&table, size)).collect())
}
