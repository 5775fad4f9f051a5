use rand::SeedableRng;
use serde_json::json;

use super::{Distribution, Random};

fn examples() -> Vec<Distribution> {
    [
        json!({"kind": "exponential", "mean": 3}),
        json!({"kind": "uniform", "min": 0, "max": 5}),
        json!({"kind": "uniform", "min": 100, "max": 100.001}),
        json!({"kind": "gamma", "mean": 2, "cv": 0.01}),
        json!({"kind": "gamma", "mean": 2, "cv": 0.3}),
        json!({"kind": "gamma", "mean": 2, "cv": 6}),
        json!({"kind": "lognormal", "mean": 20, "cv": 3}),
        json!({"kind": "bounded-pareto", "min": 1, "max": 1e4, "shape": 2}),
        json!({"kind": "bounded-pareto", "min": 1, "max": 1e9, "shape": 40}),
        json!({"kind": "mixture", "parts": [
            {"weight": 3, "of": {"kind": "discrete", "values": [4, 0, 4], "weights": [1, 2, 5]}},
            {"weight": 1, "of": {"kind": "exponential", "mean": 9}}]}),
    ]
    .iter()
    .map(|value| Distribution::from_json(value).unwrap())
    .collect()
}

#[track_caller]
fn assert_close(actual: f64, expected: f64, law: &Distribution) {
    assert!(
        (actual - expected).abs() <= 1e-8 * expected.abs(),
        "{actual} against {expected} for {law:?}"
    );
}

#[test]
fn closed_forms_equal_integrals_of_the_density() {
    for law in examples() {
        let mean = law.mean();
        let x = law.tail_inverse(0.1);
        for k in 0..=4 {
            assert_close(law.expect(|y| y.powi(k), &[]), law.moment(k), &law);
            assert_close(
                law.expect(|y| if y > x { y.powi(k) } else { 0.0 }, &[x]),
                law.moment_above(k, x),
                &law,
            );
        }
        assert_close(law.expect(|y| (y - mean).powi(2), &[]), law.variance(), &law);
        assert_close(law.expect(|y| y.min(x), &[x]) + law.excess(x), mean, &law);
        for (_, part) in law.parts() {
            assert_close(part.expect(&mut |y| y.min(x), &[x]), part.limited_mean(x), &law);
        }
        assert_close(law.scaled(7.0).moment(2), 49.0 * law.moment(2), &law);
    }
}

#[test]
fn draws_follow_the_tail() {
    let mut random = Random::seed_from_u64(1);
    for law in examples() {
        let sampler = law.sampler();
        let draws: Vec<f64> = (0..100_000).map(|_| sampler.sample(&mut random)).collect();
        for x in [0.6, 0.2, 0.01].map(|tail| law.tail_inverse(tail)) {
            let seen = draws.iter().filter(|&&y| y > x).count() as f64 / 1e5;
            let tail = law.tail(x);
            assert!(
                (seen - tail).abs() <= 4.5 * (tail * (1.0 - tail) / 1e5).sqrt(),
                "{seen} against {tail} for {law:?}"
            );
        }
    }
}

#[test]
fn a_quantile_on_the_edge_of_an_atom_is_that_atom() {
    let law = Distribution::from_json(
        &json!({"kind": "discrete", "values": [1, 2], "weights": [90, 10]}),
    )
    .unwrap();
    assert_eq!([0.5, 0.9, 0.91].map(|p| law.tail_inverse(1.0 - p)), [1.0, 1.0, 2.0]);
}
