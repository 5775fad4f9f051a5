//! The charts of an `overload` scenario.

use super::Overload;
use crate::{
    input::Unit,
    present::{ChartSpec, Source, Sweep, Variable, spaced},
    queueing::arrivals::Users,
    report::{Quantity::*, format::capitalized},
};

pub fn charts(model: &Overload) -> Vec<ChartSpec> {
    let goodput = ChartSpec::over_time("timeline", "Useful work over time", GoodputTimeline);
    let length =
        ChartSpec::over_time("queue", "Requests in the system over time", QueueLengthTimeline);
    if model.duration.is_some() {
        return vec![goodput, length];
    }
    let mut charts = match model.demand.users() {
        Some(users) => against_users(model, users),
        None => against_load(model),
    };
    if model.demand.cycle().is_some() {
        let wait = ChartSpec::over_time("wait-timeline", "Mean wait over one cycle", WaitTimeline);
        charts.splice(..0, [wait, length]);
    }
    charts.push(ChartSpec::tail("How long served requests wait", Wait));
    charts
}

fn against_load(model: &Overload) -> Vec<ChartSpec> {
    let work = model.work_done();
    let load = model.load();
    let sweep = Sweep::of_load(&[work, Wait], load, &[2.0, 3.0, 5.0]);
    let title = format!("{} against load", capitalized(work.about().label));
    let mut charts = vec![
        ChartSpec::against_load("goodput", &title, work, &sweep, load),
        ChartSpec::against_load("wait", "Mean wait against load", Wait, &sweep, load),
    ];
    if model.attempts() > 1 {
        let sweep =
            Sweep::new("/load", &[CollapseFraction], Vec::new(), spaced(0.1, 1.2, 12, false));
        let title = "Chance of collapse after a stall, against load";
        charts
            .insert(1, ChartSpec::against_load("collapse", title, CollapseFraction, &sweep, load));
    }
    charts
}

fn against_users(model: &Overload, users: &Users) -> Vec<ChartSpec> {
    // The range moves in big steps only, and passes the knee, where the users just fill the servers.
    let count = users.count as f64;
    let knee = count / model.load();
    let most = (2.0 * knee).max(count).max(4.0).log2().ceil().exp2().min(1e5);
    let counts = |points: usize| {
        let mut counts: Vec<f64> =
            spaced(1.0, most, points, false).into_iter().map(f64::round).collect();
        counts.dedup();
        counts
    };
    let work = model.work_done();
    let sweep = Sweep::new("/users/count", &[work, Sojourn], counts(41), counts(11));
    let variable = Variable::linear("Users", Unit::Count("users"), Some(count));
    let chart = |id, title: &str, quantity| {
        ChartSpec::new(id, title, Source::Sweep(sweep.clone()), quantity, variable.clone())
    };
    vec![
        chart(
            "goodput",
            &format!("{} against the number of users", capitalized(work.about().label)),
            work,
        ),
        chart("wait", "Mean response time against the number of users", Sojourn),
    ]
}
