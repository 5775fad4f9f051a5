//! Mean waits under each discipline, for a class or for a job of one size.

use super::{
    Discipline, Policy, Traffic,
    pass_waits::{Coupling, PassWaits},
    schedule::SLACK,
    table::{Table, is_stable},
};
use crate::input::Result;

/// What a job waits on average. An infinite wait grows without limit.
pub enum Waits {
    /// So long, whatever its size.
    Fixed(f64),
    /// So long for each unit of its size.
    Proportional(f64),
    PerPass(PassWaits),
    /// So long if it needs one pass, and without limit otherwise.
    FirstPassOnly(f64),
}

impl Waits {
    pub fn new(table: &Table, discipline: Discipline) -> Self {
        let (load, first_load) = (table.utilization(), table.passes[0][1]);
        match discipline {
            Discipline::PriorityRoundRobin if !is_stable(load) && is_stable(first_load) => {
                let squares = table.passes[0][2] + table.later_passes(table.thinning())[2];
                Self::FirstPassOnly(squares / (2.0 * (1.0 - first_load)))
            }
            _ if !is_stable(load) => Self::Fixed(f64::INFINITY),
            // The Pollaczek–Khinchine formula, λ·E[T²] / (2(1 − ρ)).
            Discipline::Fifo => Self::Fixed(table.jobs[2] / (2.0 * (1.0 - load))),
            Discipline::ProcessorSharing => Self::Proportional(load / (1.0 - load)),
            Discipline::RoundRobin => Self::PerPass(PassWaits::new(table, false)),
            Discipline::PriorityRoundRobin => Self::PerPass(PassWaits::new(table, true)),
        }
    }

    /// The slopes of the waits against the utilization, as that falls to 0 (Fleming 1984, Section 2.2).
    pub fn light_traffic(table: &Table, discipline: Discipline) -> Self {
        let load = table.utilization();
        match discipline {
            Discipline::Fifo => Self::Fixed(table.jobs[2] / (2.0 * load)),
            Discipline::ProcessorSharing => Self::Proportional(1.0),
            Discipline::RoundRobin | Discipline::PriorityRoundRobin => {
                let (lengths, late) = (table.lengths(), table.schedule.repeating().length());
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
            Self::Proportional(factor) => factor * table.traffic.classes[class].size.mean(),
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
            _ => f64::INFINITY,
        }
    }

    fn of_size(&self, table: &Table, size: f64) -> f64 {
        match self {
            Self::Fixed(wait) => *wait,
            Self::Proportional(factor) => factor * size,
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

/// Each class's exact mean delay: `None` where it grows without limit.
pub fn mean_delays(traffic: &Traffic, policy: &Policy) -> Result<Vec<Option<f64>>> {
    policy.check_passes(traffic)?;
    let table = Table::new(traffic, &policy.schedule, 0);
    let waits = Waits::new(&table, policy.discipline);
    let delay = |class| waits.of_class(&table, class) + table.classes[class].overhead_mean;
    Ok((0..traffic.classes.len()).map(|class| bounded(delay(class))).collect())
}

/// The exact mean delay of a job of each size, in size units: `None` where it grows without limit.
pub fn delays_by_size(
    traffic: &Traffic,
    policy: &Policy,
    sizes: &[f64],
) -> Result<Vec<Option<f64>>> {
    policy.check_passes(traffic)?;
    let (schedule, times) = (&policy.schedule, sizes.iter().map(|size| size / traffic.speed));
    let longest = schedule.finish(times.clone().fold(0.0, f64::max)).0;
    let at_least = if policy.discipline.takes_turns() { longest as usize } else { 0 };
    let table = Table::new(traffic, schedule, at_least);
    let waits = Waits::new(&table, policy.discipline);
    Ok(times
        .map(|time| bounded(waits.of_size(&table, time) + schedule.finish(time).1.paid))
        .collect())
}

fn bounded(delay: f64) -> Option<f64> {
    delay.is_finite().then_some(delay)
}
