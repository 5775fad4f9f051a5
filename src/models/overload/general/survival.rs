//! Views of a distribution that are quick enough to use at every point of a grid.

use crate::{distribution::Distribution, math::quadrature};

/// The integral of a tail, E[min(X, x)], in logarithmic time however many atoms X has.
pub struct Survival {
    law: Distribution,
    /// For each count of atoms: the part of the mean in that many of the first, and the probability of the rest.
    sums: Vec<(f64, f64)>,
}

impl Survival {
    pub fn new(law: &Distribution) -> Self {
        let atoms = law.atoms();
        let mut sums = vec![(0.0, 0.0); atoms.len() + 1];
        for (i, atom) in atoms.iter().enumerate() {
            sums[i + 1].0 = sums[i].0 + atom.probability * atom.value;
        }
        for (i, atom) in atoms.iter().enumerate().rev() {
            sums[i].1 = sums[i + 1].1 + atom.probability;
        }
        Self { law: law.clone(), sums }
    }

    pub fn integral(&self, x: f64) -> f64 {
        if x <= 0.0 {
            return x;
        }
        let (below, rest) = self.sums[self.law.atoms().partition_point(|atom| atom.value <= x)];
        below
            + x * rest
            + self.law.parts().iter().map(|(share, part)| share * part.limited_mean(x)).sum::<f64>()
    }

    /// Σ mass·P(X > U) over the cells between neighbouring `points`, with U uniform in a cell and its mass
    /// the fall in the points' second coordinate. `place` maps the first coordinate to that of X.
    pub fn across(&self, points: &[(f64, f64)], place: impl Fn(f64) -> f64) -> f64 {
        let mut edges = points.iter().map(|&(t, tail)| (place(t), self.integral(place(t)), tail));
        let Some(mut last) = edges.next() else { return 0.0 };
        let cell = |next: (f64, f64, f64)| {
            let (from, to) = (std::mem::replace(&mut last, next), next);
            let narrow = (to.0 - from.0).abs() <= 1e-7 * to.0.abs();
            let survival = if narrow {
                self.law.tail((from.0 + to.0) / 2.0)
            } else {
                (to.1 - from.1) / (to.0 - from.0)
            };
            (from.2 - to.2) * survival
        };
        edges.map(cell).sum()
    }
}

/// Values and probabilities that stand for `law` in the mean of a function that is smooth between `breaks`.
pub fn nodes(law: &Distribution, breaks: &[f64]) -> Vec<(f64, f64)> {
    let mut nodes: Vec<_> = law.atoms().iter().map(|atom| (atom.value, atom.probability)).collect();
    for (share, part) in law.parts() {
        let mut knots = part.knots();
        let (first, last) = (knots[0], knots[knots.len() - 1]);
        knots.extend(breaks.iter().filter(|&&x| first < x && x < last));
        knots.sort_by(f64::total_cmp);
        let mut own = vec![(first, part.moment_below(0, first))];
        for pair in knots.windows(2) {
            own.extend(quadrature::nodes(0.0, (pair[1] / pair[0]).ln()).map(|(u, weight)| {
                let x = (pair[0] * u.exp()).min(pair[1]);
                (x, weight * x * part.density(x))
            }));
        }
        let total: f64 = own.iter().map(|node| node.1).sum();
        nodes.extend(
            own.into_iter()
                .filter(|node| node.1 > 0.0)
                .map(|(x, weight)| (x, share * weight / total)),
        );
    }
    nodes
}
