//! Whether a design has product form. [`product_form`] names every parameter, so a new one does not
//! compile until someone has said whether the formulas still hold.

use super::design::{Balancer, Call, Design, Fault, Service};
use crate::queueing::{
    arrivals::{AnyProcess, Demand, Renewal, Traffic, Users},
    discipline::{AnyDiscipline, InOrder, Order, Policy},
    processor::{Cpu, Sharing},
};

/// A network in which each replica behaves as a queue of its own, whose rate depends only on its jobs.
pub enum ProductForm<'a> {
    Open { rate: f64 },
    Closed(&'a Users),
}

pub fn is_poisson(Traffic { process, batch }: &Traffic) -> bool {
    batch.is_none()
        && match process {
            AnyProcess::Poisson(_) | AnyProcess::Renewal(Renewal { cv: 1.0 }) => true,
            AnyProcess::Renewal(_)
            | AnyProcess::Bursty(_)
            | AnyProcess::Profile(_)
            | AnyProcess::Recorded(_) => false,
        }
}

/// The error names what stops it, to follow "There is no formula for".
pub fn product_form(design: &Design) -> Result<ProductForm<'_>, String> {
    let Design {
        demand,
        clients: _,
        burst,
        duration: _,
        services,
        operations: _,
        calls: _,
        client: _,
        order: _,
        jobs: _,
        visits: _,
        lone_replica: _,
    } = design;
    if burst.is_some() {
        return Err("a burst".to_owned());
    }
    for call in design.made_calls() {
        if let Some(obstacle) = obstacle_in_call(call) {
            let from = call.caller().map_or("the client", |from| &services[from].name);
            return Err(format!(
                "{obstacle}, as in the call from {from} to {}",
                services[call.to.service].name
            ));
        }
    }
    for (_, service) in design.visited() {
        if let Some(obstacle) = obstacle_in_service(service) {
            return Err(format!("{obstacle}, as at {}", service.name));
        }
    }
    match demand {
        Demand::Closed(users) => Ok(ProductForm::Closed(users)),
        Demand::Open { rate, traffic } if is_poisson(traffic) => {
            Ok(ProductForm::Open { rate: *rate })
        }
        Demand::Open { .. } => Err("a network whose traffic is not Poisson".to_owned()),
    }
}

fn first_of<const N: usize>(obstacles: [(bool, &'static str); N]) -> Option<&'static str> {
    obstacles.into_iter().find_map(|(is_there, obstacle)| is_there.then_some(obstacle))
}

fn obstacle_in_call(call: &Call) -> Option<&'static str> {
    // Where nothing fails, retries and optional calls change nothing.
    let Call {
        from: _,
        to: _,
        probability: _,
        count: _,
        parallel,
        quorum: _,
        with_previous,
        optional: _,
        delay: _,
        timeout,
        retries: _,
        hedge,
        breaker,
        is_local: _,
        goes_elsewhere: _,
        has_same_work: _,
        max_open,
        max_open_retries: _,
    } = call;
    first_of([
        (timeout.is_some(), "a timeout"),
        (call.deadline().is_some(), "retries with a deadline (within)"),
        (hedge.is_some(), "a hedge"),
        (breaker.is_some(), "a breaker"),
        (max_open.is_some(), "a cap on open attempts (max_open)"),
        (*parallel, "parallel calls"),
        (*with_previous, "calls that start together (with_previous)"),
    ])
}

fn obstacle_in_service(service: &Service) -> Option<&'static str> {
    // Where no caller leaves, there is nothing to cancel.
    let Service {
        name: _,
        work,
        replicas: _,
        autoscale,
        servers: _,
        queue: Policy { discipline, capacity },
        balancer,
        cpu,
        calls: _,
        holds_server: _,
        cancels: _,
        errors,
        faults,
    } = service;
    let is_fifo = match discipline {
        AnyDiscipline::InOrder(InOrder { order, pushes_out: _ }) => *order == Order::Oldest,
        AnyDiscipline::Timeout(_) | AnyDiscipline::Codel(_) | AnyDiscipline::Adaptive(_) => false,
    };
    first_of([
        (!faults.iter().all(Fault::is_lasting_outage) || service.replicas_up() == 0, "faults"),
        (autoscale.is_some(), "autoscaling"),
        (*errors > 0.0, "errors"),
        (service.blocks(), "a server that is held during calls (holds_server)"),
        (
            service.replicas_up() > 1 && *balancer != Balancer::Random,
            "a balancer that is not random",
        ),
        (!is_fifo || capacity.is_some(), "a network with a queue other than plain fifo"),
        (
            work.exponential_mean().is_none(),
            "a network with service times that are not exponential",
        ),
    ])
    .or_else(|| obstacle_in_cpu(cpu.as_ref()?))
}

fn obstacle_in_cpu(Cpu { sharing, share, limit }: &Cpu) -> Option<&'static str> {
    let is_event_loop = match sharing {
        Sharing::TimeSliced { cores: _ } | Sharing::Contended { contention: _, coherency: _ } => {
            false
        }
        Sharing::InTurn { cores: _ } => true,
    };
    first_of([
        (limit.is_some(), "a CPU limit"),
        (is_event_loop, "an event loop (in-turn)"),
        (*share < 1.0, "work of which only a share is on the CPU"),
    ])
}
