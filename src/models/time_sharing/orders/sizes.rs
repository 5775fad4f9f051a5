//! The sizes of all classes together, as an order that goes by size sees them. S is a job's size and λ
//! the rate of all jobs.

use crate::{
    distribution::{Continuous, Distribution},
    math::{quadrature::unit_rule, roots::falling_root},
    queueing::classes::{Traffic, is_stable},
};

/// Within one cell of an integral, the server's spare time falls by at most this factor.
const STEEPEST_FALL: f64 = 1.5;

pub struct Sizes<'a> {
    traffic: &'a Traffic,
    rate: f64,
    pooled: Distribution,
    /// Entry n is E[S] and E[S²] over the first n atoms. Measured sizes have thousands.
    atom_sums: Vec<[f64; 2]>,
}

/// What becomes of the jobs when the smallest go first.
pub struct Served {
    /// λ·E[S²] over those that the server has time for.
    pub squares: f64,
    /// The arrival rate of the rest.
    pub starved_rate: f64,
}

impl<'a> Sizes<'a> {
    pub fn new(traffic: &'a Traffic) -> Self {
        let pooled = traffic.pooled_size(traffic.classes.len());
        let mut atom_sums = vec![[0.0; 2]];
        for (index, atom) in pooled.atoms().iter().enumerate() {
            let ([first, second], work) = (atom_sums[index], atom.probability * atom.value);
            atom_sums.push([first + work, second + work * atom.value]);
        }
        Self { traffic, rate: traffic.rate(), pooled, atom_sums }
    }

    /// λ·E[S^k] over the continuous sizes up to `size`, and over the atoms that `counts` picks.
    fn partial_moment(&self, k: usize, size: f64, counts: impl Fn(f64) -> bool) -> f64 {
        let atoms = self.pooled.atoms().partition_point(|atom| counts(atom.value));
        let parts = self.pooled.parts().iter();
        let parts: f64 = parts.map(|(share, part)| share * part.moment_below(k as i32, size)).sum();
        self.rate * (self.atom_sums[atoms][k - 1] + parts)
    }

    /// ρ(x) = λ·E[S; S ≤ x].
    pub fn load_up_to(&self, size: f64) -> f64 {
        self.partial_moment(1, size, |atom| atom <= size)
    }

    /// ρ(x−) = λ·E[S; S < x].
    fn load_below(&self, size: f64) -> f64 {
        self.partial_moment(1, size, |atom| atom < size)
    }

    /// (1 − ρ(x))(1 − ρ(x−)). Jobs of an equal size go ahead if they came before, but not if they come after.
    pub fn spare_product(&self, size: f64) -> f64 {
        (1.0 - self.load_up_to(size)) * (1.0 - self.load_below(size))
    }

    /// λ·E[S²; S ≤ x].
    pub fn squares_up_to(&self, size: f64) -> f64 {
        self.partial_moment(2, size, |atom| atom <= size)
    }

    /// λ·P(S > x).
    pub fn rate_above(&self, size: f64) -> f64 {
        self.rate * self.pooled.tail(size)
    }

    /// λ·E[min(S, x)].
    pub fn capped_load(&self, size: f64) -> f64 {
        self.load_up_to(size) + size * self.rate_above(size)
    }

    /// The smallest jobs fill the server, with a share of those of the size at which it is full.
    pub fn served(&self) -> Served {
        let boundary = match self.traffic.load() > 1.0 {
            true => falling_root(|size| 1.0 - self.load_up_to(size), self.pooled.mean()),
            false => f64::INFINITY,
        };
        if boundary.is_infinite() {
            return Served { squares: self.rate * self.pooled.moment(2), starved_rate: 0.0 };
        }
        // This holds on whichever side of an atom the root has landed.
        let surplus = self.load_up_to(boundary) - 1.0;
        Served {
            squares: self.squares_up_to(boundary) - surplus * boundary,
            starved_rate: self.rate_above(boundary) + surplus / boundary,
        }
    }

