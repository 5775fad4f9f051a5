//! The simulation beside the exact figures. Its replications are spread over the workers.

use std::{
    cell::{Cell, RefCell},
    sync::Arc,
};

use leptos::prelude::*;
use wasm_bindgen::JsValue;

use super::{
    Activity,
    activity::PAUSE,
    call::{call, call_with, together},
    exact::Exact,
    pool::{Failure, Job, width},
};
use crate::{
    curves::checked_times,
    engine::{Request, Response},
    report::{Ask, Form, Quantity, Report, Row},
    scenario::Scenario,
    scheduler::Lane,
    web::{dom, state::Page, widgets::effect},
};

/// The least time between two renewals of the figures on view, in milliseconds.
const REFRESH: f64 = 200.0;
/// How long exact distributions may have the workers to themselves, in milliseconds.
const PRECEDENCE: f64 = 1000.0;

/// The figures of the replications so far.
struct Simulated {
    scenario: Arc<Scenario>,
    report: Report,
    tail: Vec<Row>,
}

#[derive(Clone, Copy)]
pub struct Simulation {
    pub activity: Activity,
    latest: RwSignal<Option<Simulated>>,
    /// After an edit it stays as long as the exact figures that it checks, so that both change in one frame.
    pub report: Memo<Report>,
    /// Its points for the chart of the tail.
    pub tail: Memo<Vec<Row>>,
    /// The replications that the report rests on, and those planned.
    pub count: RwSignal<(u32, u32)>,
    /// Whether the report is the final one for the present scenario.
    pub is_over: Memo<bool>,
}

/// The quantity whose tail is charted, and the times of its points.
type Points = Option<(Quantity, Vec<f64>)>;

impl Simulation {
    pub fn new(page: Page, exact: Exact, is_wanted: Memo<bool>, resume: Trigger) -> Self {
        let activity = Activity::new();
        let count = RwSignal::new((0, 0));
        let is_over = Memo::new(move |_| count.get().1 > 0 && count.get().0 == count.get().1);
        let latest = RwSignal::new(None);
        let simulation = Self {
            activity,
            latest,
            report: beside_exact(latest, exact, |latest| latest.report.clone()),
            tail: beside_exact(latest, exact, |latest| latest.tail.clone()),
            count,
            is_over,
        };
        let input = Memo::new(move |_| {
            let scenario = page.computed.get().filter(|_| is_wanted.get())?;
            // It waits for the times at which the tail is drawn, unless those cannot be had.
            let grid = exact.grid.get().filter(|(of, quantity, _)| {
                *of == scenario && Some(*quantity) == exact.tail_of.get()
            });
            let waiting = grid.is_none()
                && exact.tail_of.get().is_some()
                && exact.tail_activity.failure().is_none();
            Some((
                page.opened.get(),
                scenario,
                grid.map(|(_, quantity, grid)| (quantity, checked_times(&grid))),
                waiting,
            ))
        });
        effect(move || _ = input.with(Option::is_none).then(|| count.set((0, 0))));
        activity.follow(input, resume, move |(_, scenario, points, waiting), job| {
            latest.maybe_update(|latest| latest.take_if(|it| it.scenario == scenario).is_some());
            count.set((0, 0));
            async move {
                let asked = dom::now();
                let gives_way =
                    || untrack(|| exact.is_running()) && dom::now() - asked < PRECEDENCE;
                while !job.is_cancelled() && (waiting || gives_way()) {
                    dom::sleep(PAUSE / 5).await;
                }
                dom::sleep(PAUSE).await;
                simulation.run(&job, scenario, points).await
            }
        });
        simulation
    }

    async fn run(self, job: &Job, scenario: Arc<Scenario>, points: Points) -> Result<(), Failure> {
        let mut thresholds = scenario.thresholds.clone();
        thresholds.extend(
            points
                .iter()
                .flat_map(|(_, times)| times)
                .filter(|time| !scenario.thresholds.contains(time)),
        );
        let ask = Ask { thresholds: Some(thresholds), ..Ask::default() };
        let document = || scenario.as_json().clone();
        let begin = Request::Begin { scenario: document(), ask: ask.clone() };
        let Response::Gathered { round, planned, progress, .. } =
            call(job, Lane::Keeper, begin).await?
        else {
            return Ok(());
        };
        self.count.set(progress);

        let round = RefCell::new(round);
        let planned = Cell::new(planned);
        let next = Cell::new(0);
        let shown_at = Cell::new(0.0);
        let replicate = || async {
            while next.get() < planned.get() {
                let index = next.replace(next.get() + 1);
                let own_round = round.borrow().clone();
                let request = Request::Replicate {
                    scenario: document(),
                    ask: ask.clone(),
                    round: own_round,
                    index,
                };
                let (_, bytes) =
                    call_with(job, Lane::Replication, request, JsValue::UNDEFINED, None).await?;
                let request =
                    Request::Gather { index, report: dom::now() - shown_at.get() > REFRESH };
                let (response, _) = call_with(job, Lane::Keeper, request, bytes, None).await?;
                if let Response::Gathered { round: next_round, planned: now, progress, report } =
                    response
                {
                    round.replace(next_round);
                    planned.set(now);
                    self.activity.share.set(f64::from(progress.0) / f64::from(progress.1));
                    if let Some(report) = report.filter(|_| progress.0 >= 2) {
                        shown_at.set(dom::now());
                        self.show(report.into(), &scenario, &points);
                        self.count.set(progress);
                    }
                }
            }
            Ok(())
        };
        // One more than the workers, so that none stands idle while a result is gathered.
        while next.get() < planned.get() {
            together(width() + 1, replicate).await?;
        }
        Ok(())
    }

    /// Parts the rows that the scenario asks for from those that only the chart does.
    fn show(self, mut report: Report, scenario: &Arc<Scenario>, points: &Points) {
        let charted = |row: &&Row| {
            points.as_ref().is_some_and(|(quantity, times)| {
                row.metric == quantity.of(Form::Exceeds)
                    && row.at.is_some_and(|at| times.contains(&at))
            })
        };
        let tail = report.rows.iter().filter(charted).cloned().collect();
        report.rows.retain(|row| {
            !row.metric.form.takes_threshold()
                || row.at.is_some_and(|at| scenario.thresholds.contains(&at))
        });
        self.latest.set(Some(Simulated { scenario: scenario.clone(), report, tail }));
    }
}

/// A `part` of the latest figures, if they are of the scenario whose exact figures are on view.
fn beside_exact<T: Default + PartialEq + Send + Sync + 'static>(
    latest: RwSignal<Option<Simulated>>,
    exact: Exact,
    part: fn(&Simulated) -> T,
) -> Memo<T> {
    Memo::new(move |_| {
        let solved = exact.scenario.get();
        let is_solved = |latest: &&Simulated| Some(&latest.scenario) == solved.as_ref();
        latest.with(|latest| latest.as_ref().filter(is_solved).map(part).unwrap_or_default())
    })
}
