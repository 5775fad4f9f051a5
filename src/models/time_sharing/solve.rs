//! Writes the analytic rows of one policy.

use std::cell::LazyCell;

use super::{
    class_rows::{LazyWaits, method_of, put_averaged, put_times, put_unbounded},
    interpolation::interpolate,
    orders::Order,
    policy::Policy,
    stability::Stability,
    two_stage::{put_fifo, put_priority},
    variance::Rounds,
};
use crate::{
    input::Result,
    queueing::{
        classes::{Traffic, is_stable},
        passes::{PassOrder, Slicing, Table, Waits, reported_passes},
    },
    report::{
        ALL, Form,
        Method::{Approximate, Exact},
        Quantity::*,
        Rows,
    },
};

pub fn solve(traffic: &Traffic, policy: &Policy, rows: &mut Rows) -> Result<()> {
    policy.check(traffic)?;
    let table = &Table::new(traffic, policy.schedule(), 0);
    match policy {
        Policy::Sliced(slicing) => put_sliced(table, slicing, rows),
        Policy::Unsliced(order) => put_unsliced(table, order, rows),
    }
    let queueing =
        [Wait, Delay, Sojourn, FirstWait, PassWaitMean, RrSojournMean, Cycle, BusyPeriod];
    let mut growing = queueing.into_iter().chain([PriorityQueueLength, RrQueueLength]);
    if !is_stable(table.utilization()) && growing.any(|quantity| rows.wants_any(quantity)) {
        rows.note(Stability::of(table, policy).saturation_note);
    }
    Ok(())
}

fn put_sliced(table: &Table, slicing: &Slicing, rows: &mut Rows) {
    let order = slicing.order;
    let waits: LazyWaits = LazyCell::new(Box::new(move || Waits::new(table, order)));
    put_means(table, order, &waits, rows);
    put_loads(table, rows);
    if rows.wants(WaitLightTrafficSlope) {
        let slopes = Waits::light_traffic(table, order);
        let slope = |class| slopes.of_class(table, class);
        put_averaged(table, rows, WaitLightTrafficSlope, Exact, slope);
    }
    match order {
        PassOrder::Fifo => put_fifo(table, rows),
        PassOrder::PriorityRoundRobin => put_priority(table, &waits, rows),
        PassOrder::RoundRobin => {
            put_variances(table, &waits, rows);
            put_interpolation(table, &waits, rows);
            if is_stable(table.utilization()) {
                note_missing_tails(rows);
            }
        }
    }
}

fn put_unsliced(table: &Table, order: &Order, rows: &mut Rows) {
    if [Wait, Delay, Sojourn].into_iter().any(|quantity| rows.wants(quantity)) {
        let waits = order.class_waits(table.traffic);
        put_times(table, rows, Exact, |class| waits[class]);
    }
    put_loads(table, rows);
    if rows.wants(WaitLightTrafficSlope) {
        let slopes = order.light_traffic_slopes(table.traffic);
        put_averaged(table, rows, WaitLightTrafficSlope, Exact, |class| slopes[class]);
    }
    if order.loads_ahead(table.traffic).into_iter().any(is_stable) {
        note_missing_tails(rows);
    }
}

fn note_missing_tails(rows: &mut Rows) {
    if rows.wants_distribution(Wait) || rows.wants_distribution(Sojourn) {
        rows.note("Percentiles and tails have no exact formula under this order of service, so they come from the simulation alone.");
    }
}

fn put_means(table: &Table, order: PassOrder, waits: &LazyWaits, rows: &mut Rows) {
    let by_pass = order.takes_turns() && rows.wants(PassWaitMean);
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

fn put_loads(table: &Table, rows: &mut Rows) {
    put_averaged(table, rows, Service, Exact, |class| table.classes[class].service[1]);
    for (class, passes) in table.traffic.classes.iter().zip(&table.classes) {
        rows.put(&class.name, Utilization, class.rate * passes.service[1], Exact);
    }
    rows.put(ALL, Utilization, table.utilization(), Exact);
    rows.put(ALL, SaturationLoad, table.traffic.load() / table.utilization(), Exact);
}

fn put_variances(table: &Table, waits: &LazyWaits, rows: &mut Rows) {
    let [wait, delay, sojourn] = [Wait, Delay, Sojourn].map(|time| (time.of(Form::Sd), None));
    let metrics = [wait, delay, sojourn, (Wait.of(Form::Moment), Some(2.0))];
    if !metrics.iter().any(|metric| rows.wants(metric.0)) {
        return;
    }
    let Waits::PerPass(pass_waits) = &**waits else { return put_unbounded(table, rows, &metrics) };
    let traffic = table.traffic;
    let all = rows.wants_class(ALL);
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
        let mean = waits.of_class(table, class);
        let variances = rounds.variances(class);
        let own = &table.classes[class];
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
    let moment = Wait.of(Form::Moment);
    let deviation = Wait.of(Form::Sd);
    let metrics = [Wait.mean(), Delay.mean(), Sojourn.mean(), moment, deviation];
    if table.capped
        || !is_stable(table.utilization())
        || !metrics.into_iter().any(|metric| rows.wants(metric))
    {
        return;
    }
    let moments = interpolate(table);
    put_times(table, rows, Approximate, |class| moments[class][0]);
    let traffic = table.traffic;
    let mean = |class| waits.of_class(table, class);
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
