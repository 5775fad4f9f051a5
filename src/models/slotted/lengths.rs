//! The probabilities of a queue's length, by a Fourier transform of its generating function on a circle.

use std::f64::consts::PI;

use num_complex::Complex64;

use crate::math::fft;

const POINTS_PER_LENGTH: usize = 8;
/// The coefficient that lies a whole circle of points further leaks into each by this factor.
const ALIASING: f64 = 1e-14;

/// The first `count` probabilities of a queue length with this generating function of x − 1.
pub fn queue_probabilities(
    generating: &dyn Fn(Complex64) -> Complex64,
    count: usize,
) -> Option<Vec<f64>> {
    // The points straddle the real axis, on which the formulas have points that are 0/0. The lower half
    // of the circle mirrors the upper.
    let length = (POINTS_PER_LENGTH * count).next_power_of_two();
    let points = length as f64;
    let logarithm =
        |k: usize| Complex64::new(ALIASING.ln() / points, PI * (2 * k + 1) as f64 / points);
    let mut values: Vec<_> =
        (0..length / 2).map(|k| generating(logarithm(k).exp() - 1.0)).collect();
    if !values.iter().all(|value| value.is_finite()) {
        return None;
    }
    values.resize(length, Complex64::ZERO);
    fft::forward(&mut values);
    let probability = |n: usize| (values[n] * (-logarithm(0) * n as f64).exp()).re * 2.0 / points;
    let above_noise = |probability: f64| if probability < 1e-13 { 0.0 } else { probability };
    Some((0..count).map(probability).map(above_noise).collect())
}
