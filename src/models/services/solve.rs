//! The exact figures: the saturation rate of any design, and the means of a network of product form.

use super::{
    closed::{self, Replicas},
    design::{Call, Design, Service},
    fleet,
    slowing::{self, Jobs, SlowingReplicas},
    solvable::{ProductForm, product_form},
};
use crate::{
    input::Result,
    queueing::arrivals::Users,
    report::{ALL, Form, Method::Exact, Quantity::*, Rows, format::list},
};

/// More servers than this are seldom all a core's worth.
const MOST_SERVERS_WITHOUT_A_NOTE: usize = 36;

/// The mean times of a job at one service, before its calls.
#[derive(Clone, Copy, Default)]
struct Times {
    wait: f64,
    /// Its own work, stretched by the other jobs on its CPU.
    working: f64,
}

/// The notes that hold however a design's figures are obtained.
pub fn note_assumptions(design: &Design, rows: &mut Rows) {
    let names = |is_picked: fn(&Service) -> bool| -> Vec<&str> {
        let picked = design.visited().filter(|(_, service)| is_picked(service));
        picked.map(|(_, service)| service.name.as_str()).collect()
    };
    let parallel =
        names(|service| service.cpu.is_none() && service.servers > MOST_SERVERS_WITHOUT_A_NOTE);
    if !parallel.is_empty() {
        rows.note(format!("The servers of {} are taken to run fully in parallel, each as fast as if it were alone. If they are threads on a few cores, say which CPU they run on.", list(&parallel)));
    }
    let called = |is_picked: &dyn Fn(&Call, &Service) -> bool| -> Vec<&str> {
        let is_called = |index: usize, service: &Service| {
            design.made_calls().any(|call| call.to.service == index && is_picked(call, service))
        };
        let picked = design.visited().filter(|&(index, service)| is_called(index, service));
        picked.map(|(_, service)| service.name.as_str()).collect()
    };
    let omniscient = called(&|call, service| {
        !call.is_local
            && !service.balancer.is_blind()
            && service.most_replicas() > 1
            && design.callers_of(call) > 1
    });
    if !omniscient.is_empty() {
        rows.note(format!("All callers of {} are taken to share one view of the load, as behind one proxy. Sidecars and client libraries each see only their own calls, and balance less well.", list(&omniscient)));
    }
    let lucky = called(&|call, service| {
        call.hedge.is_some() && !call.has_same_work && service.work.variance() > 0.0
    });
    if !lucky.is_empty() {
        rows.note(format!("A hedge to {} is taken to bring fresh work, as if the replica were slow. If it is the request that is costly, hedging gains far less.", list(&lucky)));
    }
    let gone = names(|service| service.replicas_up() == 0);
    if !gone.is_empty() {
        rows.note(format!(
            "No replica of {} is left, so every job there fails at once.",
            list(&gone)
        ));
    }
}

