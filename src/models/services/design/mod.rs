//! One design: its traffic, services, calls and faults.

mod autoscale;
mod call;
mod cpu;
mod fault;
mod operation;
mod service;

use std::ops::Range;

pub use autoscale::{AUTOSCALE, Autoscale, Signal};
pub use call::{Breaker, Call};
pub use cpu::CPU;
pub use fault::{Fault, Health};
pub use operation::{ByOperation, Operation, OperationId};
use serde_json::Value;
pub use service::Service;

pub use crate::queueing::balancer::Balancer;

use super::{
    fields::{MOST_CALLS, MOST_REPLICAS},
    graph,
};
use crate::{
    distribution::Distribution,
    input::{ALL, Node, Result, distinct_names, nearest, time_units::UnitOfTime},
    queueing::{
        arrivals::{Burst, Demand},
        experiment::{self, Experiment},
    },
    report::format::significant,
};

/// The most jobs that a request makes when nothing fails.
const MOST_JOBS_PER_REQUEST: f64 = 100_000.0;
/// The most decisions of an autoscaler for each request.
const MOST_DECISIONS: f64 = 100.0;
/// In a fault, it stands for every service that is not fixed.
const EVERY_SERVICE: &str = "*";

/// What a design takes from the keys that all variants share.
#[derive(Clone, Copy, Default)]
pub struct Setting {
    /// The length of a run, if that is given.
    pub duration: Option<f64>,
    /// The unit of time, if it is a known one.
    pub time_unit: Option<UnitOfTime>,
}

#[derive(Clone, Debug)]
pub struct Design {
    pub demand: Demand,
    /// The instances of the client, each of which has its own view where a call is local.
    pub clients: usize,
    pub burst: Option<Burst>,
    /// The length of a run that is followed over time.
    pub duration: Option<f64>,
    pub services: Vec<Service>,
    pub operations: ByOperation<Operation>,
    /// Every caller's entries, one caller after another.
    pub calls: Vec<Call>,
    /// The client's part of `calls`.
    pub client: Range<usize>,
    /// The operations, each before all that it calls.
    pub order: Vec<OperationId>,
    /// The jobs that a request brings each operation, when nothing fails and nothing is hedged.
    pub jobs: ByOperation<f64>,
    /// The same for each service.
    pub visits: Vec<f64>,
    /// The `overload` scenario of one replica, if the design is nothing but copies of that.
    pub lone_replica: Option<Value>,
}

impl Setting {
    pub fn of(scenario: &Value) -> Self {
        Self {
            duration: scenario["simulation"]["duration"].as_f64(),
            time_unit: scenario["time_unit"].as_str().and_then(UnitOfTime::find),
        }
    }

    /// A time that may be left out if the unit is known, and is then the `usual` number of seconds.
    fn time(&self, given: &Node, usual: f64) -> Result<f64> {
        let in_unit = self.time_unit.map(|unit| usual / unit.seconds());
        given.value().as_f64().or(in_unit).ok_or_else(|| {
            given.error(format!("is missing; its usual {usual} s needs a time_unit such as \"ms\""))
        })
    }
}

/// Reads every caller's entries into one list.
struct CallReader<'a> {
    names: &'a [String],
    calls: Vec<Call>,
    /// Where each names its service, for the error about a circle.
    paths: Vec<String>,
}

impl CallReader<'_> {
    /// Gives the `caller`'s part of the list.
    fn read(&mut self, caller: &Node, from: Option<OperationId>) -> Result<Range<usize>> {
        let first = self.calls.len();
        for call in caller.find("calls").map(|calls| calls.items()).unwrap_or_default() {
            if self.calls.len() == MOST_CALLS {
                return Err(caller.get("calls").error(format!(
                    "brings the calls to over {MOST_CALLS} in all, which is the limit"
                )));
            }
            let to = own_operation(find(&call.get("to"), self.names)?);
            self.calls.push(Call::read(&call, from, to, self.calls.len() == first)?);
            self.paths.push(call.get("to").path().to_owned());
        }
        Ok(first..self.calls.len())
    }
}

/// The operation that a service's own keys describe.
fn own_operation(service: usize) -> OperationId {
    OperationId { service, number: service }
}

impl Design {
    pub fn read(scenario: &Node, setting: &Setting) -> Result<Self> {
        let entries = scenario.get("services").items();
        let names = read_names(&entries)?;
        let mut reader = CallReader { names: &names, calls: Vec::new(), paths: Vec::new() };
        let client = reader.read(scenario, None)?;
        let mut services = Vec::new();
        let mut operations = ByOperation(Vec::new());
        let ids: Vec<OperationId> = (0..entries.len()).map(own_operation).collect();
        for (entry, &id) in entries.iter().zip(&ids) {
            let operation = Operation {
                calls: reader.read(entry, Some(id))?,
                work: Distribution::read_work(&entry.get("service"))?,
                errors: entry.get("errors").number(),
            };
            services.push(Service::read(entry, &operation, setting)?);
            operations.0.push(operation);
        }
        for fault in scenario.find("faults").map(|faults| faults.items()).unwrap_or_default() {
            add_fault(&fault, &entries, &names, &mut services, setting)?;
        }
        let CallReader { calls, paths, .. } = reader;
        let order = graph::callers_first(&ids, &operations, &calls, &names, &paths)?;
        let burst = scenario.find("burst").map(|burst| Burst::read(&burst, setting.duration));
        let mut design = Self {
            demand: Demand::read(scenario)?,
            clients: scenario.find("clients").map_or(1, |clients| clients.whole() as usize),
            burst: burst.transpose()?,
            duration: None,
            jobs: operations.map(|_| 0.0),
            visits: Vec::new(),
            services,
            operations,
            calls,
            client,
            order,
            lone_replica: None,
        };
        design.jobs = design.jobs_from_client();
        design.visits = design.by_service(&design.jobs);
        design.duration = experiment::duration(setting.duration, design.shock());
        design.check(scenario)?;
        Ok(design)
    }

