//! Writes the analytic rows of one policy.

use std::cell::LazyCell;

use super::{
    Discipline, Policy, Traffic,
    interpolation::interpolate,
    means::Waits,
    table::{MOST_PASSES, Table, is_stable, reported_passes},
    two_stage::{put_fifo, put_priority},
    variance::Rounds,
};
use crate::{
    input::Result,
    report::{
        ALL, Form,
        Method::{self, Approximate, Exact},
        Metric,
        Quantity::{self, *},
        Rows,
        format::{percent, significant},
    },
};

/// The mean waits, solved when they are first needed.
pub type LazyWaits<'a> = LazyCell<Waits, Box<dyn FnOnce() -> Waits + 'a>>;

pub fn solve(traffic: &Traffic, policy: &Policy, rows: &mut Rows) -> Result<()> {
    policy.check_passes(traffic)?;
    let (table, discipline) = (&Table::new(traffic, &policy.schedule, 0), policy.discipline);
    let waits: LazyWaits = LazyCell::new(Box::new(move || Waits::new(table, discipline)));
    put_means(table, discipline, &waits, rows);
    put_loads(table, discipline, rows);
    match discipline {
        Discipline::Fifo => put_fifo(table, rows),
        Discipline::PriorityRoundRobin => put_priority(table, &waits, rows),
        Discipline::RoundRobin => {
            put_variances(table, &waits, rows);
            put_interpolation(table, &waits, rows);
        }
        Discipline::ProcessorSharing => {}
    }
    let queueing =
        [Wait, Delay, Sojourn, FirstWait, PassWaitMean, RrSojournMean, Cycle, BusyPeriod];
    let mut growing = queueing.into_iter().chain([PriorityQueueLength, RrQueueLength]);
    if !is_stable(table.utilization()) && growing.any(|quantity| rows.wants_any(quantity)) {
        let protected = matches!(*waits, Waits::FirstPassOnly(_));
        rows.note(saturation_note(traffic.load(), table.utilization(), protected));
    }
    Ok(())
}

/// Says why waits grow without limit. `protected` is whether first passes are still served in time.
pub fn saturation_note(load: f64, utilization: f64, protected: bool) -> String {
    let cause = if is_stable(load) {
        format!(
            "Overhead saturates the server: with it, a load of {} fills all the time, and the load is {}.",
            percent(load / utilization),
            percent(load)
        )
    } else {
        format!("The server is overloaded: the jobs need {} of its time.", percent(utilization))
    };
    let effect = if protected {
        "Jobs that need a second pass wait ever longer, but first passes keep a steady wait."
    } else {
        "Waits grow without limit."
    };
    format!("{cause} {effect}")
}

/// A figure of each class, and its average over all jobs.
pub fn put_averaged(
    table: &Table,
    rows: &mut Rows,
    quantity: Quantity,
    method: Method,
    figure: impl Fn(usize) -> f64,
) {
    if !rows.wants(quantity) {
        return;
    }
    for (index, class) in table.traffic.classes.iter().enumerate() {
        rows.put(&class.name, quantity, figure(index), method);
    }
    rows.put(ALL, quantity, table.traffic.average(figure), method);
}

/// The mean wait, delay and sojourn that follow from each class's mean wait.
fn put_times(table: &Table, rows: &mut Rows, method: Method, wait: impl Fn(usize) -> f64) {
    let classes = &table.classes;
    put_averaged(table, rows, Wait, method, &wait);
    put_averaged(table, rows, Delay, method, |class| wait(class) + classes[class].overhead_mean);
    put_averaged(table, rows, Sojourn, method, |class| wait(class) + classes[class].service[1]);
}

/// How figures that rest on the pass equations were obtained, with a note if they fall short.
pub fn method_of(waits: &Waits, rows: &mut Rows) -> Method {
    let error = if let Waits::PerPass(waits) = waits { waits.error } else { 0.0 };
    if error > 1e-6 {
        rows.note(format!(
            "Passes after the first {} of a job are taken together, so the mean waits may be off by about {} of their value.",
            significant(MOST_PASSES as f64, 6, true),
            significant(error.min(1.0), 1, true)
        ));
    }
    if error > 1e-3 { Approximate } else { Exact }
}

fn put_means(table: &Table, discipline: Discipline, waits: &LazyWaits, rows: &mut Rows) {
    let by_pass = discipline.takes_turns() && rows.wants(PassWaitMean);
    if !by_pass && ![Wait, Delay, Sojourn].into_iter().any(|quantity| rows.wants(quantity)) {
        return;
    }
    let method = method_of(waits, rows);
    put_times(table, rows, method, |class| waits.of_class(table, class));
    if by_pass {
        for j in 0..reported_passes(table.traffic, table.schedule) {
            rows.put_at(ALL, PassWaitMean.into(), Some((j + 1) as f64), waits.of_pass(j), method);
        }
    }
}

