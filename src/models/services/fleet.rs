//! One service behind a random balancer. Splitting a Poisson stream at random gives independent Poisson
//! streams, so each replica is the `overload` model, and has its formulas.

use serde_json::{Value, json};

use super::{
    design::{Balancer, Call, Design, Fault, Service},
    solvable::is_poisson,
};
use crate::{
    input::{Node, Result, check_fields},
    model::Compute,
    models::overload::{self, Overload},
    queueing::arrivals::Demand,
    report::{ALL, Ask, Form, Metric, Quantity, Rows, gather},
};

/// The `overload` scenario of one replica, if the design is nothing but copies of that.
pub fn lone_replica(design: &Design, scenario: &Node) -> Option<Value> {
    let mut calls = design.made_calls();
    let (call, None) = (calls.next()?, calls.next()) else { return None };
    let service = &design.services[call.to.service];
    let splits = matches!(&design.demand, Demand::Open { traffic, .. } if is_poisson(traffic))
        && service.balancer == Balancer::Random;
    let replicas = service.replicas_up();
    let is_copies = replicas == 1 || (splits && replicas > 1);
    if !(is_plain(call, design) && is_station(service) && design.burst.is_none() && is_copies) {
        return None;
    }
    let scenario = scenario.value();
    let own = &scenario["services"][call.to.service];
    Some(json!({
        "arrival_rate": scenario["arrival_rate"].as_f64().map(|rate| rate / replicas as f64),
        "traffic": scenario["traffic"],
        "users": scenario["users"],
        "servers": own["servers"],
        "service": own["service"],
        "policies": [own["queue"]],
    }))
}

/// Whether a replica is no more than the station of `overload`. It names every key, as `solvable.rs` does.
fn is_station(service: &Service) -> bool {
    let Service {
        name: _,
        replicas: _,
        autoscale,
        servers: _,
        queue: _,
        balancer: _,
        cpu,
        holds_server: _,
        cancels: _,
        faults,
        work: _,
        errors,
        calls: _,
    } = service;
    cpu.is_none()
        && autoscale.is_none()
        && *errors == 0.0
        && faults.iter().all(Fault::is_lasting_outage)
}

fn is_plain(call: &Call, design: &Design) -> bool {
    let Call {
        from: _,
        to: _,
        probability,
        count,
        parallel: _,
        quorum: _,
        with_previous: _,
        optional,
        delay: _,
        timeout: _,
        retries: _,
        hedge,
        breaker,
        is_local: _,
        goes_elsewhere: _,
        has_same_work: _,
        max_open,
        max_open_retries: _,
    } = call;
    (*probability, *count, call.mean_delay()) == (1.0, 1.0, 0.0)
        && !(design.can_fail() && (*optional || call.attempts() > 1))
        && call.deadline().is_none()
        && hedge.is_none()
        && breaker.is_none()
        && max_open.is_none()
}

/// Writes the rows that `overload` has for the `replica`, and tells whether it has a formula.
pub fn write(design: &Design, replica: &Value, rows: &mut Rows) -> Result<bool> {
    use Quantity::*;
    let Some((_, service)) = design.visited().next() else { return Ok(false) };
    let Ok(filled) = check_fields(replica, overload::MODEL.fields) else { return Ok(false) };
    let model = Overload::read(&Node::root(&filled))?;

    let is_wanted = |metric: &Metric| match metric.quantity {
        Throughput | ServedFraction | Utilization => true,
        Wait if metric.form == Form::Mean => rows.wants(Wait) || rows.wants(ResidenceMean),
        Wait | Sojourn | ResponseLevel => rows.wants(*metric),
        _ => false,
    };
    let metrics = Some(Metric::all().filter(is_wanted).collect());
    let ask = Ask { metrics, coarse: rows.coarse(), ..Ask::default() };
    let mut own = Rows::new("", &ask, rows.quantiles(), rows.thresholds());
    model.solve(0, &mut own)?;
    let report = gather([own]);
    report.typed_notes.into_iter().for_each(|note| rows.note(note));

    let name = service.name.as_str();
    let mut served = 1.0;
    for row in &report.rows {
        let value = row.value.unwrap_or(f64::INFINITY);
        let mut put = |class, metric, value| rows.put_at(class, metric, row.at, value, row.method);
        match row.metric.quantity {
            Throughput => put(ALL, Goodput.mean(), value * service.working_replicas()),
            ResponseLevel => put(ALL, row.metric, value),
            _ => put(name, row.metric, value),
        }
        match row.metric.quantity {
            Sojourn => put(ALL, row.metric, value),
            ServedFraction => {
                served = value;
                put(ALL, SuccessFraction.mean(), value);
                put(name, VisitsMean.mean(), 1.0);
                put(name, WastedFraction.mean(), 0.0);
            }
            _ => {}
        }
    }
    for wait in report.rows.iter().filter(|row| row.metric == Wait.mean()) {
        let time = wait.value.unwrap_or(f64::INFINITY) + service.work.mean();
        rows.put(name, ResidenceMean, served * time, wait.method);
    }
    Ok(!report.rows.is_empty())
}
