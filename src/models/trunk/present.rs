//! What the `trunk` model says about a scenario.

use super::parameters::Trunk;
use crate::{
    input::{Node, Result, Unit},
    model::Model,
    present::{
        Breakdown, ChartSpec, Column, Conventions, Diagram, Figures, Kink, KnobHint, Lines,
        Outline, Parts, Place, Source, Span, Summary, Sweep, Variable, Varied, Verdict, classes,
    },
    report::{ALL, Quantity, format::rounded},
};

pub const CONVENTIONS: Conventions = Conventions {
    size_unit: |_, _| "bytes".to_owned(),
    sliders: &["/quantum"],
    rate_limits: &["access_speed"],
    usual_knobs: &["/quantum", "/quantum/0"],
    class_quantities: &[Quantity::Delay],
    ..Conventions::USUAL
};

fn delay_against_access_speed(scenario: &Outline) -> ChartSpec {
    let speed = classes::speed(scenario.document.value());
    let classes = scenario.document.get("classes").items();
    let mut speeds =
        classes.iter().map(|class| class.find("access_speed").map_or(speed, |own| own.number()));
    let now = speeds.next().filter(|&first| speeds.all(|other| other == first));
    let simulated =
        [0.02, 0.05, 0.1, 0.2, 0.35, 0.6, 1.0, 2.0].map(|share| rounded(share * speed, 10));
    let sweep =
        Sweep::new("/classes/*/access_speed", &[Quantity::Delay], Vec::new(), simulated.to_vec());
    ChartSpec::new(
        "access",
        "Mean delay{} against access speed",
        Source::Sweep(sweep),
        Quantity::Delay,
        Variable::logarithmic("Speed of every access line", Unit::Speed, now),
    )
}

/// The shares of the link that carry payload, packet overhead, frame overhead and nothing.
fn shares_of_capacity(figures: &Figures, policy: &str) -> Option<Vec<f64>> {
    // The overheads of frames have no exact formula, so all parts come from the simulation once it is in.
    let share = |quantity: Quantity| {
        let rows = figures.rows.iter().filter(|row| {
            row.policy == policy && row.class == ALL && row.metric.quantity == quantity
        });
        rows.max_by_key(|row| row.method)?.value
    };
    let busy = share(Quantity::Utilization)?.min(1.0);
    let [packets, frames] = [Quantity::PacketOverheadFraction, Quantity::FrameOverheadFraction]
        .map(|overhead| busy * share(overhead).unwrap_or(0.0));
    Some(vec![busy - packets - frames, packets, frames, 1.0 - busy])
}

fn capacity() -> ChartSpec {
    let parts = [("Payload", 6), ("Packet overhead", 1), ("Frame overhead", 3), ("Idle", 7)];
    let parts = parts.map(|(name, style)| (name.to_owned(), style)).to_vec();
    let chart = ChartSpec::new(
        "capacity",
        "Where the link's capacity goes",
        Source::Breakdown(Breakdown { parts, shares: shares_of_capacity }),
        Quantity::Utilization,
        Variable::linear("Policy", Unit::Plain, None),
    );
    ChartSpec { lines: Lines::Policies, ..chart }
}

impl Model for Trunk {
    fn summary(&self, scenario: &Node) -> Result<Summary> {
        classes::summary(scenario, self.load(), self.mean_job_time())
    }

    fn columns(&self, scenario: &Outline) -> Vec<Column> {
        classes::columns(scenario)
    }

    fn charts(&self, scenario: &Outline) -> Vec<ChartSpec> {
        vec![
            classes::delay_against_load(scenario),
            delay_against_access_speed(scenario),
            capacity(),
            ChartSpec::tail("The tail of the delay{}", Quantity::Delay),
        ]
    }

    fn verdict(&self, figures: &Figures) -> Verdict {
        classes::verdict(figures, "link")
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
        if place.key() != "access_speed" {
            return classes::knob_hint(scenario, place);
        }
        let speed = classes::speed(scenario.document.value());
        let now = place.value.unwrap_or(speed);
        KnobHint { implied: Some(speed), ..Span::logarithmic(now / 50.0, now.max(speed)).into() }
    }

    fn kinks(&self, scenario: &Outline, varied: &Varied) -> Vec<Kink> {
        classes::kinks(scenario, varied)
    }
}
