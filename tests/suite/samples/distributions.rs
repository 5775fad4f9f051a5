//! The figures and the distributions, against the sorted times themselves.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use serde_json::json;
use sojourn::unstable::scenario::link::{self, Link};

use super::*;
use crate::support::{solve, value};

/// Seeded numbers above 0, up to 1.
pub fn uniforms(count: usize) -> Vec<f64> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    (0..count).map(|_| 1.0 - random.random::<f64>()).collect()
}

type Draw = fn(f64, f64) -> f64;

fn normal(u: f64, v: f64) -> f64 {
    (-2.0 * u.ln()).sqrt() * (std::f64::consts::TAU * v).cos()
}

/// Each with the family that should be named for it, if any fits.
const LAWS: [(Option<&str>, Draw); 8] = [
    (Some("exponential"), |u, _| -20.0 * u.ln()),
    (Some("gamma"), |u, v| -1e-9 * (u * v).ln()),
    (Some("lognormal"), |u, v| 3e9 * (0.8 * normal(u, v)).exp()),
    (Some("uniform"), |u, _| 5.0 + 10.0 * u),
    (Some("bounded-pareto"), |u, _| (1e-3 + 0.999 * u).powf(-1.0 / 1.2)),
    (None, |u, v| if v < 0.9 { 1.0 + u } else { 500.0 - 50.0 * u.ln() }),
    (None, |u, v| (3.0 * normal(u, v)).exp().floor()),
    (None, |u, _| 1e6 + u),
];

fn drawn(draw: Draw, count: usize) -> (Vec<f64>, Fit) {
    let mut times: Vec<f64> = uniforms(2 * count).chunks(2).map(|it| draw(it[0], it[1])).collect();
    let read = fit(times.iter().map(|time| format!("{time}\n")).collect::<String>());
    times.sort_by(f64::total_cmp);
    (times, read)
}

#[test]
fn the_compact_distribution_keeps_moments_percentiles_and_tail() {
    for ((_, draw), count) in LAWS.into_iter().flat_map(|law| [(law, 100), (law, 50_000)]) {
        let (times, read) = drawn(draw, count);
        let average =
            |f: &dyn Fn(f64) -> f64| times.iter().map(|&x| f(x)).sum::<f64>() / count as f64;
        let mean = average(&|x| x);
        assert_near(read.mean, mean, 1e-12);
        assert_near(read.cv, average(&|x| (x - mean).powi(2)).sqrt() / mean, 1e-8);
        for order in 1..=3 {
            assert_near(moment(&read, order), average(&|x| x.powi(order)), 2e-6);
        }
        for shown in &read.percentiles {
            let exact = times[(shown.probability * count as f64 - 1e-6).ceil() as usize - 1];
            assert_near(shown.value, exact, 2.5e-4);
            let beyond = 1.0 - shown.probability;
            assert!(tail(&read, exact * 1.0003) <= beyond * 1.00001, "{shown:?}");
            assert!(exact == 0.0 || tail(&read, exact * 0.9997) >= beyond * 0.99999, "{shown:?}");
        }
        assert_near(atoms(&read).last().unwrap().0, times[count - 1], 2.5e-4);
        assert!(atoms(&read).len() <= 70);
    }
}

#[test]
fn a_few_different_times_are_kept_as_they_are() {
    let read = fit("5\n0.25\n5\n0\n1e3\n");
    let expected =
        json!({"kind": "discrete", "values": [0, 0.25, 5, 1000], "weights": [1, 1, 2, 1]});
    assert_eq!(read.distribution, expected);
    let same = fit("0.1\n0.1\n0.1\n");
    assert_eq!((same.mean, same.cv, same.family.gap), (0.1, 0.0, 0.0));
    assert_eq!(same.family.distribution, json!({"kind": "constant", "value": 0.1}));
}

#[test]
fn the_family_that_made_the_times_is_named() {
    for (family, draw) in &LAWS[..7] {
        let found = drawn(*draw, 20_000).1.family;
        match family {
            Some(kind) => {
                assert_eq!(found.distribution["kind"], *kind);
                assert!(found.gap < 0.015 && found.summary.contains("close"), "{found:?}");
            }
            None => assert!(found.gap > 0.1 && found.summary.contains("poor"), "{found:?}"),
        }
    }
}

#[test]
fn the_picture_shows_the_three_tails() {
    let (times, read) = drawn(LAWS[0].1, 20_000);
    assert_eq!(read.tail.len(), 60);
    assert!(read.tail[0].data > 0.98 && read.tail[59].data == 0.0);
    for point in &read.tail {
        let above = times.iter().filter(|&&time| time > point.time).count() as f64 / 20_000.0;
        assert!(
            (point.data - above).abs() < 3e-4 && (point.discrete - above).abs() < 0.03,
            "{point:?}"
        );
        assert_near(point.family, (-point.time / read.mean).exp(), 1e-3);
    }
}

#[test]
fn the_result_gives_the_datas_wait_and_fits_a_link() {
    let (times, read) = drawn(LAWS[5].1, 50_000);
    let rate = 0.8 / read.mean;
    let scenario = json!({
        "model": "time-sharing", "quantiles": [], "policies": [{"kind": "fifo"}],
        "classes": [{"name": "requests", "rate": rate, "size": read.distribution}],
    });
    let second = times.iter().map(|time| time * time).sum::<f64>() / times.len() as f64;
    // The Pollaczek–Khinchine formula.
    assert_near(value(&solve(&scenario), "fifo", "all", "wait_mean"), rate * second / 0.4, 1e-5);
    assert!(link::encode(&Link { scenario, view: Value::Null }).len() < 1500);
}
