//! The pass table: how much work each pass brings, over all classes.

use super::{
    class_passes::ClassPasses,
    schedule::{SLACK, Schedule},
};
use crate::{
    math::{
        moments::{self, Moments},
        roots::falling_root,
    },
    queueing::classes::{Traffic, is_stable},
};

/// Passes that are tabulated one by one. Later ones are taken together.
pub const MOST_PASSES: usize = 65_536;
/// Passes whose mean wait is reported.
pub const REPORTED_PASSES: usize = 10;

pub struct Table<'a> {
    pub traffic: &'a Traffic,
    pub schedule: &'a Schedule,
    pub classes: Vec<ClassPasses>,
    /// For each pass, its rate times the moments of its length. Entry 1 is its share of the time.
    pub passes: Vec<Moments>,
    /// The same, summed over all passes beyond the table.
    pub beyond: Moments,
    /// The arrival rate times the moments of a job's service time.
    pub jobs: Moments,
    /// Whether the table ends at [`MOST_PASSES`] although longer jobs matter.
    pub capped: bool,
}

impl<'a> Table<'a> {
    /// Tabulates the passes that the traffic needs, and no fewer than `at_least`.
    pub fn new(traffic: &'a Traffic, schedule: &'a Schedule, at_least: usize) -> Self {
        let needed =
            if schedule.is_whole() { 1 } else { needed_passes(traffic, schedule, at_least) };
        let count = needed.min(MOST_PASSES);
        let mut passes = vec![[0.0; 5]; count];
        let mut beyond = [0.0; 5];
        let mut jobs = [0.0; 5];
        let mut classes = Vec::new();
        for class in &traffic.classes {
            let own = ClassPasses::new(&class.size, schedule, count);
            for (j, pass) in
                passes.iter_mut().enumerate().take_while(|(j, _)| own.reaching[*j] > 0.0)
            {
                moments::add(pass, class.rate, &own.lengths(schedule, j));
            }
            moments::add(&mut beyond, class.rate, &own.beyond.passes);
            moments::add(&mut jobs, class.rate, &own.service);
            classes.push(own);
        }
        // Without the quadrature's error, so that a load of 1 is seen to be 1.
        let overhead = traffic.average(|class| classes[class].overhead_mean);
        jobs[1] = traffic.load() + traffic.rate() * overhead;
        Self { traffic, schedule, classes, passes, beyond, jobs, capped: needed > count }
    }

    /// ρ, overhead included.
    pub fn utilization(&self) -> f64 {
        self.jobs[1]
    }

    /// One of the entries of [`passes`](Self::passes), for every pass.
    pub fn column(&self, k: usize) -> Vec<f64> {
        self.passes.iter().map(|pass| pass[k]).collect()
    }

    /// The full length of every pass.
    pub fn lengths(&self) -> Vec<f64> {
        (0..self.passes.len()).map(|j| self.schedule.pass(j).length()).collect()
    }

    /// The mean time until the pass in service ends, an idle server counting as 0.
    pub fn residual(&self) -> f64 {
        (self.passes[0][2] + self.later_passes(0.0)[2]) / 2.0
    }

    /// The sum of [`passes`](Self::passes) after the first, each e^(−thinning) times as frequent as
    /// the one before it would make it.
    pub fn later_passes(&self, thinning: f64) -> Moments {
        let mut total = [0.0; 5];
        let mut weight = 1.0;
        let ratio = (-thinning).exp();
        for pass in &self.passes[1..] {
            weight *= ratio;
            if weight < 1e-200 {
                break;
            }
            moments::add(&mut total, weight, pass);
        }
        moments::add(&mut total, self.weight_beyond(thinning), &self.beyond);
        total
    }

    /// What `thinning` leaves of the passes beyond the table, if their number is geometric.
    pub fn weight_beyond(&self, thinning: f64) -> f64 {
        let count = self.passes.len();
        let jobs = self.jobs[0] * self.traffic.average(|class| self.classes[class].reaching[count]);
        let further = if jobs > 0.0 { (self.beyond[0] / jobs - 1.0).max(0.0) } else { 0.0 };
        (-thinning * count as f64).exp() / (1.0 - further * (-thinning).exp_m1())
    }

    /// When first passes have priority and the round robin behind them grows without limit, each pass
    /// is served less often than the one before, by the factor e^(−thinning) that just fills the
    /// server. First passes alone must not fill it.
    pub fn thinning(&self) -> f64 {
        let surplus = |thinning: f64| self.passes[0][1] + self.later_passes(thinning)[1] - 1.0;
        if is_stable(self.utilization()) || surplus(0.0) <= 1e-14 {
            return 0.0;
        }
        falling_root(surplus, 0.1)
    }

    /// Whether every job of this class needs one pass only.
    pub fn is_short(&self, class: usize) -> bool {
        self.traffic.classes[class].size.max() <= self.schedule.pass(0).quantum * SLACK
    }
}

/// How many of the [`REPORTED_PASSES`] some job can reach.
pub fn reported_passes(traffic: &Traffic, schedule: &Schedule) -> usize {
    let largest = traffic.largest();
    1 + (1..REPORTED_PASSES).filter(|&j| largest > schedule.pass(j).start * SLACK).count()
}

/// The least count after which no class has 1e-14 of its second moment left; at most `MOST_PASSES` + 1.
fn needed_passes(traffic: &Traffic, schedule: &Schedule, at_least: usize) -> usize {
    let mut low = at_least.max(REPORTED_PASSES).max(schedule.listed().len()).min(MOST_PASSES);
    for class in &traffic.classes {
        let negligible = 1e-14 * class.size.moment(2);
        let enough =
            |count| class.size.moment_above(2, schedule.pass(count).start * SLACK) <= negligible;
        let mut high = if enough(low) { low } else { MOST_PASSES + 1 };
        while low < high {
            let middle = low.midpoint(high);
            if enough(middle) { high = middle } else { low = middle + 1 }
        }
    }
    low
}
