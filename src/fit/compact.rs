//! Many values to a few that keep the moments and the tail.
//!
//! The values are cut into groups, ever smaller toward the tail. Each group becomes the two points of
//! its own Gauss quadrature rule, which lie within it and have its weight and first three moments.

use serde_json::{Value, json};

use crate::{
    files::measured::{
        Weighted, average, mean_and_deviation, quantile_index, sort_and_join, total_weight,
    },
    report::format::rounded,
};

/// Data with no more different values than this is kept as it is.
const KEPT_WHOLE: usize = 64;

/// The shares of the weight at which groups end, beside the percentiles that are kept.
const CUTS: [f64; 21] = [
    0.03, 0.1, 0.18, 0.26, 0.34, 0.42, 0.58, 0.66, 0.74, 0.8, 0.85, 0.93, 0.97, 0.98, 0.995, 0.998,
    0.9997, 0.9999, 0.99999, 0.999999, 0.9999999,
];

/// A `discrete` distribution with the moments of `values`, their maximum, and their percentiles at
/// these `probabilities`.
pub fn discrete(values: &[Weighted], probabilities: &[f64]) -> Value {
    let (mean, deviation) = mean_and_deviation(values);
    let (mut points, digits) = if values.len() <= KEPT_WHOLE {
        (values.to_vec(), 12)
    } else {
        // A narrow spread lies in later digits.
        let narrowness = (mean / deviation).log10().clamp(0.0, 8.0) as usize;
        (grouped(values, probabilities), 7 + narrowness)
    };
    points.iter_mut().for_each(|point| point.value = rounded(point.value, digits));
    sort_and_join(&mut points);
    let short = |x: f64| if x.fract() == 0.0 && x < 1e15 { json!(x as u64) } else { json!(x) };
    let weight = |x: f64| short(if x.fract() == 0.0 { x } else { rounded(x, 7) });
    json!({
        "kind": "discrete",
        "values": points.iter().map(|point| short(point.value)).collect::<Value>(),
        "weights": points.iter().map(|point| weight(point.weight)).collect::<Value>(),
    })
}

fn grouped(values: &[Weighted], probabilities: &[f64]) -> Vec<Weighted> {
    // A measured maximum is kept. The end of an assumed tail is not: it would only slow the solvers.
    let last = values.len() - 1;
    let maximum = (values[last].weight > 1e-10 * total_weight(values)).then_some(last);
    let kept = probabilities.iter().map(|&p| quantile_index(values, p)).chain(maximum);
    let mut edges: Vec<usize> = kept.flat_map(|index| [index, index + 1]).collect();
    edges.extend(CUTS.map(|share| quantile_index(values, share) + 1));
    edges.extend([0, values.len()]);
    edges.sort_unstable();
    edges.dedup();
    edges.windows(2).flat_map(|edge| two_points(&values[edge[0]..edge[1]])).collect()
}

fn two_points(group: &[Weighted]) -> Vec<Weighted> {
    let [first, _, .., last] = group else { return group.to_vec() };
    let weight = total_weight(group);
    let (mean, deviation) = mean_and_deviation(group);
    let skew = average(group, |x| ((x - mean) / deviation).powi(3));
    if !skew.is_finite() {
        return vec![Weighted { value: mean, weight }];
    }
    // In deviations from the mean, the points are the roots of z² − skew·z − 1.
    let far = (skew + skew.hypot(2.0).copysign(skew)) / 2.0;
    let point = |z: f64| Weighted {
        value: (mean + z * deviation).clamp(first.value, last.value),
        weight: weight / (1.0 + z * z),
    };
    vec![point(far), point(-1.0 / far)]
}
