//! A density that is a polynomial on an interval, and sums of such.

use std::sync::LazyLock;

use super::quadrature::unit_rule;

/// Coefficients of each polynomial.
pub const TERMS: usize = 10;

static NODES: LazyLock<Vec<f64>> =
    LazyLock::new(|| unit_rule(TERMS).iter().map(|node| node.0).collect());
/// Exact for the polynomial times a quadratic.
static RULE: LazyLock<Vec<(f64, f64)>> = LazyLock::new(|| unit_rule(TERMS / 2 + 1));

/// Mass on an interval. Its density is kept in u, which runs from −1 to 1, so moving or stretching the
/// interval keeps the mass.
#[derive(Clone, Copy, Debug)]
pub struct Panel {
    pub from: f64,
    pub to: f64,
    coefficients: [f64; TERMS],
}

impl Panel {
    /// What [`new`](Self::new) needs to know of a density on an interval. Samples may be added up.
    pub fn sample(density: impl Fn(f64) -> f64, from: f64, to: f64) -> [f64; TERMS] {
        std::array::from_fn(|i| (to - from) / 2.0 * density(from + (to - from) * NODES[i]))
    }

    /// Lays sampled mass on an interval, by Newton's interpolation.
    pub fn new(mut samples: [f64; TERMS], from: f64, to: f64) -> Self {
        let nodes: [f64; TERMS] = std::array::from_fn(|i| 2.0 * NODES[i] - 1.0);
        for order in 1..TERMS {
            for i in (order..TERMS).rev() {
                samples[i] = (samples[i] - samples[i - 1]) / (nodes[i] - nodes[i - order]);
            }
        }
        for order in (0..TERMS - 1).rev() {
            for i in order..TERMS - 1 {
                samples[i] -= nodes[order] * samples[i + 1];
            }
        }
        Self { from, to: to.max(from.next_up()), coefficients: samples }
    }

    pub fn uniform(mass: f64, from: f64, to: f64) -> Self {
        Self::new([mass / 2.0; TERMS], from, to)
    }

    /// Where the part from `from` to `to` starts in u, and its width there.
    fn locate(&self, from: f64, to: f64) -> (f64, f64) {
        let width = self.to - self.from;
        (2.0 * (from - self.from) / width - 1.0, 2.0 * (to - from) / width)
    }

    /// Visits quadrature points of the part from `from` to `to`, each with its mass.
    #[inline]
    pub fn for_each_point(&self, from: f64, to: f64, mut visit: impl FnMut(f64, f64)) {
        let (start, width) = self.locate(from, to);
        for &(x, weight) in RULE.iter() {
            let u = start + width * x;
            let density = self.coefficients.iter().rev().fold(0.0, |sum, c| sum * u + c);
            visit(from + (to - from) * x, weight * width * density);
        }
    }

    /// Adds this panel's density to that of `part`, which lies within it.
    fn add_to(&self, part: &mut Self) {
        let (start, width) = self.locate(part.from, part.to);
        let centre = start + width / 2.0;
        let mut shifted = self.coefficients;
        let mut scale = 1.0;
        for order in 0..TERMS {
            for i in (order..TERMS - 1).rev() {
                shifted[i] += centre * shifted[i + 1];
            }
            scale *= width / 2.0;
            part.coefficients[order] += scale * shifted[order];
        }
    }
}

/// The sum of any panels, as rising panels that do not overlap.
pub fn flatten(mut panels: Vec<Panel>) -> Vec<Panel> {
    panels.sort_by(|a, b| a.from.total_cmp(&b.from));
    flatten_sorted(&panels)
}

fn flatten_sorted(panels: &[Panel]) -> Vec<Panel> {
    if panels.windows(2).all(|pair| pair[0].to <= pair[1].from) {
        return panels.to_vec();
    }
    let (first, second) = panels.split_at(panels.len() / 2);
    let halves = [flatten_sorted(first), flatten_sorted(second)];
    let mut rests = [&halves[0][..], &halves[1][..]];
    let mut sum = Vec::new();
    let mut from = 0.0f64;
    loop {
        let heads = || rests.iter().filter_map(|rest| rest.first());
        let Some(start) = heads().map(|head| head.from).reduce(f64::min) else { return sum };
        from = from.max(start);
        let edges = heads().map(|head| if head.from > from { head.from } else { head.to });
        let to = edges.fold(f64::INFINITY, f64::min);
        let mut part = Panel { from, to, coefficients: [0.0; TERMS] };
        heads().filter(|head| head.from <= from).for_each(|head| head.add_to(&mut part));
        sum.push(part);
        rests =
            rests.map(|rest| &rest[usize::from(rest.first().is_some_and(|head| head.to <= to))..]);
        from = to;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn overlapping_panels_keep_their_mass_and_mean() {
        let decay = |from, to| Panel::new(Panel::sample(|x: f64| (-x).exp(), from, to), from, to);
        let sum = flatten(vec![decay(0.5, 1.5), Panel::uniform(2.0, 0.0, 4.0), decay(0.0, 1.0)]);
        assert!(sum.windows(2).all(|pair| pair[0].to <= pair[1].from));
        let mut mass = 0.0;
        let mut mean = 0.0;
        for panel in sum {
            panel.for_each_point(panel.from, panel.to, |x, m| {
                (mass, mean) = (mass + m, mean + m * x)
            });
        }
        let e = |x: f64| (-x).exp();
        assert!((mass - (3.0 - e(1.0) + e(0.5) - e(1.5))).abs() < 1e-12);
        assert!((mean - (5.0 - 2.0 * e(1.0) + 1.5 * e(0.5) - 2.5 * e(1.5))).abs() < 1e-12);
    }
}
