//! What the `time-sharing` model says about a scenario.

use super::parameters::TimeSharing;
use crate::{
    distribution::Distribution,
    input::{Node, Result, Unit},
    model::Model,
    present::{
        ChartSpec, Column, Conventions, Diagram, Figures, Kink, KnobHint, Lines, Outline, Parts,
        Place, Source, Summary, Variable, Varied, Verdict, classes, spaced,
    },
    report::Quantity::{self, *},
};

pub const CONVENTIONS: Conventions = Conventions {
    size_unit: |document, time| {
        // At speed 1 a size is a time.
        if classes::speed(document) == 1.0 { time } else { "units" }.to_owned()
    },
    sliders: &["/quantum", "/feedback"],
    usual_knobs: &["/quantum", "/quantum/0"],
    class_quantities: &[
        Wait,
        Delay,
        Sojourn,
        Service,
        QueueLength,
        WaitLightTrafficSlope,
        Utilization,
    ],
    ..Conventions::USUAL
};

/// Sizes that span the bulk of every class.
fn typical_sizes(laws: &[Distribution]) -> Vec<f64> {
    let large = laws.iter().map(|law| law.tail_inverse(0.02).max(law.mean()));
    let to = large.fold(0.0, f64::max) * 1.2;
    let small = laws.iter().map(|law| law.tail_inverse(0.8).max(law.mean() / 20.0));
    let from = small.fold(to / 10.0, f64::min) / 1.5;
    spaced(from.max(to * 1e-7), to, 160, true)
}

impl Model for TimeSharing {
    fn summary(&self, scenario: &Node) -> Result<Summary> {
        classes::summary(scenario, self.load(), self.mean_job_time())
    }

    fn columns(&self, scenario: &Outline) -> Vec<Column> {
        classes::columns(scenario)
    }

    fn charts(&self, scenario: &Outline) -> Vec<ChartSpec> {
        let by_size = ChartSpec::new(
            "size",
            "Who wins and who pays: delay against job size",
            Source::Sizes(typical_sizes(&classes::sizes(&scenario.document))),
            Quantity::Delay,
            Variable::logarithmic("Job size", Unit::Size, None),
        );
        vec![
            classes::delay_against_load(scenario),
            ChartSpec { lines: Lines::Policies, ..by_size },
            ChartSpec::tail("The tail of the wait{}", Wait),
        ]
    }

    fn verdict(&self, figures: &Figures) -> Verdict {
        classes::verdict(figures, "server")
    }

    fn diagram(&self, _: &Figures, _: usize) -> Option<Diagram> {
        None
    }

    fn bottleneck(&self, _: &Figures) -> Option<String> {
        None
    }

    fn parts(&self, _: usize) -> Option<Parts> {
        None
    }

    fn knob_hint(&self, scenario: &Outline, place: &Place) -> KnobHint {
        classes::knob_hint(scenario, place)
    }

    fn kinks(&self, scenario: &Outline, varied: &Varied) -> Vec<Kink> {
        classes::kinks(scenario, varied)
    }
}
