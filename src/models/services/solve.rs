//! The exact figures: the saturation rate of any design, and the means of a network of product form.

use super::{
    closed::{self, Pool},
    design::Design,
    fleet,
    solvable::{ProductForm, product_form},
};
use crate::{
    input::Result,
    queueing::arrivals::Users,
    report::{ALL, Form, Method::Exact, Quantity::*, Rows, format::list},
};

pub fn write(design: &Design, rows: &mut Rows) -> Result<()> {
    rows.put(ALL, SaturationRate, design.saturation_rate(), Exact);
    for (index, service) in design.services.iter().enumerate() {
        if design.visits[index] == 0.0 {
            rows.put(&service.name, VisitsMean, 0.0, Exact);
            rows.put(&service.name, Utilization, 0.0, Exact);
        }
    }
    if let Some(replica) = &design.lone_replica {
        let has_formula = fleet::write(design, replica, rows)?;
        let grows = |&(index, _): &(usize, _)| {
            design.demand.users().is_none()
                && design.services[index].queue.is_unlimited()
                && design.load_of(index) >= 1.0
        };
        if let Some((_, service)) = design.visited().find(grows) {
            rows.note(overloaded(&[&service.name]));
        }
        if has_formula {
            return Ok(());
        }
    }
    match product_form(design) {
        Ok(ProductForm::Open { rate }) => write_open(design, rate, rows),
        Ok(ProductForm::Closed(users)) => write_closed(design, users, rows),
        Err(obstacle) => rows.note(format!(
            "There is no formula for {obstacle}, so only the simulation gives figures."
        )),
    }
    Ok(())
}

fn overloaded(names: &[&str]) -> String {
    format!("At a load of 100% or more the queue of {} grows without limit.", list(names))
}

fn pool(design: &Design, index: usize) -> Pool {
    let service = &design.services[index];
    let demand = design.visits[index] * service.work.mean() / service.replicas as f64;
    Pool { replicas: service.replicas, servers: service.servers, demand }
}

/// Jackson 1957: each replica is an M/M/c queue with its share of the visits.
fn write_open(design: &Design, rate: f64, rows: &mut Rows) {
    let is_full = |index: usize| design.load_of(index) >= 1.0;
    let wait = |index: usize| match design.visits[index] {
        0.0 => 0.0,
        _ if is_full(index) => f64::INFINITY,
        visits => pool(design, index).open_backlog(rate) / (rate * visits),
    };
    let waits: Vec<f64> = (0..design.services.len()).map(wait).collect();
    let full: Vec<usize> = (0..waits.len()).filter(|&index| is_full(index)).collect();
    if full.is_empty() {
        return write_means(design, rate, &waits, rows);
    }

    // A full service lets fewer jobs through than the visits say, so those behind it have no formula.
    let is_behind = design.following(is_full);
    let is_sure =
        |&index: &usize| !design.following(|other| other != index && is_full(other))[index];
    let sure: Vec<usize> = full.iter().copied().filter(is_sure).collect();
    let is_endless = design.reaching(|index| sure.contains(&index));
    let is_unknown = design.reaching(|index| is_behind[index]);
    let (_, sojourns) = sojourns(design, &waits);
    rows.put(ALL, Sojourn, f64::INFINITY, Exact);
    for (index, service) in design.visited() {
        let name = &service.name;
        if !is_behind[index] {
            rows.put(name, VisitsMean, design.visits[index], Exact);
        }
        if !is_behind[index] || sure.contains(&index) {
            rows.put(name, Utilization, design.load_of(index).min(1.0), Exact);
            rows.put(name, Wait, waits[index], Exact);
        }
        if is_endless[index] || !is_unknown[index] {
            rows.put(name, Sojourn, sojourns[index], Exact);
        }
    }
    let named = if sure.is_empty() { &full } else { &sure };
    let names: Vec<&str> =
        named.iter().map(|&index| design.services[index].name.as_str()).collect();
    rows.note(
        overloaded(&names) + " Figures that depend on how many jobs get past it are left out.",
    );
}

/// Gordon and Newell 1967: think time and delays are one station with no queue.
fn write_closed(design: &Design, users: &Users, rows: &mut Rows) {
    let delays: f64 = design.made_calls().map(|call| design.flow(call) * call.mean_delay()).sum();
    let pools: Vec<Pool> = design.visited().map(|(index, _)| pool(design, index)).collect();
    let Some(solution) = closed::solve(users.count, users.think.mean() + delays, &pools) else {
        return rows.note("So many users and servers would take the formula too long, so only the simulation gives figures.");
    };
    let mut waits = vec![0.0; design.services.len()];
    for ((index, _), backlog) in design.visited().zip(solution.backlogs) {
        waits[index] = backlog / (solution.throughput * design.visits[index]);
    }
    write_means(design, solution.throughput, &waits, rows);
}

fn sojourns(design: &Design, waits: &[f64]) -> (f64, Vec<f64>) {
    design.response_times(|index| waits[index] + design.services[index].work.mean())
}

fn write_means(design: &Design, rate: f64, waits: &[f64], rows: &mut Rows) {
    let (response, sojourns) = sojourns(design, waits);
    rows.put(ALL, Goodput, rate, Exact);
    rows.put(ALL, SuccessFraction, 1.0, Exact);
    rows.put(ALL, Sojourn, response, Exact);
    for (index, service) in design.visited() {
        let (name, visits) = (&service.name, design.visits[index]);
        rows.put(name, VisitsMean, visits, Exact);
        rows.put(name, Utilization, (rate / design.saturation_rate_of(index)).min(1.0), Exact);
        rows.put(name, ServedFraction, 1.0, Exact);
        rows.put(name, WastedFraction, 0.0, Exact);
        rows.put(name, Wait, waits[index], Exact);
        rows.put(name, Sojourn, sojourns[index], Exact);
        rows.put(name, ResidenceMean, visits * (waits[index] + service.work.mean()), Exact);
    }
    if rows.wants_distribution(Sojourn) || rows.wants(Sojourn.of(Form::Sd)) {
        rows.note(
            "A network's formulas give means only. Percentiles and tails come from the simulation.",
        );
    }
}
