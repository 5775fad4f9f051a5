//! Fourier transforms and the products of power series that they speed up.

use std::cell::RefCell;

use num_complex::Complex64;
use rustfft::{Fft, FftDirection, algorithm::Radix4};

thread_local! {
    /// Plans by direction and log2 of the length. A general planner would double the worker's download.
    static PLANS: RefCell<[[Option<Radix4<f64>>; 32]; 2]> = const { RefCell::new([const { [const { None }; 32] }; 2]) };
}

fn transform(data: &mut [Complex64], direction: FftDirection) {
    let length = data.len();
    assert!(length.is_power_of_two(), "transforms take a power of two, not {length}");
    PLANS.with_borrow_mut(|plans| {
        plans[usize::from(direction == FftDirection::Inverse)][length.ilog2() as usize]
            .get_or_insert_with(|| Radix4::new(length, direction))
            .process(data);
    });
}

/// Replaces x by X_k = Σ x_j e^(−2πijk/n). The length n is a power of two.
pub fn forward(data: &mut [Complex64]) {
    transform(data, FftDirection::Forward);
}

/// Undoes [`forward`], the division by n included.
pub fn inverse(data: &mut [Complex64]) {
    transform(data, FftDirection::Inverse);
    let scale = 1.0 / data.len() as f64;
    data.iter_mut().for_each(|x| *x *= scale);
}

/// The transform of `terms`, padded with zeros to `length`.
pub fn spectrum(terms: &[f64], length: usize) -> Vec<Complex64> {
    let mut data: Vec<Complex64> = terms.iter().map(|&x| x.into()).collect();
    data.resize(length, Complex64::ZERO);
    forward(&mut data);
    data
}

/// The first `count` terms of the product of two power series.
pub fn multiply(a: &[f64], b: &[f64], count: usize) -> Vec<f64> {
    let (a, b) = (&a[..a.len().min(count)], &b[..b.len().min(count)]);
    let length = (a.len() + b.len()).max(count).next_power_of_two();
    let mut product = spectrum(a, length);
    product.iter_mut().zip(spectrum(b, length)).for_each(|(x, y)| *x *= y);
    inverse(&mut product);
    product[..count].iter().map(|x| x.re).collect()
}

/// The first `count` terms of 1/a, by Newton's doubling.
pub fn reciprocal(a: &[f64], count: usize) -> Vec<f64> {
    let mut known = vec![1.0 / a[0]];
    while known.len() < count {
        let next = (2 * known.len()).min(count);
        let mut correction = multiply(a, &known, next);
        correction.iter_mut().for_each(|x| *x = -*x);
        correction[0] += 2.0;
        known = multiply(&known, &correction, next);
    }
    known
}

#[cfg(test)]
mod tests {
    #[test]
    fn reciprocal_generates_the_fibonacci_numbers() {
        let terms = super::reciprocal(&[1.0, -1.0, -1.0], 7);
        for (term, expected) in terms.iter().zip([1.0, 1.0, 2.0, 3.0, 5.0, 8.0, 13.0]) {
            assert!((term - expected).abs() < 1e-12);
        }
    }
}
