//! The named family that is nearest to the data.

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::{
    distribution::Distribution,
    math::roots::brent,
    report::format::{figure, percent, rounded},
};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "wasm", derive(schemars::JsonSchema))]
pub struct Family {
    /// As a scenario writes it.
    #[cfg_attr(feature = "wasm", schemars(schema_with = "crate::report::named::distribution"))]
    pub distribution: Value,
    /// The most by which its share of times below any value differs from the data's: the
    /// Kolmogorov–Smirnov distance.
    pub gap: f64,
    /// How well it fits, in a sentence.
    pub summary: String,
}

/// The best of the families that have the data's mean and, since waits depend on it, about its cv.
pub fn best(data: &Distribution, mean: f64, cv: f64) -> Option<(Family, Distribution)> {
    let short = |x: f64| rounded(x, 6);
    // The cv that a scenario may give these families.
    let allowed = cv.clamp(1e-3, 100.0);
    let half_width = 3f64.sqrt() * cv * mean;
    let with_cv = |kind: &str| json!({"kind": kind, "mean": short(mean), "cv": short(allowed)});
    let candidates = [
        json!({"kind": "exponential", "mean": short(mean)}),
        json!({"kind": "constant", "value": mean}),
        with_cv("lognormal"),
        with_cv("gamma"),
        json!({"kind": "uniform", "min": short(mean - half_width), "max": short(mean + half_width)}),
        pareto(data, mean),
    ];
    // Those whose parameters are out of range drop out here.
    let judged = candidates.into_iter().filter_map(|json| {
        let law = Distribution::from_json(&json).ok()?;
        let own = law.variance().sqrt() / mean;
        ((own - allowed).abs() <= 0.1 * allowed + 1e-3).then(|| (gap(data, &law), json, law))
    });
    // A later, less plain family has to be clearly better.
    let (gap, distribution, law) =
        judged.reduce(|best, next| if next.0 < best.0 - 0.005 { next } else { best })?;
    let tail_ratio = law.tail_inverse(0.01) / data.tail_inverse(0.01);
    let tail_error = tail_ratio.ln().abs();
    let grade = match () {
        () if gap < 0.03 && tail_error < 0.1 => "close",
        () if gap < 0.1 && tail_error < 0.3 => "rough",
        () => "poor",
    };
    let mut summary = format!(
        "A {grade} fit: its share of times below any value is within {} of the data's",
        percent((1000.0 * gap).ceil() / 1000.0)
    );
    if tail_ratio.is_finite() {
        summary += &format!(", and its 99th percentile is {} times theirs", figure(tail_ratio));
    }
    Some((Family { distribution, gap, summary: summary + "." }, law))
}

/// The bounded Pareto law with the data's range and mean, or null.
fn pareto(data: &Distribution, mean: f64) -> Value {
    let min = rounded(data.min(), 6);
    let max = rounded(data.max(), 6);
    let with =
        |shape: f64| json!({"kind": "bounded-pareto", "min": min, "max": max, "shape": shape});
    let excess =
        |shape: f64| Distribution::from_json(&with(shape)).map_or(0.0, |law| law.mean() - mean);
    if excess(0.01) > 0.0 && excess(100.0) < 0.0 {
        with(rounded(brent(excess, 0.01, 100.0), 6))
    } else {
        Value::Null
    }
}

/// The largest difference between the tails, to within 0.001.
fn gap(data: &Distribution, law: &Distribution) -> f64 {
    let mut above = 1.0;
    let mut checked = 2.0;
    let mut gap = 0f64;
    for atom in data.atoms() {
        let before = above;
        above -= atom.probability;
        if checked - above > 0.001 {
            checked = above;
            gap = gap.max((law.tail(atom.value) - above).abs());
            gap = gap.max((law.tail(atom.value.next_down().max(0.0)) - before).abs());
        }
    }
    gap.min(1.0)
}
