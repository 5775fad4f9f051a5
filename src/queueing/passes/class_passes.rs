//! How the jobs of one class divide into passes.

use std::sync::LazyLock;

use super::{cells::for_each_cell, schedule::Schedule};
use crate::{
    distribution::{Continuous, Distribution},
    math::{
        moments::{self, Moments, of_sum, powers},
        quadrature::unit_rule,
    },
};

static RULES: LazyLock<[Vec<(f64, f64)>; 2]> = LazyLock::new(|| [unit_rule(10), unit_rule(4)]);

/// The jobs that outlast the table. S is a job's size, O all its overhead and T = S + O.
#[derive(Default)]
pub struct Beyond {
    /// The moments of the lengths of their passes beyond the table, summed over those passes.
    pub passes: Moments,
    time: Moments,
    size: f64,
    /// E[O], E[O²] and E[S·O], over these jobs only.
    overhead: [f64; 3],
}

impl Beyond {
    /// Adds jobs with these moments of size, whose overhead is `fixed` + `slope` × size.
    fn add_jobs(&mut self, weight: f64, size: &Moments, fixed: f64, slope: f64) {
        let stretch = powers(1.0 + slope);
        let time = of_sum(&std::array::from_fn(|k| stretch[k] * size[k]), &powers(fixed));
        moments::add(&mut self.time, weight, &time.map(|moment| moment.max(0.0)));
        let mean = fixed * size[0] + slope * size[1];
        let product = fixed * size[1] + slope * size[2];
        self.size += weight * size[1];
        self.overhead[0] += weight * mean;
        self.overhead[1] += weight * (fixed * mean + slope * product);
        self.overhead[2] += weight * product;
    }

    /// Adds the tail of a continuous law, taking the last pass of each job as uniform.
    fn add_tail(&mut self, weight: f64, part: &Continuous, schedule: &Schedule, count: usize) {
        let pass = schedule.pass(count);
        let size: Moments = std::array::from_fn(|k| part.moment_above(k as i32, pass.start));
        if size[0] == 0.0 {
            return;
        }
        let slope = pass.overhead / pass.quantum;
        self.add_jobs(weight, &size, pass.paid - pass.overhead / 2.0 - slope * pass.start, slope);
        let full = (part.excess(pass.start) / pass.quantum - size[0] / 2.0).max(0.0);
        let uniform = std::array::from_fn(|k| powers(pass.quantum)[k] / (k + 1) as f64);
        moments::add(&mut self.passes, weight * full, &powers(pass.length()));
        moments::add(&mut self.passes, weight * size[0], &of_sum(&uniform, &powers(pass.overhead)));
    }
}

/// One class's column of the pass table.
pub struct ClassPasses {
    /// For each pass, the moments of what it serves, over the jobs that finish in it.
    pub finishing: Vec<Moments>,
    /// The share of jobs that make each pass, and then the share that outlast the table.
    pub reaching: Vec<f64>,
    pub beyond: Beyond,
    /// The moments of a job's service time, overhead included.
    pub service: Moments,
    pub service_variance: f64,
    pub overhead_mean: f64,
    pub overhead_variance: f64,
}

impl ClassPasses {
    pub fn new(size: &Distribution, schedule: &Schedule, count: usize) -> Self {
        let mut finishing = vec![[0.0; 5]; count];
        let mut beyond = Beyond::default();
        for atom in size.atoms() {
            let (passes, last) = schedule.finish(atom.value);
            if passes <= count as f64 {
                let served = powers((atom.value - last.start).min(last.quantum));
                moments::add(&mut finishing[passes as usize - 1], atom.probability, &served);
            } else {
                let full = atom.probability * (passes - count as f64 - 1.0);
                beyond.add_jobs(atom.probability, &powers(atom.value), last.paid, 0.0);
                moments::add(&mut beyond.passes, full, &powers(last.length()));
                let length = powers(last.last_length(atom.value));
                moments::add(&mut beyond.passes, atom.probability, &length);
            }
        }
        for (weight, part) in size.parts() {
            add_part(&mut finishing, *weight, part, schedule);
            if !schedule.is_whole() {
                beyond.add_tail(*weight, part, schedule, count);
            }
        }
        let mut reaching = vec![beyond.time[0]; count + 1];
        let mut service = beyond.time;
        let mut overhead_mean = beyond.overhead[0];
        for (j, served) in finishing.iter().enumerate().rev() {
            let pass = schedule.pass(j);
            reaching[j] = reaching[j + 1] + served[0];
            moments::add(&mut service, 1.0, &of_sum(served, &powers(pass.start + pass.paid)));
            overhead_mean += served[0] * pass.paid;
        }

        // Centred sums, so that a class whose jobs all pay alike gets no variance from rounding.
        let (size_mean, [first, second, product]) = (size.mean(), beyond.overhead);
        let centred = first - overhead_mean * beyond.time[0];
        let mut overhead_variance = (second - overhead_mean * (first + centred)).max(0.0);
        let mut covariance = product - overhead_mean * beyond.size - size_mean * centred;
        for (j, served) in finishing.iter().enumerate() {
            let pass = schedule.pass(j);
            let deviation = pass.paid - overhead_mean;
            overhead_variance += served[0] * deviation * deviation;
            covariance += deviation * (served[1] + served[0] * (pass.start - size_mean));
        }
        let service_variance = size.variance() + 2.0 * covariance.max(0.0) + overhead_variance;
        Self {
            finishing,
            reaching,
            beyond,
            service,
            service_variance,
            overhead_mean,
            overhead_variance,
        }
    }

    /// The moments of the length of pass `j`, over the jobs that make it.
    pub fn lengths(&self, schedule: &Schedule, j: usize) -> Moments {
        let pass = schedule.pass(j);
        let mut lengths = of_sum(&self.finishing[j], &powers(pass.overhead));
        if self.reaching[j + 1] > 0.0 {
            moments::add(&mut lengths, self.reaching[j + 1], &powers(pass.length()));
        }
        lengths
    }

    /// The mean over jobs of the sum over their passes of `each`, which is `late` beyond the table.
    pub fn sum_over_passes(&self, each: &[f64], late: f64) -> f64 {
        crate::math::linear::dot(&self.reaching, each) + self.beyond.passes[0] * late
    }
}

fn add_part(finishing: &mut [Moments], weight: f64, part: &Continuous, schedule: &Schedule) {
    let first = schedule.pass(0).quantum;
    let whole = first.is_infinite() || part.moment_above(4, first) == 0.0;
    let served = std::array::from_fn(|k| match k as i32 {
        k if whole => part.moment_above(k, 0.0),
        k => part.moment_below(k, first),
    });
    moments::add(&mut finishing[0], weight, &served);
    if whole {
        return;
    }
    // Differences of partial moments would lose digits in late passes, so the density is integrated.
    for_each_cell(part, schedule, 1..finishing.len(), |cell| {
        let offset = cell.from - schedule.pass(cell.pass).start;
        let width = cell.to - cell.from;
        for (x, share) in &RULES[usize::from(cell.narrow)] {
            let mass = weight * share * width * part.density(cell.from + x * width);
            moments::add(&mut finishing[cell.pass], mass, &powers(offset + x * width));
        }
    });
}
