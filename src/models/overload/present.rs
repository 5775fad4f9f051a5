//! What the `overload` model says about a scenario: its summary, columns, charts and hints for studies.

use serde_json::Value;

use super::{Overload, charts, simulator, verdict};
use crate::{
    distribution::Distribution,
    input::{Error, Node, Result, Unit},
    model::Model,
    present::{
        ChartSpec, Column, Columns, Conventions, Diagram, Figures, Kink, KnobHint, LoadControl,
        Outline, Parts, Period, Place, Span, Summary, Varied, Verdict, edges,
    },
    queueing::arrivals::Burst,
    report::Quantity,
};

pub const CONVENTIONS: Conventions = Conventions {
    load: LoadControl::Through { key: "arrival_rate", value_at: arrival_rate_at },
    highest_usual_load: 3.0,
    usual_knobs: &["/timeout", "/waiting_places", "/capacity"],
    has_costly_tails: false,
    has_timed_runs: true,
    has_own_tab: true,
    has_guide: true,
    ..Conventions::USUAL
};

/// Where a search for the highest load starts.
const USUAL_LOAD: f64 = 0.7;

fn arrival_rate_at(document: &Value, load: f64) -> Result<f64> {
    if !document["users"].is_null() {
        return Err(Error::at("load", "follows from the users"));
    }
    let servers = document["servers"].as_f64().unwrap_or(1.0);
    Ok(load * servers / Distribution::from_json(&document["service"])?.mean())
}

impl Overload {
    /// Callers who can hang up care for the wait, and everyone else for the whole response.
    pub(super) fn main_level(&self) -> Quantity {
        let minds_the_wait = self.abandon.is_some()
            || self.limit.as_ref().is_some_and(|limit| !limit.covers_service);
        if minds_the_wait { Quantity::ServiceLevel } else { Quantity::ResponseLevel }
    }

    /// What it achieves: its goodput, or its throughput if no client ever gives up.
    pub(super) fn work_done(&self) -> Quantity {
        if self.has_stale_jobs() { Quantity::Goodput } else { Quantity::Throughput }
    }
}

impl Model for Overload {
    fn summary(&self, _: &Node) -> Result<Summary> {
        let is_transient = self.duration.is_some();
        let main = match (is_transient, self.has_stale_jobs()) {
            (true, _) => Quantity::RecoveryTime,
            (false, true) => Quantity::Goodput,
            (false, false) => Quantity::Wait,
        };
        let needs = [
            (
                Quantity::Goodput,
                self.limit.is_some() || self.retries.is_some(),
                "a patience or a deadline",
            ),
            (Quantity::AbandonedFraction, self.abandon.is_some(), "abandon"),
            (
                Quantity::CollapseFraction,
                self.attempts() > 1 || self.burst.is_some(),
                "retries or a burst",
            ),
        ];
        let lacks = needs
            .into_iter()
            .filter(|(_, has, _)| !has)
            .map(|(quantity, _, need)| (quantity, need));
        let burst =
            |burst: Burst| Period { from: burst.start, to: burst.end, label: "burst".to_owned() };
        Ok(Summary {
            is_transient,
            pools: (0..self.policies.len()).map(|policy| self.pool(policy)).collect(),
            latency_target: Some(self.main_level()),
            sign_of_instability: (self.load() >= 1.0 - 1e-9).then_some(Quantity::QueueLength),
            lacks: lacks.collect(),
            least_arrivals: simulator::least_requests(self),
            periods: self.burst.map(burst).into_iter().collect(),
            ..Summary::new(self.load(), self.service.mean(), main)
        })
    }

    fn columns(&self, scenario: &Outline) -> Vec<Column> {
        use Quantity::*;
        Columns::new(scenario)
            .means(&[CollapseFraction, Goodput, SuccessFraction, AttemptsMean, ServedFraction])
            .means(&[AbandonedFraction, RecoveryTime])
            .level(self.main_level())
            .means(&[Wait])
            .percentiles(Sojourn)
            .finish()
    }

    fn charts(&self, _: &Outline) -> Vec<ChartSpec> {
        charts::charts(self)
    }

    fn verdict(&self, figures: &Figures) -> Verdict {
        verdict::sentences(self, figures).into_iter().collect()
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

    fn knob_hint(&self, _: &Outline, place: &Place) -> KnobHint {
        let load = self.load();
        let servers = self.servers as f64;
        match (place.key(), place.value) {
            ("load", _) => KnobHint {
                boundary_guess: Some(USUAL_LOAD),
                ..Span::linear(0.1, (1.25 * load).max(2.0)).into()
            },
            ("arrival_rate", Some(now)) => {
                KnobHint { boundary_guess: Some(USUAL_LOAD * now / load), ..KnobHint::default() }
            }
            ("servers", _) => {
                let busy = servers * load;
                let span = Span::linear(busy.min(servers) / 2.0, (2.0 * busy).max(servers) + 4.0);
                // The square-root rule of staffing (Halfin and Whitt 1981).
                KnobHint { boundary_guess: Some(busy + busy.sqrt()), ..span.into() }
            }
            ("capacity" | "match_capacity", Some(now)) => {
                let places = (4.0 * (now - servers + 1.0)).max(20.0) - 1.0;
                Span::linear(servers, servers + places).into()
            }
            ("waiting_places" | "match_waiting_places", now) => {
                Span::linear(0.0, (4.0 * now.unwrap_or(servers)).max(20.0)).into()
            }
            ("count", Some(now)) => Span::linear(1.0, (2.0 * now).max(2.0 * now / load)).into(),
            _ => KnobHint::default(),
        }
    }

    fn kinks(&self, scenario: &Outline, varied: &Varied) -> Vec<Kink> {
        let limits =
            ["patience", "deadline", "abandon"].into_iter().filter(|_| varied.unit() == Unit::Time);
        limits.flat_map(|key| edges(&scenario.document.get(key))).collect()
    }
}
