//! The flat form of a distribution, with its moments and tails.

use super::{Continuous, Sampler};
use crate::math::roots::invert_tail;

/// A single value that has a probability of its own.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Atom {
    pub value: f64,
    pub probability: f64,
}

/// The law of a random number X ≥ 0.
#[derive(Clone, Debug, PartialEq)]
pub struct Distribution {
    atoms: Vec<Atom>,
    /// For each atom, its probability and that of all later ones; then a 0.
    atom_tails: Vec<f64>,
    parts: Vec<(f64, Continuous)>,
}

impl Distribution {
    /// A mixture of atoms and continuous parts. The weights may have any scale, but not all be 0.
    pub fn new(mut atoms: Vec<Atom>, mut parts: Vec<(f64, Continuous)>) -> Self {
        let total = atoms
            .iter()
            .map(|atom| atom.probability)
            .chain(parts.iter().map(|part| part.0))
            .sum::<f64>();
        atoms.retain(|atom| atom.probability > 0.0);
        parts.retain(|part| part.0 > 0.0);
        atoms.sort_by(|a, b| a.value.total_cmp(&b.value));
        atoms.dedup_by(|later, kept| {
            let same = later.value == kept.value;
            if same {
                kept.probability += later.probability;
            }
            same
        });
        parts.dedup_by(|later, kept| {
            let same = later.1 == kept.1;
            if same {
                kept.0 += later.0;
            }
            same
        });
        atoms.iter_mut().for_each(|atom| atom.probability /= total);
        parts.iter_mut().for_each(|part| part.0 /= total);
        let mut atom_tails = vec![0.0; atoms.len() + 1];
        for (i, atom) in atoms.iter().enumerate().rev() {
            atom_tails[i] = atom_tails[i + 1] + atom.probability;
        }
        Self { atoms, atom_tails, parts }
    }

    /// The lognormal distribution with this median and 99th percentile, as a scenario writes it.
    pub fn lognormal_through(median: f64, p99: f64) -> serde_json::Value {
        let sigma = (p99 / median).ln() / crate::math::special::normal_tail_inverse(0.01);
        let tidy = |x: f64| format!("{x:.9e}").parse().unwrap_or(x);
        match (sigma * sigma).exp_m1().sqrt() {
            ..1e-3 => serde_json::json!({"kind": "constant", "value": median}),
            cv => {
                serde_json::json!({"kind": "lognormal", "mean": tidy(median * (sigma * sigma / 2.0).exp()), "cv": tidy(cv)})
            }
        }
    }

    pub fn constant(value: f64) -> Self {
        Self::new(vec![Atom { value, probability: 1.0 }], Vec::new())
    }

    /// A mixture of distributions, with weights of any scale.
    pub fn mixture<'a>(weighted: impl IntoIterator<Item = (f64, &'a Self)>) -> Self {
        let mut atoms = Vec::new();
        let mut parts = Vec::new();
        for (weight, of) in weighted {
            atoms.extend(
                of.atoms
                    .iter()
                    .map(|atom| Atom { probability: weight * atom.probability, ..*atom }),
            );
            parts.extend(of.parts.iter().map(|&(share, part)| (weight * share, part)));
        }
        Self::new(atoms, parts)
    }

    /// The law of `factor` × X.
    pub fn scaled(&self, factor: f64) -> Self {
        let atoms = self.atoms.iter().map(|atom| Atom { value: factor * atom.value, ..*atom });
        Self::new(
            atoms.collect(),
            self.parts.iter().map(|(share, part)| (*share, part.scaled(factor))).collect(),
        )
    }

    /// The atoms, in rising order.
    pub fn atoms(&self) -> &[Atom] {
        &self.atoms
    }

    /// The continuous parts, each with its probability.
    pub fn parts(&self) -> &[(f64, Continuous)] {
        &self.parts
    }

    /// The mean, if X is exponential.
    pub fn exponential_mean(&self) -> Option<f64> {
        match (&self.atoms[..], &self.parts[..]) {
            ([], [(_, part)]) => part.exponential_mean(),
            _ => None,
        }
    }

    fn over_parts(&self, mut f: impl FnMut(&Continuous) -> f64) -> f64 {
        self.parts.iter().map(|(share, part)| share * f(part)).sum()
    }

    fn over_atoms(atoms: &[Atom], mut f: impl FnMut(f64) -> f64) -> f64 {
        atoms.iter().map(|atom| atom.probability * f(atom.value)).sum()
    }

    /// How many atoms lie at or below `x`.
    fn atoms_up_to(&self, x: f64) -> usize {
        self.atoms.partition_point(|atom| atom.value <= x)
    }

    pub fn mean(&self) -> f64 {
        self.moment(1)
    }

    /// E[X^k].
    pub fn moment(&self, k: i32) -> f64 {
        self.moment_above(k, -1.0)
    }

    pub fn variance(&self) -> f64 {
        let mean = self.mean();
        Self::over_atoms(&self.atoms, |x| (x - mean).powi(2))
            + self.over_parts(|part| part.variance() + (part.moment_above(1, 0.0) - mean).powi(2))
    }

    /// P(X > x).
    pub fn tail(&self, x: f64) -> f64 {
        (self.atom_tails[self.atoms_up_to(x)] + self.over_parts(|part| part.moment_above(0, x)))
            .min(1.0)
    }

    /// E[X^k; X > x].
    pub fn moment_above(&self, k: i32, x: f64) -> f64 {
        Self::over_atoms(&self.atoms[self.atoms_up_to(x)..], |value| value.powi(k))
            + self.over_parts(|part| part.moment_above(k, x))
    }

    /// E[(X − x)⁺].
    pub fn excess(&self, x: f64) -> f64 {
        Self::over_atoms(&self.atoms[self.atoms_up_to(x)..], |value| value - x)
            + self.over_parts(|part| part.excess(x))
    }

    /// The least value that X can take.
    pub fn min(&self) -> f64 {
        let starts = self.parts.iter().map(|(_, part)| part.support().0);
        starts.chain(self.atoms.first().map(|atom| atom.value)).fold(f64::INFINITY, f64::min)
    }

    /// The greatest value that X can take, which may be infinite.
    pub fn max(&self) -> f64 {
        let ends = self.parts.iter().map(|(_, part)| part.support().1);
        ends.chain(self.atoms.last().map(|atom| atom.value)).fold(0.0, f64::max)
    }

    /// The least x with P(X > x) ≤ `tail`: the quantile 1 − `tail`.
    pub fn tail_inverse(&self, tail: f64) -> f64 {
        // Probabilities such as 0.05 are not exact in binary, and must still meet an atom's edge.
        let reached =
            self.atoms.partition_point(|atom| self.tail(atom.value) > tail * (1.0 + 1e-12));
        match self.atoms.get(reached) {
            Some(atom)
                if self.parts.is_empty() || self.tail(atom.value) + atom.probability > tail =>
            {
                atom.value
            }
            _ => invert_tail(|x| self.tail(x), tail, self.mean()).clamp(self.min(), self.max()),
        }
    }

    /// E[f(X)], to about ten digits. `breaks` are places where `f` jumps or changes quickly.
    pub fn expect(&self, mut f: impl FnMut(f64) -> f64, breaks: &[f64]) -> f64 {
        Self::over_atoms(&self.atoms, &mut f) + self.over_parts(|part| part.expect(&mut f, breaks))
    }

    pub fn sampler(&self) -> Sampler {
        Sampler::new(self)
    }
}
