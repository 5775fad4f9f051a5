//! Gauss–Legendre quadrature.

use std::{num::NonZeroUsize, sync::LazyLock};

use gauss_quad::GaussLegendre;

/// The nodes and weights of the rule with `points` points on [0, 1], in rising order.
pub fn unit_rule(points: usize) -> Vec<(f64, f64)> {
    let rule = GaussLegendre::new(NonZeroUsize::new(points).unwrap_or(NonZeroUsize::MIN));
    let mut pairs: Vec<_> =
        rule.iter().map(|&(x, weight)| ((x + 1.0) / 2.0, weight / 2.0)).collect();
    pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
    pairs
}

static RULE: LazyLock<Vec<(f64, f64)>> = LazyLock::new(|| unit_rule(12));

/// The nodes and weights of the 12-point rule on [a, b].
pub fn nodes(a: f64, b: f64) -> impl Iterator<Item = (f64, f64)> {
    RULE.iter().map(move |&(x, weight)| (a + (b - a) * x, (b - a) * weight))
}

/// The integral of `f` over [a, b] by the 12-point rule.
pub fn panel(f: &mut dyn FnMut(f64) -> f64, a: f64, b: f64) -> f64 {
    nodes(a, b).map(|(x, weight)| weight * f(x)).sum()
}

/// The integral of `f` from the first of the rising `knots` to the last. Panels are halved until they
/// agree to 1e-11 of the whole, so `f` may be steep or kinked; a narrow peak needs a knot near it.
pub fn integrate(f: &mut dyn FnMut(f64) -> f64, knots: &[f64]) -> f64 {
    const MOST_HALVINGS: usize = 2000;
    let mut open: Vec<_> = knots.windows(2).map(|k| (k[0], k[1], panel(f, k[0], k[1]))).collect();
    let tolerance = 1e-11 * open.iter().map(|p| p.2.abs()).sum::<f64>();
    let (mut total, mut halvings) = (0.0, 0);
    while let Some((a, b, whole)) = open.pop() {
        let middle = (a + b) / 2.0;
        let (left, right) = (panel(f, a, middle), panel(f, middle, b));
        if (left + right - whole).abs() > tolerance && halvings < MOST_HALVINGS {
            halvings += 1;
            open.extend([(a, middle, left), (middle, b, right)]);
        } else {
            total += left + right;
        }
    }
    total
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_kink_is_integrated_without_a_knot() {
        let integral = super::integrate(&mut |x| (x - 0.3).abs(), &[0.0, 1.0]);
        assert!((integral - 0.29).abs() < 1e-10);
    }
}
