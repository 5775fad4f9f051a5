//! Mean waits that depend on a job's class.

use crate::{
    distribution::Distribution,
    queueing::classes::{Traffic, is_stable},
};

/// The mean wait of one class's jobs: a fixed part, and a part for each unit of their size.
pub struct ClassWait {
    /// The load that can go ahead of them, their own included. From 1 on, the parts mean nothing.
    pub load_ahead: f64,
    pub fixed: f64,
    pub per_size: f64,
}

impl ClassWait {
    pub fn of_size(&self, size: f64) -> f64 {
        if is_stable(self.load_ahead) { self.fixed + self.per_size * size } else { f64::INFINITY }
    }
}

/// A class's place in a list of priorities.
pub struct Level {
    /// σ_(i−1): the load of the classes before it.
    pub above: f64,
    /// Its own load.
    pub load: f64,
    /// λ·E[S²]/2 of its own jobs: what is left, on average, of one that is found in service.
    pub residual: f64,
}

pub fn levels(traffic: &Traffic) -> impl Iterator<Item = Level> {
    traffic.classes.iter().scan(0.0, |total, class| {
        let above = *total;
        let load = class.rate * class.size.mean();
        *total += load;
        Some(Level { above, load, residual: class.rate * class.size.moment(2) / 2.0 })
    })
}

/// The mean wait over the jobs of one size, whatever their class. A size that no job has counts as one
/// of the classes that come nearest to it.
pub fn wait_of_size(traffic: &Traffic, waits: &[ClassWait], size: f64) -> f64 {
    let sizes = || traffic.classes.iter().map(|class| &class.size);
    let nearest = sizes().map(|law| distance(law, size)).fold(f64::INFINITY, f64::min);
    let mean = |likelihood: &dyn Fn(&Distribution) -> f64| {
        let rates = traffic.classes.iter().map(|class| class.rate * likelihood(&class.size));
        let found: Vec<_> = rates.zip(waits).filter(|(rate, _)| rate.is_normal()).collect();
        let total: f64 = found.iter().map(|(rate, _)| rate).sum();
        let parts = found.iter().map(|(rate, wait)| rate / total * wait.of_size(size));
        (total > 0.0).then(|| parts.sum::<f64>())
    };
    let mass = |law: &Distribution| {
        law.atoms().iter().find(|atom| atom.value == size).map_or(0.0, |atom| atom.probability)
    };
    let density = |law: &Distribution| {
        law.parts().iter().map(|(share, part)| share * part.density(size)).sum::<f64>()
    };
    mean(&mass)
        .or_else(|| mean(&density))
        .or_else(|| mean(&|law| f64::from(distance(law, size) == nearest)))
        .unwrap_or(f64::INFINITY)
}

/// How far `size` lies from the sizes of this law, its negligible tails apart.
fn distance(law: &Distribution, size: f64) -> f64 {
    let atoms = law.atoms().iter().map(|atom| (atom.value - size).abs());
    let parts = law.parts().iter().map(|(_, part)| {
        let knots = part.knots();
        (knots[0] - size).max(size - knots[knots.len() - 1]).max(0.0)
    });
    atoms.chain(parts).fold(f64::INFINITY, f64::min)
}
