//! Keeps the results in step with the scenario: the means first, then distributions and curves, and the
//! simulation once the typing has paused.

mod activity;
pub mod call;
mod curves;
mod exact;
pub mod pool;
mod simulation;
mod timelines;

use std::sync::Arc;

use leptos::prelude::*;

use super::{embedding::Embed, state::Page, widgets::effect};
use crate::{
    curves::{ChartPlan, Origin, figures},
    document::{Edit, Pinned},
    report::{Note, Report},
    scenario::Scenario,
    study::{Finding, Plan},
};
use curves::Curve;
use exact::Exact;
use simulation::Simulation;
use timelines::Timelines;

pub use activity::{Activity, Debounce, Status};

#[derive(Clone, Copy)]
pub struct Work {
    page: Page,
    pub exact: Exact,
    pub simulation: Simulation,
    curves: [Curve; Origin::SLOTS],
    timelines: Timelines,
    /// The charts on view.
    pub figures: Memo<Vec<ChartPlan>>,
    /// The analytic and the simulated rows of the scenario that was last solved.
    pub report: Memo<Arc<Report>>,
    pub pinned: Memo<Option<Arc<Pinned>>>,
    /// The answer of the study's search.
    pub finding: RwSignal<Option<Arc<Finding>>>,
    /// Whether an embed's host reads its reports, which hold the simulation whatever is shown.
    pub host_reads: RwSignal<bool>,
    /// Whether anything is being computed.
    running: Memo<bool>,
    resume: Trigger,
}

fn activities(
    exact: Exact,
    simulation: Simulation,
    curves: [Curve; Origin::SLOTS],
    timelines: Timelines,
) -> impl Iterator<Item = Activity> {
    [exact.activity, exact.tail_activity, simulation.activity, timelines.activity]
        .into_iter()
        .chain(curves.map(|curve| curve.activity))
}

impl Work {
    pub fn new(page: Page) -> Self {
        let resume = Trigger::new();
        let figures = Memo::new(move |_| {
            let all = page
                .computed
                .get()
                .map(|scenario| page.view.with(|view| figures(&scenario, view)))
                .unwrap_or_default();
            let mut shown: Vec<ChartPlan> =
                all.into_iter().filter(|figure| page.shows_chart(figure.id)).collect();
            if page.embed.with_value(|embed| embed.as_ref().is_some_and(|embed| embed.is_compact)) {
                shown.truncate(Embed::COMPACT_CHARTS);
            }
            shown
        });
        let exact = Exact::new(page, figures, resume);
        let host_reads = RwSignal::new(false);
        let is_simulation_wanted = Memo::new(move |_| {
            let is_charted = |figure: &ChartPlan| !matches!(figure.origin, Origin::Curve { .. });
            // A host shows that it listens by reading the analytic report, so without one it cannot.
            let may_have_reader = || {
                exact.scenario.with(Option::is_some) && exact.report.with(|it| it.rows.is_empty())
            };
            Embed::SIMULATED_PARTS.iter().any(|part| page.shows(part))
                || figures.with(|figures| figures.iter().any(is_charted))
                || host_reads.get()
                || may_have_reader()
        });
        let simulation = Simulation::new(page, exact, is_simulation_wanted, resume);
        let curves = std::array::from_fn(|slot| Curve::new(page, figures, slot, resume));
        let timelines = Timelines::new(page, simulation, figures, resume);
        let report = Memo::new(move |_| {
            let mut report = exact.report.get();
            report.append(simulation.report.get());
            Arc::new(report)
        });
        let running = Memo::new(move |_| {
            activities(exact, simulation, curves, timelines).any(Activity::is_running)
        });
        let work = Self {
            page,
            exact,
            simulation,
            curves,
            timelines,
            figures,
            report,
            pinned: page.pinned,
            finding: RwSignal::default(),
            host_reads,
            running,
            resume,
        };
        // An edit asks for results again, also for those that it leaves as they were.
        effect(move || {
            page.computed.track();
            resume.notify();
        });
        work
    }

    fn activities(self) -> impl Iterator<Item = Activity> {
        activities(self.exact, self.simulation, self.curves, self.timelines)
    }

    pub fn is_running(self) -> bool {
        self.running.get()
    }

    /// Whether the report is of inputs that have changed since.
    pub fn is_outdated(self) -> bool {
        self.exact.scenario.get() != self.page.computed.get()
    }

    /// Whether something was stopped or has failed.
    pub fn is_unfinished(self) -> bool {
        self.activities()
            .any(|activity| matches!(activity.status.get(), Status::Stopped | Status::Failed(_)))
    }

    /// How much of the running work is done.
    pub fn share(self) -> f64 {
        let curves =
            self.curves.iter().map(|curve| curve.activity).filter(|activity| activity.is_running());
        let slowest = curves.map(|activity| activity.share.get()).fold(1.0, f64::min);
        if self.simulation.activity.is_running() {
            self.simulation.activity.share.get()
        } else {
            slowest
        }
    }

    pub fn stop(self) {
        self.activities().for_each(Activity::stop);
    }

    pub fn resume(self) {
        self.resume.notify();
    }

    /// What computes a figure's rows.
    pub fn activity_of(self, figure: &ChartPlan) -> Activity {
        match figure.origin {
            Origin::Curve { slot, .. } => self.curves[slot].activity,
            Origin::Tail(_) if self.exact.tail_activity.is_running() => self.exact.tail_activity,
            _ => self.simulation.activity,
        }
    }

    /// A figure's rows so far.
    pub fn rows_of(self, figure: &ChartPlan) -> Arc<Report> {
        let rows = match figure.origin {
            _ if figure.is_over_time() && !self.timelines.rows.with(Vec::is_empty) => {
                self.timelines.rows.get()
            }
            Origin::Report => return self.report.get(),
            Origin::Tail(_) => {
                let mut rows = self.exact.tail.get();
                rows.extend(self.simulation.tail.get());
                rows
            }
            Origin::Curve { slot, .. } => self.curves[slot].rows(),
        };
        Arc::new(Report { rows, ..Report::default() })
    }

    /// The notes on the study's points so far.
    pub fn study_notes(self, plan: &Plan) -> Vec<Note> {
        let mut points = self.curves[Origin::STUDY].points.get();
        let simulated = points.iter().any(|(step, _)| step.simulate);
        points.retain(|(step, _)| step.simulate == simulated);
        points.sort_by(|a, b| a.0.x.total_cmp(&b.0.x));
        plan.gather(points.into_iter().map(|(step, report)| (step.x, report))).typed_notes
    }

    /// The scenario and its report, once the solving is over, and again when the simulation is.
    pub fn settled(self) -> Option<(Arc<Scenario>, Report)> {
        let scenario = self
            .exact
            .scenario
            .get()
            .filter(|_| self.exact.activity.status.get() == Status::Done)?;
        if self.simulation.is_over.get() {
            return Some((scenario, Report::clone(&self.report.get_untracked())));
        }
        Some((scenario, self.exact.report.get_untracked()))
            .filter(|(_, report)| !report.rows.is_empty())
    }

    pub fn pin(self) {
        let charts = self
            .figures
            .get()
            .into_iter()
            .map(|figure| (figure.clone(), self.rows_of(&figure).rows.clone()))
            .collect();
        let report = Report::clone(&self.report.get());
        let pinned =
            self.page.computed.get().map(|scenario| Pinned::new(&scenario, report, charts));
        self.page.edit(Edit::Pin(pinned));
    }
}
