//! The longer run that the charts over time need if a recovery comes after the scenario's own has ended.

use leptos::prelude::*;

use super::{Activity, call::call, simulation::Simulation};
use crate::{
    curves::{ChartPlan, until_recovery},
    engine::{Request, Response},
    report::{Report, Row},
    scheduler::Lane,
    web::{state::Page, widgets::effect},
};

#[derive(Clone, Copy)]
pub struct Timelines {
    pub activity: Activity,
    /// Empty where the scenario's own run will do.
    pub rows: RwSignal<Vec<Row>>,
}

impl Timelines {
    pub fn new(
        page: Page,
        simulation: Simulation,
        figures: Memo<Vec<ChartPlan>>,
        resume: Trigger,
    ) -> Self {
        let timelines = Self { activity: Activity::new(), rows: RwSignal::default() };
        let feed = Memo::new(move |_| {
            let is_charted = figures.with(|figures| figures.iter().any(ChartPlan::is_over_time));
            let scenario =
                page.computed.get().filter(|_| is_charted && simulation.is_over.get())?;
            simulation.report.with(|report| until_recovery(&scenario, &report.rows))
        });
        effect(move || {
            feed.track();
            timelines.rows.set(Vec::new());
        });
        timelines.activity.follow(feed, resume, move |feed, job| async move {
            if let Response::Steps(reports) =
                call(&job, Lane::Background, Request::Steps(feed)).await?
            {
                timelines
                    .rows
                    .set(reports.into_iter().flat_map(|sent| Report::from(sent).rows).collect());
            }
            Ok(())
        });
        timelines
    }
}
