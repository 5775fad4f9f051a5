//! What the `overload` model says about a scenario: its summary, columns, charts and hints for studies.

use serde_json::Value;

use super::{Overload, verdict};
use crate::{
    distribution::Distribution,
    input::{Node, Result, Unit},
    model::Model,
    present::{
        ChartSpec, Column, Columns, Conventions, Figures, Kink, KnobHint, LoadControl, Outline,
        Period, Place, Span, Summary, Sweep, Varied, Verdict, edges,
    },
    report::{Quantity, format::capitalized},
};

pub const CONVENTIONS: Conventions = Conventions {
    load: LoadControl::Through { key: "arrival_rate", value_at: arrival_rate_at },
    highest_usual_load: 3.0,
    usual_knobs: &["/timeout", "/capacity"],
    has_costly_tails: false,
    has_timed_runs: true,
    has_guide: true,
    ..Conventions::USUAL
};

fn arrival_rate_at(document: &Value, load: f64) -> Result<f64> {
    let servers = document["servers"].as_f64().unwrap_or(1.0);
    Ok(load * servers / Distribution::from_json(&document["service"])?.mean())
}

impl Overload {
    /// What it achieves: its goodput, or its throughput if no client ever gives up.
    fn work_done(&self) -> Quantity {
        if self.limit.is_some() { Quantity::Goodput } else { Quantity::Throughput }
    }
}

impl Model for Overload {
    fn summary(&self, _: &Node) -> Result<Summary> {
        let is_transient = self.duration.is_some();
        let main = match (is_transient, &self.limit) {
            (true, _) => Quantity::RecoveryTime,
            (false, Some(_)) => Quantity::Goodput,
            (false, None) => Quantity::Wait,
        };
        let no_goodput = (self.limit.is_none() && self.retries.is_none())
            .then_some((Quantity::Goodput, "a patience or a deadline"));
        let burst = |burst: super::parameters::Burst| Period {
            from: burst.start,
            to: burst.end,
            label: "burst".to_owned(),
        };
        Ok(Summary {
            is_transient,
            sign_of_instability: (self.load() >= 1.0 - 1e-9).then_some(Quantity::QueueLength),
            lacks: no_goodput.into_iter().collect(),
            periods: self.burst.map(burst).into_iter().collect(),
            ..Summary::new(self.load(), self.service.mean(), main)
        })
    }

    fn columns(&self, scenario: &Outline) -> Vec<Column> {
        use Quantity::*;
        Columns::new(scenario)
            .means(&[Goodput, SuccessFraction, AttemptsMean, ServedFraction, RecoveryTime])
            .time(Wait)
            .finish()
    }

    fn charts(&self, scenario: &Outline) -> Vec<ChartSpec> {
        use Quantity::*;
        if scenario.summary.is_transient {
            return vec![
                ChartSpec::over_time("timeline", "Useful work over time", GoodputTimeline),
                ChartSpec::over_time(
                    "queue",
                    "Requests in the system over time",
                    QueueLengthTimeline,
                ),
            ];
        }
        let (work, load) = (self.work_done(), self.load());
        let sweep = Sweep::of_load(&[work, Wait], load, &[2.0, 3.0, 5.0]);
        let title = format!("{} against load", capitalized(work.about().label));
        vec![
            ChartSpec::against_load("goodput", &title, work, &sweep, load),
            ChartSpec::against_load("wait", "Mean wait against load", Wait, &sweep, load),
            ChartSpec::tail("How long served requests wait", Wait),
        ]
    }

    fn verdict(&self, figures: &Figures) -> Verdict {
        verdict::sentences(self, figures).into_iter().collect()
    }

    fn knob_hint(&self, _: &Outline, place: &Place) -> KnobHint {
        let (load, servers) = (self.load(), self.servers as f64);
        match (place.key(), place.value) {
            ("load", _) => Span::linear(0.1, (1.25 * load).max(2.0)).into(),
            ("servers", _) => {
                let busy = servers * load;
                Span::linear(busy.min(servers) / 2.0, (2.0 * busy).max(servers) + 4.0).into()
            }
            ("capacity" | "match_capacity", Some(now)) => {
                let places = (4.0 * (now - servers + 1.0)).max(20.0) - 1.0;
                Span::linear(servers, servers + places).into()
            }
            _ => KnobHint::default(),
        }
    }

    fn kinks(&self, scenario: &Outline, varied: &Varied) -> Vec<Kink> {
        let limits = ["patience", "deadline"].into_iter().filter(|_| varied.unit() == Unit::Time);
        limits.flat_map(|key| edges(&scenario.document.get(key))).collect()
    }
}
