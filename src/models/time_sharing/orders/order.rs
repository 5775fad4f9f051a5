//! What an order of service must say: its rule for the simulator, and its formula.

use std::fmt;

use super::{
    by_class::{self, ClassWait},
    sizes::Sizes,
};
use crate::{
    input::Kind,
    queueing::classes::{Traffic, is_stable},
};

pub struct Order {
    pub kind: Kind,
    /// What the simulator does.
    pub rule: Rule,
    pub formula: Formula,
}

/// Whom the server serves.
#[derive(Clone, Copy)]
pub enum Rule {
    /// All jobs, in equal shares.
    Everyone,
    /// The jobs that have had the least service, in equal shares.
    LeastAttained,
    /// The job of the lowest rank, and of those the oldest.
    Lowest { rank: Rank, preemptive: bool },
}

#[derive(Clone, Copy)]
pub enum Rank {
    /// The place of a job's class in the list.
    Class,
    WorkLeft,
}

/// The exact mean waits.
pub enum Formula {
    /// One for each class.
    ByClass(fn(&Traffic) -> Vec<ClassWait>),
    /// A job's class does not matter.
    BySize {
        /// The load that goes ahead of the end of a job of this size.
        load_ahead: fn(&Sizes, f64) -> f64,
        /// The waits of jobs of these rising sizes, ahead of which that load is below 1.
        waits: fn(&Sizes, &[f64]) -> Vec<f64>,
    },
}

impl Order {
    /// For each class, the load that can go ahead of one of its jobs. From 1 on, its wait is unbounded.
    pub fn loads_ahead(&self, traffic: &Traffic) -> Vec<f64> {
        match self.formula {
            Formula::ByClass(waits) => waits(traffic).iter().map(|wait| wait.load_ahead).collect(),
            Formula::BySize { load_ahead, .. } => {
                let sizes = Sizes::new(traffic);
                let of_largest = |size: f64| match size < traffic.largest() {
                    true => load_ahead(&sizes, size),
                    false => traffic.load(),
                };
                traffic.classes.iter().map(|class| of_largest(class.size.max())).collect()
            }
        }
    }

    /// Each class's mean wait. An infinite one grows without limit.
    pub fn class_waits(&self, traffic: &Traffic) -> Vec<f64> {
        match self.formula {
            Formula::ByClass(waits) => {
                let classes = waits(traffic).into_iter().zip(&traffic.classes);
                classes.map(|(wait, class)| wait.of_size(class.size.mean())).collect()
            }
            Formula::BySize { load_ahead, waits } => {
                let sizes = Sizes::new(traffic);
                let means = sizes.class_means(|rising| bounded(&sizes, rising, load_ahead, waits));
                let classes = means.into_iter().zip(self.loads_ahead(traffic));
                classes
                    .map(|(mean, load)| if is_stable(load) { mean } else { f64::INFINITY })
                    .collect()
            }
        }
    }

    /// The mean wait of the jobs of each size, given as a time.
    pub fn size_waits(&self, traffic: &Traffic, times: &[f64]) -> Vec<f64> {
        match self.formula {
            Formula::ByClass(waits) => {
                let waits = waits(traffic);
                times.iter().map(|&time| by_class::wait_of_size(traffic, &waits, time)).collect()
            }
            Formula::BySize { load_ahead, waits } => {
                let mut rising = times.to_vec();
                rising.sort_by(f64::total_cmp);
                let waits = bounded(&Sizes::new(traffic), &rising, load_ahead, waits);
                times.iter().map(|time| waits[rising.partition_point(|size| size < time)]).collect()
            }
        }
    }

    /// The slope of each class's mean wait against the load, as that falls to 0.
    pub fn light_traffic_slopes(&self, traffic: &Traffic) -> Vec<f64> {
        // No formula subtracts, so the wait at a load that is lost in rounding beside 1 gives the slope.
        let mut light = traffic.clone();
        let factor = (-64.0 - traffic.load().log2().ceil()).exp2();
        light.classes.iter_mut().for_each(|class| class.rate *= factor);
        self.class_waits(&light).into_iter().map(|wait| wait / light.load()).collect()
    }
}

/// The waits of jobs of these rising sizes, which are infinite from where the load ahead reaches 1.
fn bounded(
    sizes: &Sizes,
    rising: &[f64],
    load_ahead: fn(&Sizes, f64) -> f64,
    waits: fn(&Sizes, &[f64]) -> Vec<f64>,
) -> Vec<f64> {
    let stable = rising.partition_point(|&size| is_stable(load_ahead(sizes, size)));
    let mut waits = waits(sizes, &rising[..stable]);
    waits.resize(rising.len(), f64::INFINITY);
    waits
}

impl fmt::Debug for Order {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(self.kind.key)
    }
}
