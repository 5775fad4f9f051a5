//! Power series in two variables, z − 1 and x − 1, cut off after total degree 4.

use std::ops::{Add, Mul, Sub};

pub const TERMS: usize = 5;

/// Entry `[i][j]` is the coefficient of (z − 1)^i (x − 1)^j.
#[derive(Clone, Copy, Default)]
pub struct PowerSeries(pub [[f64; TERMS]; TERMS]);

impl PowerSeries {
    fn from_fn(f: impl Fn(usize, usize) -> f64) -> Self {
        Self(std::array::from_fn(|i| {
            std::array::from_fn(|j| if i + j < TERMS { f(i, j) } else { 0.0 })
        }))
    }

    pub fn constant(value: f64) -> Self {
        Self::in_x(&[value])
    }

    /// The series in x − 1 alone that starts with these coefficients.
    pub fn in_x(coefficients: &[f64]) -> Self {
        Self::from_fn(|i, j| coefficients.get(j).filter(|_| i == 0).copied().unwrap_or(0.0))
    }

    pub fn z() -> Self {
        Self::from_fn(|i, j| f64::from(i < 2 && j == 0))
    }

    /// The series less its constant term.
    pub fn rise(self) -> Self {
        Self::from_fn(|i, j| if i + j == 0 { 0.0 } else { self.0[i][j] })
    }

    /// f of this series, whose constant term is 1. `outer` holds the coefficients of f around 1.
    pub fn into_function(self, outer: &[f64; TERMS]) -> Self {
        let rise = self.rise();
        outer.iter().rev().fold(Self::default(), |sum, &term| sum * rise + Self::constant(term))
    }

    /// (f(a) − f(b))/(a − b), to degree 3, for series a and b whose constant terms are 1.
    pub fn divided_difference(outer: &[f64; TERMS], a: Self, b: Self) -> Self {
        // Horner's rule at a, run alongside Horner's rule at b on its partial sums.
        let mut partial = Self::default();
        let mut sum = Self::default();
        for &term in outer[1..].iter().rev() {
            partial = partial * a.rise() + Self::constant(term);
            sum = sum * b.rise() + partial;
        }
        sum
    }

    /// The derivative by x.
    pub fn slope(self) -> Self {
        Self::from_fn(|i, j| self.0[i].get(j + 1).map_or(0.0, |term| term * (j + 1) as f64))
    }

    /// The quotient, to degree 3, of two series in x − 1 alone that both vanish at x = 1.
    pub fn cancelled_quotient(self, divisor: Self) -> Self {
        let above = &self.0[0][1..];
        let below = &divisor.0[0][1..];
        let mut quotient = [0.0; TERMS - 1];
        for k in 0..quotient.len() {
            let known: f64 = (0..k).map(|j| quotient[j] * below[k - j]).sum();
            quotient[k] = (above[k] - known) / below[0];
        }
        Self::in_x(&quotient)
    }
}

impl Add for PowerSeries {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self::from_fn(|i, j| self.0[i][j] + other.0[i][j])
    }
}

impl Sub for PowerSeries {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self::from_fn(|i, j| self.0[i][j] - other.0[i][j])
    }
}

impl Mul<f64> for PowerSeries {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self::from_fn(|i, j| self.0[i][j] * factor)
    }
}

impl Mul for PowerSeries {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        Self::from_fn(|i, j| {
            let row = |k: usize| (0..=j).map(|l| self.0[k][l] * other.0[i - k][j - l]).sum::<f64>();
            (0..=i).map(row).sum()
        })
    }
}
