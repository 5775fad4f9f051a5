//! A distribution from the few percentiles that a dashboard shows.
//!
//! Against the normal score z of its probability, the logarithm of a lognormal time is a straight line.
//! Here it is straight from each percentile to the next, and goes on straight beyond the outer ones.

use serde::{Deserialize, Serialize};

use super::{
    Format, TimeUnit,
    measured::{Measured, USUAL_PROBABILITIES, Weighted},
    options::{Reading, Stop},
};
use crate::{
    input::{
        limits::{LARGEST, SMALLEST},
        show_number,
    },
    math::special::{normal_tail, normal_tail_inverse},
    report::format::significant,
};

/// The least time at or below which this share of the times lies.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "wasm", derive(schemars::JsonSchema))]
pub struct Percentile {
    /// Between 0 and 1.
    pub probability: f64,
    pub value: f64,
}

const MOST: usize = 30;

/// Values that have these percentiles. A `mean` stands in for a missing second one.
pub(crate) fn through(
    percentiles: &[Percentile],
    mean: Option<f64>,
    unit: Option<TimeUnit>,
) -> Reading<Measured> {
    let given = checked(percentiles)?;
    let mut knots: Vec<(f64, f64)> =
        given.iter().map(|it| (score(it.probability), it.value)).collect();
    match (&given[..], mean) {
        ([_, _, ..], _) => {}
        ([only], Some(mean)) => {
            knots.push((knots[0].0 + 1.0, only.value * sigma_for(only, mean)?.exp()));
        }
        _ => {
            return Err(Stop::refuse(
                "a distribution takes at least two percentiles, such as \"median 20 ms, p99 300 ms\"",
            ));
        }
    }
    let probabilities = with_usual(&given);
    let shape = if knots.len() == 2 { "a lognormal law" } else { "lognormal pieces" };
    let warning = format!(
        "Percentiles do not fix a distribution. This one is {shape} through the given figures, so its \
         cv and its far tail are assumed, not measured."
    );
    let values = on_grid(&knots, &probabilities);
    Ok(Measured {
        unit,
        probabilities,
        warnings: vec![warning],
        ..Measured::new(Format::Percentiles, values)
    })
}

/// The probabilities of these percentiles and of the usual ones, in rising order.
pub(crate) fn with_usual(given: &[Percentile]) -> Vec<f64> {
    let mut probabilities: Vec<f64> =
        given.iter().map(|it| it.probability).chain(USUAL_PROBABILITIES).collect();
    probabilities.sort_by(f64::total_cmp);
    probabilities.dedup();
    probabilities
}

pub(crate) fn score(probability: f64) -> f64 {
    normal_tail_inverse(1.0 - probability)
}

fn name(percentile: &Percentile) -> String {
    format!("p{}", significant(100.0 * percentile.probability, 9, true))
}

/// The percentiles in rising order, each once.
pub(crate) fn checked(percentiles: &[Percentile]) -> Reading<Vec<Percentile>> {
    let mut given = percentiles.to_vec();
    given.sort_by(|a, b| a.probability.total_cmp(&b.probability));
    given.dedup();
    if given.len() > MOST {
        return Err(Stop::refuse(format!("there are more percentiles than the limit of {MOST}")));
    }
    for it in &given {
        let rule = match it.value {
            _ if !(1e-6..=1.0 - 1e-7).contains(&it.probability) => {
                "a percentile must lie from p0.0001 to p99.99999"
            }
            ..0.0 => "a time cannot be negative",
            SMALLEST..=LARGEST => continue,
            _ => "it must be from 1e-15 to 1e15",
        };
        return Err(Stop::refuse(format!("{} is {}, but {rule}", name(it), show_number(it.value))));
    }
    let clash =
        |[a, b]: &&[Percentile; 2]| a.value > b.value || b.probability - a.probability < 1e-9;
    if let Some([low, high]) = given.array_windows().find(clash) {
        return Err(Stop::refuse(format!(
            "{} is {} and {} is {}, but a percentile has one value, and a higher one cannot be less",
            name(low),
            show_number(low.value),
            name(high),
            show_number(high.value)
        )));
    }
    Ok(given)
}

/// The least deviation σ of ln X with which a lognormal X has this percentile and mean: a root of
/// σ²/2 − zσ + ln(value/mean), where z is the percentile's score.
pub(crate) fn sigma_for(percentile: &Percentile, mean: f64) -> Reading<f64> {
    let z = score(percentile.probability);
    let root = (z * z - 2.0 * (percentile.value / mean).ln()).sqrt();
    [z - root, z + root].into_iter().find(|sigma| (0.0..100.0).contains(sigma)).ok_or_else(|| {
        Stop::refuse(format!(
            "no lognormal law has a mean of {} and a {} of {}: give a second percentile",
            show_number(mean),
            name(percentile),
            show_number(percentile.value)
        ))
    })
}

/// The law through the `knots`, each a score and a time, with a value at each of the `probabilities`.
fn on_grid(knots: &[(f64, f64)], probabilities: &[f64]) -> Vec<Weighted> {
    let time = |z: f64| {
        let next = knots.partition_point(|knot| knot.0 <= z).clamp(1, knots.len() - 1);
        let ((from, low), (to, high)) = (knots[next - 1], knots[next]);
        low * (high / low).powf((z - from) / (to - from))
    };
    let timed = |it: Weighted| Weighted { value: time(it.value), ..it };
    normal_grid(probabilities).into_iter().map(timed).collect()
}

/// The normal law as closely spaced scores, among them those of the `probabilities`.
pub(crate) fn normal_grid(probabilities: &[f64]) -> Vec<Weighted> {
    const STEP: f64 = 0.002;
    const REACH: f64 = 8.0;
    let stops: Vec<f64> = [-REACH]
        .into_iter()
        .chain(probabilities.iter().map(|&p| score(p)))
        .chain([REACH])
        .collect();
    let between = |&[from, to]: &[f64; 2]| {
        let steps = ((to - from) / STEP).ceil();
        (0..steps as u32).map(move |i| from + (to - from) * f64::from(i) / steps)
    };
    let scores: Vec<f64> = stops.array_windows().flat_map(between).collect();
    let weighted = |&[before, z, after]: &[f64; 3]| {
        let low = (before + z) / 2.0;
        let high = (z + after) / 2.0;
        // Taken in the nearer tail, where the difference keeps its digits.
        let (near, far) = if z > 0.0 { (low, high) } else { (-high, -low) };
        Weighted { value: z, weight: 100.0 * (normal_tail(near) - normal_tail(far)) }
    };
    scores.array_windows().map(weighted).collect()
}
