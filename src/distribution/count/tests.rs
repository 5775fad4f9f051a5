use rand::SeedableRng;

use super::*;
use crate::distribution::Random;

/// A mixture of every kind, and its probabilities written out term by term.
fn example() -> (Count, Vec<f64>) {
    let parts = vec![
        (0.3, Part::Constant(0)),
        (0.1, Part::Constant(2)),
        (0.1, Part::Constant(13)),
        (0.2, Part::Poisson(0.7)),
        (0.1, Part::Poisson(14.0)),
        (0.2, Part::Geometric(3.0)),
    ];
    let probability = |n: i32| {
        let poisson = |mean: f64| (1..=n).fold((-mean).exp(), |term, i| term * mean / f64::from(i));
        let geometric = if n == 0 { 0.0 } else { (2.0f64 / 3.0).powi(n - 1) / 3.0 };
        let constant = match n {
            0 => 0.3,
            2 | 13 => 0.1,
            _ => 0.0,
        };
        constant + 0.2 * poisson(0.7) + 0.1 * poisson(14.0) + 0.2 * geometric
    };
    (Count { parts }, (0..200).map(probability).collect())
}

#[test]
fn transforms_and_moments_match_the_sums_that_define_them() {
    let (count, probabilities) = example();
    let terms = || (0..).zip(&probabilities);
    let expect = |f: &dyn Fn(f64) -> f64| terms().map(|(n, p)| p * f(n.into())).sum::<f64>();
    let x = Complex64::new(-0.3, 0.9);
    let (value, slope) = count.generating(x - 1.0);
    assert!((value + 1.0 - terms().map(|(n, p)| p * x.powi(n)).sum::<Complex64>()).norm() < 1e-14);
    let derivative: Complex64 = terms().map(|(n, p)| p * f64::from(n) * x.powi(n - 1)).sum();
    assert!((slope - derivative).norm() < 1e-13);
    assert!(
        (count.binomial_moment(3) - expect(&|n| n * (n - 1.0) * (n - 2.0) / 6.0)).abs() < 1e-11
    );
    assert!((count.variance() - expect(&|n| (n - count.mean()).powi(2))).abs() < 1e-12);
    assert!((count.decay(0.4).0 - expect(&|n| (-0.4 * n).exp())).abs() < 1e-14);
    assert!((count.hazard() + probabilities[0].ln()).abs() < 1e-14);
    let (near_one, _) = count.generating(Complex64::new(-1e-20, 0.0));
    assert!((near_one.re / -1e-20 - count.mean()).abs() < 1e-13);
}

#[test]
fn each_sampler_follows_its_law() {
    let (count, probabilities) = example();
    let mut random = Random::seed_from_u64(1);
    let mut check = |sampler: CountSampler, weight: fn(f64) -> f64| {
        let weights: Vec<f64> =
            (0..).zip(&probabilities).map(|(n, p)| p * weight(n.into())).collect();
        let mut seen = [0.0; 200];
        (0..200_000).for_each(|_| seen[sampler.sample(&mut random) as usize] += 1.0);
        for n in 0..20 {
            let expected = 2e5 * weights[n] / weights.iter().sum::<f64>();
            assert!((seen[n] - expected).abs() <= 4.5 * expected.sqrt(), "{n}");
        }
    };
    check(count.sampler(), |_| 1.0);
    check(count.positive_sampler(), |n| n.min(1.0));
    check(count.length_biased_sampler(), |n| n);
}
