//! Special functions, each accurate far into its tail.

use std::f64::consts::{SQRT_2, TAU};

use super::roots::invert_tail;

/// (1 − e^(−gt))/g, the integral of e^(−gx) over [0, t]. It is t at g = 0.
pub fn decay_integral(g: f64, t: f64) -> f64 {
    if g == 0.0 { t } else { -(-g * t).exp_m1() / g }
}

/// P(Z > z) for a standard normal Z.
pub fn normal_tail(z: f64) -> f64 {
    libm::erfc(z / SQRT_2) / 2.0
}

/// The z with P(Z > z) = `tail`.
pub fn normal_tail_inverse(tail: f64) -> f64 {
    SQRT_2 * statrs::function::erf::erfc_inv(2.0 * tail)
}

/// The t with P(|T| ≤ t) = `confidence`, for Student's T with `freedom` degrees of freedom.
pub fn student_critical(freedom: f64, confidence: f64) -> f64 {
    let outside = |t: f64| {
        statrs::function::beta::checked_beta_reg(freedom / 2.0, 0.5, freedom / (freedom + t * t))
            .unwrap_or(0.0)
    };
    invert_tail(outside, 1.0 - confidence, 2.0)
}

/// ln(x^k e^(−x) / Γ(k + 1)): for whole k, the logarithm of a Poisson probability with mean x.
///
/// For large k the three terms nearly cancel, so Stirling's series takes them together.
pub fn ln_poisson(k: f64, x: f64) -> f64 {
    if k == 0.0 {
        return -x;
    }
    if k < 50.0 || x < k / 2.0 {
        return k * x.ln() - x - libm::lgamma(k + 1.0);
    }
    let excess = (x - k) / k;
    let square = k * k;
    let stirling = (1.0 / 12.0 - (1.0 / 360.0 - 1.0 / (1260.0 * square)) / square) / k;
    k * (excess.ln_1p() - excess) - (TAU * k).ln() / 2.0 - stirling
}

/// The regularized incomplete gamma functions (P(a, x), Q(a, x)), for a > 0.
///
/// The smaller is computed directly (Abramowitz and Stegun 6.5.29 and 6.5.31). Unlike those of
/// statrs, they stay right for tiny x, where a gamma law with a large cv has most of its mass.
pub fn incomplete_gamma(a: f64, x: f64) -> (f64, f64) {
    if x <= 0.0 {
        return (0.0, 1.0);
    }
    if x == f64::INFINITY {
        return (1.0, 0.0);
    }
    let front = ln_poisson(a, x).exp();
    if x < a + 1.0 {
        let mut term = 1.0;
        let mut sum = 1.0;
        let mut k = a;
        while term > 1e-17 * sum {
            k += 1.0;
            term *= x / k;
            sum += term;
        }
        let lower = (front * sum).min(1.0);
        return (lower, 1.0 - lower);
    }
    // The continued fraction, by Lentz's method.
    let mut b = x + 1.0 - a;
    let mut c = f64::MAX;
    let mut d = 1.0 / b;
    let mut fraction = d;
    for i in 1..100_000 {
        let numerator = -f64::from(i) * (f64::from(i) - a);
        b += 2.0;
        d = 1.0 / (numerator * d + b);
        c = b + numerator / c;
        fraction *= c * d;
        if (c * d - 1.0).abs() < 4e-16 {
            break;
        }
    }
    let upper = front * a * fraction;
    (1.0 - upper, upper)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn incomplete_gamma_matches_sums_of_poisson_terms() {
        for (a, x) in [(1, 0.3f64), (3, 40.0), (80, 60.0), (80, 100.0)] {
            let sum: f64 =
                (0..a).map(|k| (1..=k).fold((-x).exp(), |term, i| term * x / f64::from(i))).sum();
            assert!((incomplete_gamma(f64::from(a), x).1 / sum - 1.0).abs() < 1e-12, "{a} {x}");
        }
    }

    #[test]
    fn critical_values_match_the_tables() {
        assert!((student_critical(19.0, 0.95) - 2.093024).abs() < 1e-6);
        assert!((student_critical(1.0, 0.99) - 63.65674).abs() < 1e-4);
        assert!((normal_tail_inverse(0.025) - 1.959964).abs() < 1e-6);
    }
}
