//! The presentation of a model whose `classes` of jobs share a server of some `speed`, in slices.

mod kinks;
mod verdict;

pub use kinks::kinks;
use serde_json::Value;
pub use verdict::verdict;

use super::{ChartSpec, Column, Columns, KnobHint, Outline, Place, Span, Summary, Sweep};
use crate::{
    distribution::Distribution,
    input::{Node, Result, Unit, class_names},
    report::Quantity,
};

/// Charts open on the class with the shortest jobs.
pub fn summary(scenario: &Node, load: f64, mean_job_time: f64) -> Result<Summary> {
    let classes = class_names(&scenario.get("classes"))?;
    let means: Vec<f64> = sizes(scenario).iter().map(Distribution::mean).collect();
    let shortest = (0..means.len()).min_by(|&a, &b| means[a].total_cmp(&means[b]));
    Ok(Summary {
        main_class: classes[shortest.unwrap_or(0)].clone(),
        classes,
        // Overhead can fill the server at any load.
        sign_of_instability: Some(Quantity::Delay),
        ..Summary::new(load, mean_job_time, Quantity::Delay)
    })
}

/// The distribution of each class's sizes.
pub fn sizes(scenario: &Node) -> Vec<Distribution> {
    let classes = scenario.get("classes").items();
    classes.iter().filter_map(|class| Distribution::read(&class.get("size")).ok()).collect()
}

/// The size units that are served in a time unit. The document need not be valid.
pub fn speed(document: &Value) -> f64 {
    document["speed"].as_f64().unwrap_or(1.0)
}

pub fn columns(scenario: &Outline) -> Vec<Column> {
    Columns::new(scenario)
        .time(Quantity::Delay)
        .means(&[Quantity::Utilization, Quantity::SaturationLoad])
        .finish()
}

pub fn delay_against_load(scenario: &Outline) -> ChartSpec {
    let load = scenario.summary.load;
    let sweep = Sweep::of_load(&[Quantity::Delay], load, &[1.0, 1.5, 2.0, 5.0]);
    ChartSpec::against_load("delay", "Mean delay{} against load", Quantity::Delay, &sweep, load)
}

pub fn knob_hint(scenario: &Outline, place: &Place) -> KnobHint {
    let job_size = scenario.summary.mean_job_time * speed(scenario.document.value());
    match (place.key(), place.value.filter(|&value| value > 0.0)) {
        ("speed", Some(now)) => Span::linear(now / 2.0, 4.0 * now).into(),
        ("quantum", None) => Span::logarithmic(job_size / 10.0, 10.0 * job_size).into(),
        (_, None) if place.unit == Unit::Size => {
            Span::linear(0.0, job_size.max(2.0 * f64::from(place.range.whole))).into()
        }
        _ => KnobHint::default(),
    }
}