    /// Rising sizes from 0, between which the densities and the waits are smooth.
    fn edges(&self) -> Vec<f64> {
        let atoms = self.pooled.atoms().iter().map(|atom| atom.value);
        let knots = self.pooled.parts().iter().flat_map(|(_, part)| shared_knots(part));
        let mut ahead: Vec<f64> = atoms.chain(knots).filter(|&size| size > 0.0).collect();
        ahead.sort_by(|a, b| b.total_cmp(a));
        ahead.dedup();
        if self.pooled.parts().is_empty() {
            return ahead.into_iter().chain([0.0]).rev().collect();
        }
        let mut edges = vec![0.0];
        let mut from = 0.0;
        while let Some(&to) = ahead.last() {
            let middle = f64::midpoint(from, to);
            let is_steep = |before: f64, after: f64| {
                is_stable(before) && 1.0 - before > STEEPEST_FALL * (1.0 - after)
            };
            let steep = is_steep(self.load_up_to(from), self.load_below(to))
                || is_steep(self.capped_load(from), self.capped_load(to));
            if steep && from < middle && middle < to {
                ahead.push(middle);
            } else {
                edges.extend(ahead.pop());
                from = to;
            }
        }
        edges
    }

    /// The integral of `f` from 0 to each of these rising sizes.
    pub fn integrals(&self, rising: &[f64], f: impl Fn(f64) -> f64) -> Vec<f64> {
        let rule = unit_rule(6);
        let mut edges = self.edges().into_iter().peekable();
        let mut total = 0.0;
        let mut from = 0.0;
        let mut advance = |to: f64| {
            let width = to - std::mem::replace(&mut from, to);
            if width > 0.0 {
                // A node must not round onto the atom that ends a cell.
                let at = |x: f64| (to - (1.0 - x) * width).min(to.next_down());
                total += width * rule.iter().map(|&(x, weight)| weight * f(at(x))).sum::<f64>();
            }
            total
        };
        let integral = |&size: &f64| {
            while let Some(edge) = edges.next_if(|&edge| edge < size) {
                advance(edge);
            }
            advance(size)
        };
        rising.iter().map(integral).collect()
    }

    /// Each class's mean of a function of size, which `values` gives at any rising sizes.
    pub fn class_means(&self, values: impl FnOnce(&[f64]) -> Vec<f64>) -> Vec<f64> {
        // Every edge, with no weight, and after it the nodes and weights of the cell that it begins.
        let edges = self.edges();
        let mut nodes = Vec::new();
        let rule = if self.pooled.parts().is_empty() { Vec::new() } else { unit_rule(10) };
        for cell in edges.windows(2) {
            let from = cell[0];
            let width = cell[1] - cell[0];
            nodes.push((from, 0.0));
            nodes.extend(rule.iter().map(|(x, weight)| (from + x * width, weight * width)));
        }
        nodes.extend(edges.last().map(|&last| (last, 0.0)));
        let (sizes, weights): (Vec<f64>, Vec<f64>) = nodes.into_iter().unzip();
        let values = values(&sizes);

        let place = |size: f64| sizes.partition_point(|&node| node < size);
        let over_part = |part: &Continuous| {
            let knots = part.knots();
            let (first, last) = (knots[0], knots[knots.len() - 1]);
            let masses = (place(first)..place(last))
                .map(|node| (weights[node] * part.density(sizes[node]), values[node]))
                .chain([(part.moment_below(0, first), values[place(first)])])
                .filter(|&(mass, _)| mass > 0.0);
            // Dividing by the total mass takes out the rounding of the nodes of a very narrow law.
            let add = |(total, sum), (mass, value)| (total + mass, sum + mass * value);
            let (total, sum): (f64, f64) = masses.fold((0.0, 0.0), add);
            if total > 0.0 { sum / total } else { values[place(first)] }
        };
        let mean = |law: &Distribution| {
            let atoms = law.atoms().iter().map(|atom| atom.probability * values[place(atom.value)]);
            atoms.chain(law.parts().iter().map(|(share, part)| share * over_part(part))).sum()
        };
        self.traffic.classes.iter().map(|class| mean(&class.size)).collect()
    }
}

/// A law's first and last knots, and between them points that are closer than its own. Their logarithms
/// are round in binary, so that the points of many laws coincide.
fn shared_knots(part: &Continuous) -> Vec<f64> {
    let knots = part.knots();
    let between = knots.windows(2).flat_map(|pair| {
        let step = ((pair[1] / pair[0]).log2() / 3.0).log2().floor().exp2();
        let first = (pair[0].log2() / step).ceil();
        let points = (0..7).map(move |i| ((first + f64::from(i)) * step).exp2());
        points.filter(|&size| pair[0] <= size && size < pair[1])
    });
    between.chain([knots[0], knots[knots.len() - 1]]).collect()
}
