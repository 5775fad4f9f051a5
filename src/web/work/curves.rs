//! The rows of a chart that varies something: exact points first, simulated ones after them.

use std::{cell::RefCell, collections::VecDeque};

use leptos::prelude::*;

use super::{
    Activity, Debounce,
    activity::{PAUSE, Pace, YOUTH, let_means_go_first},
    call::{call, together},
    pool::{Failure, Job, width},
};
use crate::{
    curves::{ChartPlan, Feed, Origin, Step},
    engine::{Request, Response},
    report::{Report, Row},
    scheduler::Lane,
    web::{dom, state::Page, widgets::effect},
};

#[derive(Clone, Copy)]
pub struct Curve {
    pub activity: Activity,
    /// The steps computed so far.
    pub points: RwSignal<Vec<(Step, Report)>>,
    debounce: Debounce,
}

impl Curve {
    /// Computes the feed of the figures in this `slot`. An edit that leaves the feed as it is, as one of
    /// the load does for a curve against load, computes nothing.
    pub fn new(page: Page, figures: Memo<Vec<ChartPlan>>, slot: usize, resume: Trigger) -> Self {
        let curve = Self {
            activity: Activity::new(),
            points: RwSignal::default(),
            debounce: Debounce::up_to(Debounce::STUDY),
        };
        let input = Memo::new(move |_| {
            let own = |figure: &ChartPlan| match &figure.origin {
                Origin::Curve { slot: its, feed } if *its == slot => {
                    Some((page.opened.get(), figure.axis_key(), feed.clone()))
                }
                _ => None,
            };
            figures.with(|figures| figures.iter().find_map(own))
        });
        // The old curve stays until the new one comes only if it is of the same thing.
        let subject = Memo::new(move |_| {
            input.with(|input| input.as_ref().map(|(opened, key, _)| (*opened, key.clone())))
        });
        effect(move || {
            subject.track();
            curve.points.set(Vec::new());
            curve.debounce.forget();
        });
        curve.activity.follow_paced(
            input,
            resume,
            Pace { youth: YOUTH, is_akin: |old, new| old.0 == new.0 && old.1 == new.1 },
            move |(.., feed), job| async move {
                let_means_go_first().await;
                curve.fill(&job, &feed).await
            },
        );
        curve
    }

    pub fn rows(self) -> Vec<Row> {
        self.points
            .with(|points| points.iter().flat_map(|(_, report)| &report.rows).cloned().collect())
    }

    async fn fill(self, job: &Job, feed: &Feed) -> Result<(), Failure> {
        let total = feed.steps.len();
        let (simulated, exact): (VecDeque<Step>, VecDeque<Step>) =
            feed.steps.iter().partition(|step| step.simulate);
        let gathered = RefCell::new(Vec::new());
        let run = async |steps: &RefCell<VecDeque<Step>>, lane: Lane, batch: usize| {
            loop {
                let count = batch.min(steps.borrow().len());
                let taken: Vec<Step> = steps.borrow_mut().drain(..count).collect();
                if taken.is_empty() {
                    return Ok(());
                }
                let request = Request::Steps(Feed { steps: taken.clone(), ..feed.clone() });
                let Response::Steps(reports) = call(job, lane, request).await? else {
                    return Ok(());
                };
                taken[reports.len()..]
                    .iter()
                    .rev()
                    .for_each(|&step| steps.borrow_mut().push_front(step));
                gathered
                    .borrow_mut()
                    .extend(taken.into_iter().zip(reports.into_iter().map(Report::from)));
                self.activity.share.set(gathered.borrow().len() as f64 / total as f64);
                // The first few exact points would draw a shape that is not the curve's.
                if lane != Lane::Prompt || gathered.borrow().len() > 10 || steps.borrow().is_empty()
                {
                    self.points.set(gathered.borrow().clone());
                }
            }
        };
        let exact = RefCell::new(exact);
        let simulated = RefCell::new(simulated);
        if feed.is_study() {
            let sweep = together(width(), || run(&exact, Lane::Asked, total.div_ceil(width())));
            self.debounce.run(sweep).await?;
        } else {
            run(&exact, Lane::Prompt, total).await?;
        }
        if !simulated.borrow().is_empty() {
            self.points.set(gathered.borrow().clone());
            dom::sleep(2 * PAUSE).await;
        }
        together(width(), || {
            run(&simulated, if feed.is_study() { Lane::Replication } else { Lane::Background }, 1)
        })
        .await
    }
}
