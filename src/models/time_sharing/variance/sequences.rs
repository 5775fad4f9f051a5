//! Convolutions of a long sequence with one of a term for each pass.

use crate::math::{
    fft,
    linear::{add_multiple, dot},
};

/// Up to this many terms that are not 0, sums are taken directly.
const FEW_TERMS: usize = 512;
/// Where there are more, this is how many of the largest still are.
const LEADING_TERMS: usize = 48;

/// Σ_j `short`_j·`long`_(t−j), for every t that has a term.
pub fn convolve(short: &[f64], long: &[f64]) -> Vec<f64> {
    let mut sums = vec![0.0; short.len() + long.len() - 1];
    let terms = || short.iter().enumerate().filter(|(_, term)| **term != 0.0);
    if terms().count() <= FEW_TERMS {
        terms().for_each(|(j, &term)| add_multiple(&mut sums[j..], term, long));
        return sums;
    }
    // A transform rounds relative to its largest term, so the few that dwarf the rest are kept out of it.
    let mut sizes: Vec<f64> = short.iter().map(|term| term.abs()).collect();
    let cutoff = *sizes.select_nth_unstable_by(LEADING_TERMS, |a, b| b.total_cmp(a)).1;
    let leading = terms().filter(|(_, term)| term.abs() > cutoff);
    leading.for_each(|(j, &term)| add_multiple(&mut sums[j..], term, long));
    let rest: Vec<f64> = short.iter().map(|&x| if x.abs() > cutoff { 0.0 } else { x }).collect();
    let length = (2 * short.len()).next_power_of_two();
    let spectrum = fft::spectrum(&rest, length);
    let block = length + 1 - short.len();
    for (index, part) in long.chunks(block).enumerate() {
        let mut product = fft::spectrum(part, length);
        product.iter_mut().zip(&spectrum).for_each(|(x, y)| *x *= y);
        fft::inverse(&mut product);
        sums[index * block..].iter_mut().zip(product).for_each(|(sum, x)| *sum += x.re);
    }
    sums
}

/// The sequence u_0 = 1, u_t = Σ_j A_j·u_(t−j), with j from 1.
pub struct Renewal<'a> {
    shares: &'a [f64],
    pub terms: Vec<f64>,
}

impl<'a> Renewal<'a> {
    pub fn new(shares: &'a [f64]) -> Self {
        Self { shares, terms: vec![1.0] }
    }

    /// Makes it at least so long.
    pub fn extend_to(&mut self, count: usize) {
        let passes = self.shares.len();
        while self.terms.len() < count {
            let known = self.terms.len();
            let span = self.terms.len().min(passes);
            if span <= FEW_TERMS {
                self.extend_directly();
                continue;
            }
            // What the known terms add to each later one starts a renewal of its own there.
            let inherited = convolve(self.shares, &self.terms[known - span..]);
            let next = convolve(&inherited[span - 1..][..span], &self.terms[..span]);
            self.terms.extend(next[..span].iter().map(|term| term.max(0.0)));
        }
    }

    fn extend_directly(&mut self) {
        let reversed: Vec<f64> = self.shares.iter().take(2 * FEW_TERMS).rev().copied().collect();
        for t in self.terms.len()..self.terms.len() + reversed.len().min(FEW_TERMS) {
            let span = t.min(reversed.len());
            let term = dot(&reversed[reversed.len() - span..], &self.terms[t - span..]);
            // Subnormal numbers are slow.
            self.terms.push(if term < 1e-200 { 0.0 } else { term });
        }
    }
}
