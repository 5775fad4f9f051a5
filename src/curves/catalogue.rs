//! The figures that a model asks for.

use std::sync::Arc;

use serde_json::Value;

use super::{
    feed::{Feed, Step, Subject, shortened, steps},
    figure::{ChartPlan, Origin, untitled, whose},
};
use crate::{
    present::{ChartSpec, Lines, Source, Sweep},
    report::ALL,
    scenario::{Scenario, pointer},
    study::apply,
};

/// The replications at each simulated point of a curve, and their arrivals. They only check the line.
const REPLICATIONS: u32 = 8;
const ARRIVALS: u64 = 20_000;

/// A scenario's charts, for the `chosen` class where they show only one.
pub(super) fn figures(scenario: &Scenario, chosen: &str) -> Vec<ChartPlan> {
    let mut feeds: Vec<Arc<Feed>> = Vec::new();
    let mut curve = |feed: Feed| {
        let slot = feeds.iter().position(|known| **known == feed).unwrap_or_else(|| {
            feeds.push(feed.into());
            feeds.len() - 1
        });
        Origin::Curve { slot, feed: feeds[slot].clone() }
    };
    let figure = |spec: ChartSpec| {
        let has_classes = scenario.summary.classes.len() > 1;
        let (class, follows_class) = match spec.lines {
            Lines::ChosenClass if has_classes && scenario.policies.len() == 1 => (None, false),
            Lines::ChosenClass if has_classes => (Some(chosen), true),
            Lines::ChosenClass | Lines::Policies => (Some(ALL), false),
        };
        let (origin, breakdown) = match spec.source {
            Source::Report => (Origin::Report, None),
            Source::Breakdown(breakdown) => (Origin::Report, Some(breakdown)),
            Source::Tail(time) => (Origin::Tail(time), None),
            Source::Sweep(sweep) => (curve(feed_of_sweep(scenario, sweep)), None),
            Source::Sizes(sizes) => (curve(feed_of_sizes(scenario, sizes)), None),
        };
        ChartPlan {
            id: spec.id,
            title: spec.title.replace("{}", &whose(class)),
            origin,
            breakdown,
            metric: spec.metric,
            at: spec.at,
            also: Vec::new(),
            family: Vec::new(),
            variable: spec.variable,
            x_metric: spec.x_metric,
            class: class.map(str::to_owned),
            follows_class,
        }
    };
    scenario.model.charts(&scenario.outline()).into_iter().map(figure).collect()
}

/// The feed does not depend on the present value of what varies, so moving that computes nothing.
fn feed_of_sweep(scenario: &Scenario, sweep: Sweep) -> Feed {
    let mut document = shortened(scenario, REPLICATIONS, ARRIVALS);
    if !scenario.simulation.has_given_length {
        // Each point then chooses its own, within the small budget of a curve.
        pointer::set(&mut document, "/simulation/arrivals", Value::Null);
    }
    for (place, value) in sweep.edits {
        pointer::set(&mut document, &place, value);
    }
    let middle = sweep.simulated[sweep.simulated.len() / 2];
    let neutral = Scenario::from_json(document.clone())
        .and_then(|scenario| apply(&scenario, std::slice::from_ref(&sweep.vary), middle))
        .ok()
        .filter(|neutral| Scenario::from_json(neutral.clone()).is_ok());
    Feed {
        document: untitled(neutral.unwrap_or(document)),
        steps: [steps(&sweep.solved, false), steps(&sweep.simulated, true)].concat(),
        subject: Subject::Sweep { vary: sweep.vary, metrics: sweep.metrics },
    }
}

fn feed_of_sizes(scenario: &Scenario, sizes: Vec<f64>) -> Feed {
    Feed {
        document: untitled(scenario.as_json().clone()),
        subject: Subject::Sizes(sizes),
        steps: vec![Step { x: 0.0, simulate: false }],
    }
}
