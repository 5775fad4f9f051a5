//! What the `slotted` model says about a scenario.

use serde_json::json;

use super::{parameters::Slotted, verdict};
use crate::{
    input::{Node, Result, Unit},
    model::Model,
    present::{
        ChartSpec, Column, Columns, Conventions, Diagram, Figures, Kink, KnobHint, LoadControl,
        Outline, Parts, Place, Source, Summary, Sweep, Variable, Varied, Verdict, spaced,
    },
    report::Quantity::*,
};

pub const CONVENTIONS: Conventions = Conventions {
    time_unit: "slots",
    has_whole_times: true,
    load: LoadControl::Fixed { of: "the slots" },
    usual_input: "close_time",
    sliders: &["/close_time/value", "/vacation/value"],
    usual_knobs: &["/close_time/value"],
    class_quantities: &[Wait, Sojourn, Utilization],
    ..Conventions::USUAL
};

fn wait_against_sleep(scenario: &Outline) -> ChartSpec {
    let close_time = scenario.document.get("close_time").value();
    let now = close_time["value"].as_f64();
    let typical = now.or(close_time["mean"].as_f64()).unwrap_or(1.0);
    let longest = 10f64.powf((4.0 * typical).log10().ceil().clamp(3.0, 9.0));
    let mut solved: Vec<f64> =
        [0.0].into_iter().chain(spaced(1.0, longest, 46, true)).map(f64::round).collect();
    solved.dedup();
    let simulated = solved.iter().copied().step_by(5).collect();
    let sweep = Sweep {
        edits: vec![("/close_time".to_owned(), json!({"kind": "constant", "value": 0}))],
        ..Sweep::new("/close_time/value", &[Wait, VacationFraction], solved, simulated)
    };
    let chart = ChartSpec::new(
        "sleep",
        "What sleep costs, as the idle timer varies",
        Source::Sweep(sweep),
        Wait,
        Variable::linear("Idle timer", Unit::Time, now),
    );
    ChartSpec { x_metric: Some(VacationFraction.mean()), ..chart }
}

impl Model for Slotted {
    fn summary(&self, scenario: &Node) -> Result<Summary> {
        let given = ["high", "normal"].into_iter().filter(|key| scenario.find(key).is_some());
        let classes: Vec<String> = given.map(str::to_owned).collect();
        let summary = Summary::new(self.load(), self.mean_job_time(), Wait);
        Ok(Summary {
            main_class: classes.first().cloned().unwrap_or(summary.main_class),
            classes,
            sign_of_instability: (self.load() >= 1.0 - 1e-9).then_some(QueueLength),
            ..summary
        })
    }

    fn columns(&self, scenario: &Outline) -> Vec<Column> {
        Columns::new(scenario).time(Wait).means(&[Utilization, VacationFraction]).finish()
    }

    fn charts(&self, scenario: &Outline) -> Vec<ChartSpec> {
        vec![wait_against_sleep(scenario), ChartSpec::tail("How long messages wait", Wait)]
    }

    fn verdict(&self, figures: &Figures) -> Verdict {
        verdict::sentences(figures).into_iter().collect()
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

    fn knob_hint(&self, _: &Outline, _: &Place) -> KnobHint {
        KnobHint::default()
    }

    fn kinks(&self, _: &Outline, _: &Varied) -> Vec<Kink> {
        Vec::new()
    }
}