pub fn write(design: &Design, rows: &mut Rows) -> Result<()> {
    note_assumptions(design, rows);
    if design.visited().all(|(_, service)| service.replicas_up() > 0) {
        rows.put(ALL, SaturationRate, design.saturation_rate(), Exact);
    }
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

/// The work that a request brings one replica of a service.
fn demand(design: &Design, index: usize) -> f64 {
    let service = &design.services[index];
    design.visits[index] * service.work.mean() / service.working_replicas()
}

fn replicas(design: &Design, index: usize) -> Replicas {
    let service = &design.services[index];
    Replicas {
        replicas: service.replicas_up(),
        servers: service.servers,
        demand: demand(design, index),
    }
}

fn slowing_replicas(design: &Design, index: usize) -> SlowingReplicas {
    let service = &design.services[index];
    let output = |jobs: usize| service.cpu.map_or(jobs as f64, |cpu| cpu.capacity(jobs));
    SlowingReplicas::new(&replicas(design, index), output)
}

impl Times {
    /// By Little's law, from the `jobs` at a service through which they pass at this `rate`.
    fn of(jobs: Jobs, rate: f64) -> Self {
        Self { wait: jobs.waiting / rate, working: jobs.working / rate }
    }
}

/// Jackson 1957: each replica is a queue of its own, with its share of the visits.
fn write_open(design: &Design, rate: f64, rows: &mut Rows) {
    let is_full = |index: usize| design.load_of(index) >= 1.0;
    let times_at = |(index, service): (usize, &Service)| {
        let working = service.work.mean();
        match design.visits[index] {
            0.0 => Times::default(),
            _ if is_full(index) => Times { wait: f64::INFINITY, working },
            visits if service.cpu.is_some() => {
                Times::of(slowing_replicas(design, index).open(rate), rate * visits)
            }
            visits => Times {
                wait: replicas(design, index).open_backlog(rate) / (rate * visits),
                working,
            },
        }
    };
    let times: Vec<Times> = design.services.iter().enumerate().map(times_at).collect();
    let full: Vec<usize> = (0..times.len()).filter(|&index| is_full(index)).collect();
    if full.is_empty() {
        return write_means(design, rate, &times, rows);
    }

    // A full service lets fewer jobs through than the visits say, so those behind it have no formula.
    let is_behind = design.following(is_full);
    let is_sure =
        |&index: &usize| !design.following(|other| other != index && is_full(other))[index];
    let sure: Vec<usize> = full.iter().copied().filter(is_sure).collect();
    let is_endless = design.reaching(|index| sure.contains(&index));
    let is_unknown = design.reaching(|index| is_behind[index]);
    let (_, sojourns) = sojourns(design, &times);
    rows.put(ALL, Sojourn, f64::INFINITY, Exact);
    for (index, service) in design.visited() {
        let name = &service.name;
        if !is_behind[index] {
            rows.put(name, VisitsMean, design.visits[index], Exact);
        }
        if !is_behind[index] || sure.contains(&index) {
            write_utilizations(service, rate * design.visits[index], times[index], rows);
            rows.put(name, Wait, times[index].wait, Exact);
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
    let Some((rate, times)) = solve_closed(design, users.count, users.think.mean() + delays) else {
        return rows.note("With this many users and servers the formula would take too long, so only the simulation gives figures.");
    };
    write_means(design, rate, &times, rows);
}

/// The rate of requests, and the times at each service.
fn solve_closed(design: &Design, users: usize, pause: f64) -> Option<(f64, Vec<Times>)> {
    let visited = || design.visited().map(|(index, _)| index);
    let mut times = vec![Times::default(); design.services.len()];
    if design.visited().any(|(_, service)| service.cpu.is_some()) {
        let stations: Vec<_> = visited().map(|index| slowing_replicas(design, index)).collect();
        let (rate, jobs) = slowing::closed(users, pause, &stations)?;
        for (index, jobs) in visited().zip(jobs) {
            times[index] = Times::of(jobs, rate * design.visits[index]);
        }
        return Some((rate, times));
    }
    let stations: Vec<Replicas> = visited().map(|index| replicas(design, index)).collect();
    let solution = closed::solve(users, pause, &stations)?;
    for (index, backlog) in visited().zip(solution.backlogs) {
        let wait = backlog / (solution.throughput * design.visits[index]);
        times[index] = Times { wait, working: design.services[index].work.mean() };
    }
    Some((solution.throughput, times))
}

fn sojourns(design: &Design, times: &[Times]) -> (f64, Vec<f64>) {
    design.response_times(|id| times[id.service].wait + times[id.service].working)
}

/// For a service that is offered jobs at this `rate`.
fn write_utilizations(service: &Service, rate: f64, times: Times, rows: &mut Rows) {
    let taken =
        if times.wait.is_finite() { rate * times.working / service.all_servers() } else { 1.0 };
    rows.put(&service.name, Utilization, taken.min(1.0), Exact);
    if let Some(cpu) = service.cpu
        && let Some(cores) = cpu.allowance()
    {
        let offered = rate * service.work.mean() / service.working_replicas();
        let in_use = offered.min(cpu.capacity(service.servers));
        rows.put(&service.name, CpuUtilization, in_use / cores, Exact);
    }
}

fn write_means(design: &Design, rate: f64, times: &[Times], rows: &mut Rows) {
    let (response, sojourns) = sojourns(design, times);
    rows.put(ALL, Goodput, rate, Exact);
    rows.put(ALL, SuccessFraction, 1.0, Exact);
    rows.put(ALL, Sojourn, response, Exact);
    for (index, service) in design.visited() {
        let name = &service.name;
        let visits = design.visits[index];
        let Times { wait, working } = times[index];
        rows.put(name, VisitsMean, visits, Exact);
        write_utilizations(service, rate * visits, times[index], rows);
        rows.put(name, ServedFraction, 1.0, Exact);
        rows.put(name, WastedFraction, 0.0, Exact);
        rows.put(name, Wait, wait, Exact);
        rows.put(name, Sojourn, sojourns[index], Exact);
        rows.put(name, ResidenceMean, visits * (wait + working), Exact);
    }
    if rows.wants_distribution(Sojourn) || rows.wants(Sojourn.of(Form::Sd)) {
        rows.note(
            "A network's formulas give means only. Percentiles and tails come from the simulation.",
        );
    }
}
