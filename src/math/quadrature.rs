//! Gauss–Legendre quadrature.

use std::{f64::consts::PI, sync::LazyLock};

/// The nodes and weights of the rule with `points` points on [0, 1], in rising order.
///
/// The nodes are the roots of a Legendre polynomial, by Newton's method. A crate's tables of them
/// would add 80 KB to the download.
pub fn unit_rule(points: usize) -> Vec<(f64, f64)> {
    let n = points as f64;
    let value_and_slope = |x: f64| {
        let next = |(before, last): (f64, f64), k: f64| {
            (last, ((2.0 * k - 1.0) * x * last - (k - 1.0) * before) / k)
        };
        let (before, last) = (1..=points).map(|k| k as f64).fold((0.0, 1.0), next);
        (last, n * (before - x * last) / (1.0 - x * x))
    };
    let node = |i: usize| {
        let mut x = -(PI * (i as f64 + 0.75) / (n + 0.5)).cos();
        for _ in 0..6 {
            let (value, slope) = value_and_slope(x);
            x -= value / slope;
        }
        ((x + 1.0) / 2.0, 1.0 / ((1.0 - x * x) * value_and_slope(x).1.powi(2)))
    };
    (0..points).map(node).collect()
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
    let mut total = 0.0;
    let mut halvings = 0;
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
    fn a_rule_is_exact_up_to_twice_its_points() {
        for points in [1, 2, 8, 12, 33] {
            for power in 0..2 * points {
                let sum: f64 = super::unit_rule(points as usize)
                    .iter()
                    .map(|(x, weight)| weight * x.powi(power))
                    .sum();
                assert!(
                    (sum * f64::from(power + 1) - 1.0).abs() < 1e-14,
                    "{points} points, power {power}"
                );
            }
        }
    }

    #[test]
    fn a_kink_is_integrated_without_a_knot() {
        let integral = super::integrate(&mut |x| (x - 0.3).abs(), &[0.0, 1.0]);
        assert!((integral - 0.29).abs() < 1e-10);
    }
}
