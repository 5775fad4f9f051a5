//! Solves p·J + q·∂J/∂x = U along the line from the zero of q to x = 1.
//!
//! The start is singular and the equation is stiff at high load, so each step is an implicit
//! Gauss–Legendre collocation. Its nodes touch neither end, and x = 1 is where U is 0/0.

use std::sync::LazyLock;

use num_complex::Complex64;

use super::transforms::{Root, Source, Terms, Transforms};
use crate::math::quadrature::unit_rule;

const STAGES: usize = 10;
/// The steps, failed ones included, after which one point is given up.
const MOST_STEPS: usize = 400;
/// The most that the last step may span, in widths of the sharpest feature at x = 1, so that a node sees it.
const WIDEST_LAST_STEP: f64 = 40.0;

/// The collocation rule on [0, 1].
struct Rule {
    nodes: [f64; STAGES],
    weights: [f64; STAGES],
    /// From the slopes at all nodes to the rise up to each node.
    integrals: [[f64; STAGES]; STAGES],
    /// From the slopes to their two highest Legendre coefficients.
    highest: [[f64; STAGES]; 2],
}

static RULE: LazyLock<Rule> = LazyLock::new(|| {
    let rule = unit_rule(STAGES);
    let nodes: [f64; STAGES] = std::array::from_fn(|i| rule[i].0);
    let weights: [f64; STAGES] = std::array::from_fn(|i| rule[i].1);
    let lagrange = |j: usize, t: f64| -> f64 {
        (0..STAGES).filter(|&k| k != j).map(|k| (t - nodes[k]) / (nodes[j] - nodes[k])).product()
    };
    let integral =
        |j, to: f64| rule.iter().map(|(t, weight)| to * weight * lagrange(j, to * t)).sum();
    let legendre = |degree: usize, t: f64| {
        let next = |(lower, upper): (f64, f64), k: f64| {
            (upper, ((2.0 * k + 1.0) * (2.0 * t - 1.0) * upper - k * lower) / (k + 1.0))
        };
        (0..degree).map(|k| k as f64).fold((0.0, 1.0), next).1
    };
    Rule {
        nodes,
        weights,
        integrals: nodes.map(|to| std::array::from_fn(|j| integral(j, to))),
        highest: [STAGES - 1, STAGES - 2].map(|degree| {
            std::array::from_fn(|j| {
                (2 * degree + 1) as f64 * weights[j] * legendre(degree, nodes[j])
            })
        }),
    }
});

/// Solves the equation for one z after another. Each starts from the roots and step sizes of the last,
/// so neighbouring points are cheap.
pub struct Integrator<'a> {
    transforms: &'a Transforms<'a>,
    source: Source<'a>,
    /// Which entries of [`Terms::decay`] to solve for.
    equations: &'a [usize],
    tolerance: f64,
    sharpness: f64,
    singular: Root,
    roots: [Root; 2],
    /// For each step, the share of the remaining way that it should cover.
    strides: [f64; MOST_STEPS],
    /// The steps taken since this was last cleared.
    pub steps: usize,
}

impl<'a> Integrator<'a> {
    /// `tolerance` bounds the highest coefficients of each step's slope. The step's error is far smaller.
    pub fn new(
        transforms: &'a Transforms<'a>,
        source: Source<'a>,
        equations: &'a [usize],
        tolerance: f64,
    ) -> Self {
        Self {
            transforms,
            source,
            equations,
            tolerance,
            sharpness: transforms.sharpness().min(1e13),
            singular: Root::default(),
            roots: [Root::default(); 2],
            strides: [1.0; MOST_STEPS],
            steps: 0,
        }
    }

    /// (1 − α)·J(1 + `z`, 1) for the wait and the sojourn, or `None` if the steps do not converge.
    pub fn solve(&mut self, z: Complex64) -> Option<[Complex64; 2]> {
        let leaves = 1.0 - self.transforms.own().feedback;
        let mut x = self.transforms.singular_point(z, &mut self.singular);
        let start = self.transforms.terms(self.source, z, x, &mut self.roots);
        let mut values = start.decay.map(|decay| start.source / decay);
        let mut taken = 0;
        for _ in 0..MOST_STEPS {
            self.steps += 1;
            let may_finish = x.norm_sqr() * self.sharpness.powi(2) <= WIDEST_LAST_STEP.powi(2);
            let stride = self.strides[taken].min(if may_finish { 1.0 } else { 0.9 });
            let length = -x * stride;
            let terms = RULE
                .nodes
                .map(|t| self.transforms.terms(self.source, z, x + length * t, &mut self.roots));
            let mut next = values;
            let mut roughness = 0.0;
            for &equation in self.equations {
                let slopes = stage_slopes(&terms, equation, values[equation], length);
                let weighted = |weights: &[f64; STAGES]| -> Complex64 {
                    slopes.iter().zip(weights).map(|(slope, weight)| slope * weight).sum()
                };
                next[equation] += weighted(&RULE.weights);
                roughness += weighted(&RULE.highest[0]).l1_norm()
                    + 0.1 * weighted(&RULE.highest[1]).l1_norm();
            }
            let excess = roughness * leaves / self.tolerance;
            if !excess.is_finite() {
                return None;
            }
            // The eighth root: roughness falls with about that power of the step.
            self.strides[taken] =
                (stride * (0.85 / excess.sqrt().sqrt().sqrt()).clamp(0.2, 1.5)).min(1.0);
            if excess <= 1.0 {
                if stride == 1.0 {
                    self.strides[taken] = 1.0;
                    return Some(next.map(|value| value * leaves));
                }
                (x, values, taken) = (x + length, next, taken + 1);
            }
        }
        None
    }
}

/// The slopes of J at the nodes of a step, per `length` of the step, by Gaussian elimination.
fn stage_slopes(
    terms: &[Terms; STAGES],
    equation: usize,
    start: Complex64,
    length: Complex64,
) -> [Complex64; STAGES] {
    let rule = &*RULE;
    let per_length = length.inv();
    let mut rows = [[Complex64::ZERO; STAGES + 1]; STAGES];
    for (i, (row, terms)) in rows.iter_mut().zip(terms).enumerate() {
        let decay = terms.decay[equation];
        row.iter_mut().zip(&rule.integrals[i]).for_each(|(entry, weight)| *entry = decay * weight);
        row[i] += terms.drift * per_length;
        row[STAGES] = terms.source - decay * start;
    }
    for k in 0..STAGES {
        let size = |i: usize| rows[i][k].l1_norm();
        let largest =
            (k + 1..STAGES).fold(k, |best, i| if size(i) > size(best) { i } else { best });
        rows.swap(k, largest);
        let (done, rest) = rows.split_at_mut(k + 1);
        let pivot = &mut done[k];
        let inverse = pivot[k].inv();
        pivot[k + 1..].iter_mut().for_each(|entry| *entry *= inverse);
        for row in rest {
            let factor = row[k];
            row[k + 1..]
                .iter_mut()
                .zip(&pivot[k + 1..])
                .for_each(|(entry, above)| *entry -= factor * above);
        }
    }
    let mut slopes = [Complex64::ZERO; STAGES];
    for (k, row) in rows.iter().enumerate().rev() {
        let known: Complex64 = (k + 1..STAGES).map(|j| row[j] * slopes[j]).sum();
        slopes[k] = row[STAGES] - known;
    }
    slopes
}
