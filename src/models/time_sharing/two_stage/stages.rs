//! The rows of the priority queue and of the round robin behind it.

use super::{
    FirstQueue, put_busy_period, put_stretched_law, put_stretched_moments,
    robin::{MOST_ARRIVALS, Robin},
    stretched::{StretchedLaw, stretched_moments},
};
use crate::{
    math::linear::dot,
    models::time_sharing::class_rows::{LazyWaits, REPORTED_LENGTHS, method_of},
    queueing::{
        classes::is_stable,
        passes::{SLACK, Table, Waits},
    },
    report::{
        ALL, Form,
        Method::{Approximate, Exact},
        Quantity::*,
        Rows, needed_counts,
    },
};

/// Writes the rows of `priority-round-robin` other than the means of its classes.
pub fn put_priority(table: &Table, waits: &LazyWaits, rows: &mut Rows) {
    let first_load = table.passes[0][1];
    let settles = is_stable(table.utilization());
    let all_short = (0..table.classes.len()).all(|class| table.is_short(class));
    rows.put(ALL, PriorityUtilization, first_load, Exact);
    let queue = is_stable(first_load).then(|| FirstQueue::new(table, Some(table.thinning())));
    match &queue {
        Some(queue) => put_first_queue(queue, all_short, rows),
        None => [FirstWait, PriorityQueueLength]
            .into_iter()
            .for_each(|q| rows.unbounded(ALL, q, &[Form::Mean])),
    }
    match &queue {
        _ if all_short => put_empty_robin(rows),
        Some(queue) if settles => put_robin(queue, waits, rows),
        _ => [RrQueueLength, RrSojournMean, Cycle]
            .into_iter()
            .for_each(|q| rows.put(ALL, q, f64::INFINITY, Exact)),
    }
    put_busy_period(table, rows);
}

fn put_first_queue(queue: &FirstQueue, all_short: bool, rows: &mut Rows) {
    let table = queue.table;
    let first = queue.first;
    let mean = queue.wait_moments()[1];
    rows.put(ALL, FirstWait, mean, Exact);
    if !is_stable(table.utilization()) {
        // The paper thins all later passes alike.
        let later = table.later_passes(0.0);
        let printed = first[2] / (2.0 * (1.0 - first[1])) + later[2] / (2.0 * later[1]);
        rows.put(ALL, FirstWait, printed, Approximate);
    }
    let short = (0..table.classes.len()).filter(|&class| table.is_short(class)).map(Some);
    queue.put_times(&short.chain(all_short.then_some(None)).collect::<Vec<_>>(), rows);

    rows.put(ALL, PriorityQueueLength, first[0] * mean + first[1], Exact);
    if rows.wants(PriorityQueueLength.of(Form::Probability)) {
        let lengths = needed_counts(|count| Some(priority_lengths(queue, count)));
        rows.likely_probabilities(ALL, PriorityQueueLength, lengths.unwrap_or_default(), Exact);
    }
}

/// Equation (20), as the series a(1 − ρ + b̄)/(1 − ā). Here a generates the arrivals during a first pass,
/// ā their tails, and b̄ those during later passes.
fn priority_lengths(queue: &FirstQueue, count: usize) -> Vec<f64> {
    let [first, later] =
        queue.laws().each_ref().map(|law| law.arrival_tails(queue.first[0], count));
    let convolved =
        |a: &[f64], b: &[f64]| a.iter().zip(b.iter().rev()).map(|(x, y)| x * y).sum::<f64>();
    let mut quotient = later;
    quotient[0] += (1.0 - queue.table.utilization()).max(0.0);
    for k in 0..count {
        quotient[k] = (quotient[k] + convolved(&first[1..], &quotient[..k])) / (1.0 - first[0]);
    }
    let arrivals: Vec<f64> =
        [1.0].iter().chain(&first).zip(&first).map(|(more, less)| more - less).collect();
    (0..count).map(|k| convolved(&arrivals, &quotient[..=k])).collect()
}

fn put_empty_robin(rows: &mut Rows) {
    rows.put(ALL, RrQueueLength, 0.0, Exact);
    rows.probabilities(ALL, RrQueueLength, (0..REPORTED_LENGTHS).map(|k| f64::from(k == 0)), Exact);
}

fn put_robin(queue: &FirstQueue, waits: &LazyWaits, rows: &mut Rows) {
    let table = queue.table;
    if table.classes.iter().all(|class| class.reaching[1] < 1e-20) {
        if rows.wants_any(Cycle) || rows.wants(RrSojournMean) {
            rows.note("Practically no job needs a second pass, so the round robin has no cycle or time of its own.");
        }
        return put_empty_robin(rows);
    }
    if (rows.wants(RrQueueLength) || rows.wants(RrSojournMean))
        && let Waits::PerPass(pass_waits) = &**waits
    {
        // Little's law, pass by pass.
        let waiting =
            dot(&table.column(0)[1..], &pass_waits.each[1..]) + table.beyond[0] * pass_waits.late;
        let length = waiting + queue.later[1];
        let method = method_of(waits, rows);
        rows.put(ALL, RrQueueLength, length, method);
        rows.put(ALL, RrSojournMean, length / table.passes[1][0], method);
    }

    let by_length = rows.wants(RrQueueLength.of(Form::Probability));
    if !(by_length || rows.wants_any(Cycle)) || !rows.wants_class(ALL) {
        return;
    }
    let robin = Robin::new(table);
    let method = if is_memoryless(table) { Exact } else { Approximate };
    let cycle = stretched_moments(&robin.round_moments(), &queue.first);
    put_stretched_moments(rows, Cycle, &cycle, method);
    if !by_length && !rows.wants_distribution(Cycle) {
        return;
    }
    let [first, later] = queue.laws();
    let Some(others) = robin.generating_function(first, later) else {
        return rows.note(format!(
            "More than {MOST_ARRIVALS} jobs may arrive during one pass, so the distributions of the round robin's length and cycle are left out."
        ));
    };
    put_stretched_law(
        rows,
        Cycle,
        &StretchedLaw::new(queue.first[0], first, later, Some(&others), cycle[1]),
        method,
    );
    if by_length {
        let lengths = needed_counts(|count| Some(others.length_probabilities(count)));
        rows.likely_probabilities(ALL, RrQueueLength, lengths.unwrap_or_default(), method);
    }
}

/// Whether a job's later passes say nothing about each other.
fn is_memoryless(table: &Table) -> bool {
    let fits = table.schedule.pass(0).quantum * SLACK;
    let sizes = || table.traffic.classes.iter().map(|class| &class.size);
    let long = sizes().flat_map(|size| size.parts()).filter(|(_, part)| part.support().1 > fits);
    let means: Option<Vec<f64>> = long.map(|(_, part)| part.exponential_mean()).collect();
    table.schedule.listed().len() <= 2
        && sizes().all(|size| size.atoms().last().is_none_or(|atom| atom.value <= fits))
        && means.is_some_and(|means| {
            means.windows(2).all(|pair| (pair[0] / pair[1] - 1.0).abs() < 1e-12)
        })
}