    fn check(&self, scenario: &Node) -> Result<()> {
        let services = scenario.get("services");
        let jobs = self.jobs_per_request();
        let replicas: usize = self.services.iter().map(Service::most_replicas).sum();
        if replicas > MOST_REPLICAS {
            let cause =
                format!("have {replicas} replicas in all, but the limit is {MOST_REPLICAS}");
            return Err(services.error(cause));
        }
        if jobs > MOST_JOBS_PER_REQUEST {
            let [jobs, most] = [jobs, MOST_JOBS_PER_REQUEST].map(|x| significant(x, 6, true));
            return Err(services.error(format!(
                "have calls whose counts multiply to {jobs} jobs for each request, but the limit is {most}"
            )));
        }
        if jobs < 1e-9 {
            return Err(scenario.get("calls").error("are never made, but a request must call some service; raise a probability or a count"));
        }
        for (service, entry) in self.services.iter().zip(services.items()) {
            if service
                .autoscale
                .is_some_and(|own| MOST_DECISIONS * own.interval * self.arrival_rate() < 1.0)
            {
                let cause = format!(
                    "makes over {MOST_DECISIONS} decisions for each request, which is the limit"
                );
                return Err(entry.get("autoscale").get("interval").error(cause));
            }
        }
        if self.demand.users().is_some_and(|users| users.think.mean() == 0.0)
            && self.can_fail_at_once()
        {
            return Err(scenario.get("users").get("think").error(
                "is 0, but a request can also fail in no time here, so time would stand still; give the users a think time",
            ));
        }
        Ok(())
    }

    pub fn experiment(&self) -> Experiment<'_> {
        Experiment {
            demand: &self.demand,
            rate: self.request_rate(),
            burst: self.burst,
            incident: self.shock(),
            incident_noun: "burst or fault",
            duration: self.duration,
        }
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.services.iter().map(|service| service.name.as_str())
    }

    /// The replicas of a call's caller.
    pub fn callers_of(&self, call: &Call) -> usize {
        call.caller().map_or(self.clients, |caller| self.services[caller].most_replicas())
    }

    pub fn has_cpu_limits(&self) -> bool {
        self.visited().any(|(_, service)| service.cpu.is_some_and(|cpu| cpu.limit.is_some()))
    }

    pub fn without_cpu_limits(&self) -> Self {
        let mut design = self.clone();
        let cpus = design.services.iter_mut().filter_map(|service| service.cpu.as_mut());
        cpus.for_each(|cpu| cpu.limit = None);
        design
    }

    /// From the start of the first burst or passing fault to the end of the last.
    pub fn shock(&self) -> Option<Range<f64>> {
        let faults = self.services.iter().flat_map(|service| &service.faults);
        (faults.filter_map(|fault| fault.window.clone()))
            .chain(self.burst.map(|burst| burst.time()))
            .reduce(|a, b| a.start.min(b.start)..a.end.max(b.end))
    }
}

fn read_names(services: &[Node]) -> Result<Vec<String>> {
    for name in services.iter().map(|service| service.get("name")) {
        if name.text() == ALL {
            return Err(name.error("is \"all\", but that name is kept for the whole system"));
        }
        if name.text().trim().is_empty() {
            return Err(name.error("is empty, but a service needs a name"));
        }
    }
    let names = services.iter().map(|service| service.get("name").text().to_owned());
    distinct_names(names.collect(), services)
}

fn find(name: &Node, names: &[String]) -> Result<usize> {
    names.iter().position(|known| known == name.text()).ok_or_else(|| {
        let hint = nearest(name.text(), names.iter().map(String::as_str)).unwrap_or_default();
        let given = name.text();
        name.error(format!("is {given:?}, but no service has that name; the nearest is {hint:?}"))
    })
}

/// Gives a fault to the service that it names, or to every one that is not fixed.
fn add_fault(
    fault: &Node,
    entries: &[Node],
    names: &[String],
    services: &mut [Service],
    setting: &Setting,
) -> Result<()> {
    let name = fault.get("service");
    let is_general = name.text() == EVERY_SERVICE && !names.iter().any(|own| own == EVERY_SERVICE);
    let affected: Vec<usize> = match is_general {
        true => (0..entries.len()).filter(|&index| !entries[index].get("fixed").flag()).collect(),
        false => vec![find(&name, names)?],
    };
    for index in affected {
        let own = Fault::read(fault, &services[index], is_general, setting.duration)?;
        services[index].faults.push(own);
    }
    Ok(())
}
