//! The analytic rows, and the curve of the tail.

use std::sync::Arc;

use leptos::prelude::*;

use super::{
    Activity,
    activity::{Pace, YOUTH, let_means_go_first},
    call::{self, call},
    pool::{self, Failure, Job},
};
use crate::{
    curves::{ChartPlan, Origin, tail_ask},
    engine::{Request, Response},
    report::{Ask, Form, Method, Metric, Quantity, Report, Row},
    scenario::Scenario,
    scheduler::Lane,
    web::{dom, state::Page, widgets::effect},
};

/// What took less than this, in milliseconds, last time is done in one go, ahead of everything else.
const QUICK: f64 = 20.0;
/// A tail takes two requests, and on a slow device each answer waits for a long frame.
const TAIL_YOUTH: f64 = 8.0 * YOUTH;

/// The scenario whose tail is on view, the quantity, and the times at which it is drawn.
type Grid = (Arc<Scenario>, Quantity, Vec<f64>);

#[derive(Clone, PartialEq)]
struct TailOf {
    /// The count of scenarios opened.
    opened: u32,
    scenario: Arc<Scenario>,
    quantity: Quantity,
}

struct Solved {
    /// The count of scenarios opened.
    opened: u32,
    scenario: Arc<Scenario>,
    report: Report,
}

/// A `part` of what was solved last, unless another scenario has been opened since.
fn while_open<T: Default + PartialEq + Send + Sync + 'static>(
    page: Page,
    solved: RwSignal<Option<Solved>>,
    part: fn(&Solved) -> T,
) -> Memo<T> {
    Memo::new(move |_| {
        let opened = page.opened.get();
        solved.with(|it| it.as_ref().filter(|it| it.opened == opened).map(part).unwrap_or_default())
    })
}

#[derive(Clone, Copy)]
pub struct Exact {
    pub activity: Activity,
    /// The scenario that `report` is of. It lags behind the page's by one solving.
    /// An edit keeps the old figures on view until the new ones come. Opening another scenario does not.
    pub scenario: Memo<Option<Arc<Scenario>>>,
    pub report: Memo<Report>,
    solved: RwSignal<Option<Solved>>,
    pub tail_activity: Activity,
    pub grid: RwSignal<Option<Grid>>,
    /// The quantity whose tail is wanted.
    pub tail_of: Memo<Option<Quantity>>,
    pub tail: RwSignal<Vec<Row>>,
}

async fn solve(job: &Job, lane: Lane, scenario: &Scenario, ask: Ask) -> Result<Report, Failure> {
    call::report(job, lane, Request::Solve { scenario: scenario.as_json().clone(), ask }).await
}

impl Exact {
    pub fn new(page: Page, figures: Memo<Vec<ChartPlan>>, resume: Trigger) -> Self {
        let tail_of = Memo::new(move |_| {
            figures.with(|figures| {
                figures.iter().find_map(|figure| {
                    if let Origin::Tail(quantity) = figure.origin { Some(quantity) } else { None }
                })
            })
        });
        let solved = RwSignal::new(None);
        let exact = Self {
            activity: Activity::new(),
            scenario: while_open(page, solved, |solved| Some(solved.scenario.clone())),
            report: while_open(page, solved, |solved| solved.report.clone()),
            solved,
            tail_activity: Activity::new(),
            grid: RwSignal::default(),
            tail_of,
            tail: RwSignal::default(),
        };
        // The scenarios opened whose last report, and whose last tail, came quickly.
        let quick_report = StoredValue::new(None);
        let quick_tail = StoredValue::new(None);
        effect(move || {
            page.opened.track();
            exact.tail.set(Vec::new());
        });

        let input: Memo<Option<(u32, Arc<Scenario>)>> =
            Memo::new(move |_| Some((page.opened.get(), page.computed.get()?)));
        exact.activity.follow_paced(
            input,
            resume,
            Pace { youth: YOUTH, is_akin: |old, new| old.0 == new.0 },
            move |(opened, scenario), job| async move {
                let in_one_go = quick_report.get_value() == Some(opened);
                let show = |report: Result<Report, Failure>| {
                    if !matches!(report, Err(Failure::Cancelled)) {
                        let report = report.as_ref().cloned().unwrap_or_default();
                        exact.show(Solved { opened, scenario: scenario.clone(), report });
                    }
                    report.map(drop)
                };
                if !in_one_go {
                    let means = Metric::all()
                        .filter(|metric| matches!(metric.form, Form::Plain | Form::Mean))
                        .collect();
                    show(
                        solve(
                            &job,
                            Lane::First,
                            &scenario,
                            Ask { metrics: Some(means), ..Ask::default() },
                        )
                        .await,
                    )?;
                }
                let start = dom::now();
                let lane = if in_one_go { Lane::First } else { Lane::Asked };
                let report = solve(&job, lane, &scenario, Ask::default()).await;
                if report.is_ok() || dom::now() - start >= QUICK {
                    quick_report.set_value((dom::now() - start < QUICK).then_some(opened));
                }
                if in_one_go || report.is_ok() { show(report) } else { report.map(drop) }
            },
        );

        let input = Memo::new(move |_| {
            let (opened, scenario) = input.get()?;
            Some(TailOf { opened, scenario, quantity: tail_of.get()? })
        });
        exact.tail_activity.follow_paced(
            input,
            resume,
            Pace {
                youth: TAIL_YOUTH,
                is_akin: |old: &TailOf, new| {
                    old.opened == new.opened && old.quantity == new.quantity
                },
            },
            move |TailOf { opened, scenario, quantity }, job| async move {
                let_means_go_first().await;
                let start = dom::now();
                let lane =
                    if quick_tail.get_value() == Some(opened) { Lane::Prompt } else { Lane::Asked };
                let outcome = async {
                    let Response::Grid(grid) = call(
                        &job,
                        lane,
                        Request::Grid { scenario: scenario.as_json().clone(), quantity },
                    )
                    .await?
                    else {
                        return Ok(());
                    };
                    let ask = tail_ask(quantity, &grid, false);
                    exact.grid.set(Some((scenario.clone(), quantity, grid)));
                    exact.tail.set(match solve(&job, lane, &scenario, ask).await {
                        // The report has the same refusal, and shows it.
                        Err(Failure::Refused(_)) => Vec::new(),
                        report => report?.rows,
                    });
                    Ok(())
                };
                let outcome = outcome.await;
                if outcome.is_ok() || dom::now() - start >= 2.0 * QUICK {
                    quick_tail.set_value((dom::now() - start < 2.0 * QUICK).then_some(opened));
                }
                outcome
            },
        );
        exact
    }

    pub fn is_running(self) -> bool {
        self.activity.is_running() || self.tail_activity.is_running()
    }

    fn show(self, solved: Solved) {
        // Where the simulation is only a check, it can give way to the next edit.
        let is_answer =
            |row: &Row| row.method == Method::Exact && row.metric == Quantity::Wait.mean();
        let is_edit = self
            .scenario
            .with_untracked(|old| old.as_ref().is_some_and(|old| *old != solved.scenario));
        if is_edit && solved.report.rows.iter().any(is_answer) {
            pool::expect_typing();
        }
        self.solved.set(Some(solved));
    }
}