fn put_loads(table: &Table, discipline: Discipline, rows: &mut Rows) {
    put_averaged(table, rows, Service, Exact, |class| table.classes[class].service[1]);
    for (class, passes) in table.traffic.classes.iter().zip(&table.classes) {
        rows.put(&class.name, Utilization, class.rate * passes.service[1], Exact);
    }
    rows.put(ALL, Utilization, table.utilization(), Exact);
    rows.put(ALL, SaturationLoad, table.traffic.load() / table.utilization(), Exact);
    if rows.wants(WaitLightTrafficSlope) {
        let slopes = Waits::light_traffic(table, discipline);
        put_averaged(table, rows, WaitLightTrafficSlope, Exact, |class| {
            slopes.of_class(table, class)
        });
    }
}

/// `unbounded` rows of these metrics, each at its `at`, for every class and for all jobs.
pub fn put_unbounded(table: &Table, rows: &mut Rows, metrics: &[(Metric, Option<f64>)]) {
    for class in table.traffic.classes.iter().map(|class| class.name.as_str()).chain([ALL]) {
        for &(metric, at) in metrics {
            rows.put_at(class, metric, at, f64::INFINITY, Method::Unbounded);
        }
    }
}

fn put_variances(table: &Table, waits: &LazyWaits, rows: &mut Rows) {
    let [wait, delay, sojourn] = [Wait, Delay, Sojourn].map(|time| (time.of(Form::Sd), None));
    let metrics = [wait, delay, sojourn, (Wait.of(Form::Moment), Some(2.0))];
    if !metrics.iter().any(|metric| rows.wants(metric.0)) {
        return;
    }
    let Waits::PerPass(pass_waits) = &**waits else { return put_unbounded(table, rows, &metrics) };
    let (traffic, all) = (table.traffic, rows.wants_class(ALL));
    let wanted: Vec<usize> = (0..table.classes.len())
        .filter(|&i| all || rows.wants_class(&traffic.classes[i].name))
        .collect();
    let Some(rounds) = Rounds::new(table, &pass_waits.each, wanted.len(), rows.coarse()) else {
        return rows.note("The exact standard deviations are left out: with so many passes at this load they would take too long. The simulation gives them.");
    };
    let mut put = |name: &str, mean: f64, variances: [f64; 3]| {
        let [wait, delay, sojourn] = variances.map(f64::sqrt);
        for ((metric, at), value) in
            metrics.into_iter().zip([wait, delay, sojourn, variances[0] + mean * mean])
        {
            rows.put_at(name, metric, at, value, Exact);
        }
    };
    let mut figures = Vec::new();
    for class in wanted {
        let (mean, variances, own) =
            (waits.of_class(table, class), rounds.variances(class), &table.classes[class]);
        put(&traffic.classes[class].name, mean, variances);
        figures.push(([mean, mean + own.overhead_mean, mean + own.service[1]], variances));
    }
    if all {
        let pooled =
            |time: usize| traffic.pooled_variance(|i| (figures[i].0[time], figures[i].1[time]));
        put(ALL, traffic.average(|class| figures[class].0[0]), [0, 1, 2].map(pooled));
    }
}

fn put_interpolation(table: &Table, waits: &LazyWaits, rows: &mut Rows) {
    let (moment, deviation) = (Wait.of(Form::Moment), Wait.of(Form::Sd));
    let metrics = [Wait.mean(), Delay.mean(), Sojourn.mean(), moment, deviation];
    if table.capped
        || !is_stable(table.utilization())
        || !metrics.into_iter().any(|metric| rows.wants(metric))
    {
        return;
    }
    let moments = interpolate(table);
    put_times(table, rows, Approximate, |class| moments[class][0]);
    let (traffic, mean) = (table.traffic, |class| waits.of_class(table, class));
    let classes = traffic.classes.iter().enumerate();
    let all = (ALL, traffic.average(mean), traffic.average(|class| moments[class][1]));
    for (name, mean, square) in
        classes.map(|(i, class)| (class.name.as_str(), mean(i), moments[i][1])).chain([all])
    {
        rows.put_at(name, moment, Some(2.0), square, Approximate);
        if square > mean * mean {
            rows.put(name, deviation, (square - mean * mean).sqrt(), Approximate);
        }
    }
}
