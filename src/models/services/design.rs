//! One design: its traffic, services, calls and faults.

use std::ops::Range;

use serde_json::Value;

use super::{
    fields::{MOST_CALLS, MOST_REPLICAS},
    graph,
};
use crate::{
    distribution::Distribution,
    input::{ALL, Node, Result, distinct_names, nearest, show_number},
    queueing::{
        arrivals::{Burst, Demand},
        discipline::{Discipline, Policy},
        experiment::{self, Experiment},
        retries::Retries,
    },
    report::format::significant,
};

/// The most jobs that a request makes when nothing fails.
const MOST_JOBS_PER_REQUEST: f64 = 100_000.0;

#[derive(Clone, Debug)]
pub struct Design {
    pub demand: Demand,
    pub burst: Option<Burst>,
    /// The length of a run that is followed over time.
    pub duration: Option<f64>,
    pub services: Vec<Service>,
    /// Every caller's entries, one caller after another.
    pub calls: Vec<Call>,
    /// The client's part of `calls`.
    pub client: Range<usize>,
    /// The services, each before all that it calls.
    pub order: Vec<usize>,
    /// The jobs that a request brings each service, when nothing fails and nothing is hedged.
    pub visits: Vec<f64>,
    /// The `overload` scenario of one replica, if the design is nothing but copies of that.
    pub lone_replica: Option<Value>,
}

#[derive(Clone, Debug)]
pub struct Service {
    pub name: String,
    pub work: Distribution,
    pub replicas: usize,
    pub servers: usize,
    pub queue: Policy,
    pub balancer: Balancer,
    /// Its part of [`Design::calls`].
    pub calls: Range<usize>,
    pub holds_server: bool,
    pub cancels: bool,
    pub errors: f64,
    pub faults: Vec<Fault>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Balancer {
    Random,
    RoundRobin,
    LeastOfTwo,
    LeastBusy,
}

/// An entry of `calls`.
#[derive(Clone, Debug)]
pub struct Call {
    /// The calling service, or `None` for the client.
    pub from: Option<usize>,
    pub to: usize,
    pub probability: f64,
    pub count: f64,
    pub parallel: bool,
    pub quorum: Option<u32>,
    pub with_previous: bool,
    pub optional: bool,
    pub delay: Option<Distribution>,
    pub timeout: Option<f64>,
    pub retries: Option<Retries>,
    pub hedge: Option<f64>,
    pub breaker: Option<Breaker>,
}

#[derive(Clone, Copy, Debug)]
pub struct Breaker {
    pub window: usize,
    pub threshold: f64,
    pub pause: f64,
    pub probes: usize,
}

#[derive(Clone, Debug)]
pub struct Fault {
    /// It affects the first so many.
    pub replicas: usize,
    /// `None` if it is permanent.
    pub window: Option<Range<f64>>,
    pub slowdown: f64,
    pub errors: f64,
}

impl Design {
    /// `run` is the length of a run, if that is given.
    pub fn read(scenario: &Node, run: Option<f64>) -> Result<Self> {
        let entries = scenario.get("services").items();
        let names = read_names(&entries)?;
        let (mut calls, mut call_nodes) = (Vec::new(), Vec::new());
        let mut read_calls = |caller: &Node, from: Option<usize>| {
            let first = calls.len();
            for call in caller.find("calls").map(|calls| calls.items()).unwrap_or_default() {
                if calls.len() == MOST_CALLS {
                    return Err(caller.get("calls").error(format!(
                        "brings the calls to over {MOST_CALLS} in all, which is the limit"
                    )));
                }
                calls.push(Call::read(&call, from, calls.len() == first, &names)?);
                call_nodes.push(call.get("to").path().to_owned());
            }
            Ok(first..calls.len())
        };
        let client = read_calls(scenario, None)?;
        let services = (entries.iter().enumerate())
            .map(|(index, entry)| Service::read(entry, read_calls(entry, Some(index))?));
        let mut services = services.collect::<Result<Vec<_>>>()?;
        for fault in scenario.find("faults").map(|faults| faults.items()).unwrap_or_default() {
            let service = &mut services[find(&fault.get("service"), &names)?];
            service.faults.push(Fault::read(&fault, service, run)?);
        }
        let order = graph::callers_first(&services, &calls, &call_nodes)?;
        let mut design = Self {
            demand: Demand::read(scenario)?,
            burst: scenario.find("burst").map(|burst| Burst::read(&burst, run)).transpose()?,
            duration: run,
            visits: graph::visits(&services, &calls, client.clone(), &order),
            services,
            calls,
            client,
            order,
            lone_replica: None,
        };
        design.duration = experiment::duration(run, design.shock());
        design.check(scenario)?;
        Ok(design)
    }

    fn check(&self, scenario: &Node) -> Result<()> {
        let (services, jobs) = (scenario.get("services"), self.jobs_per_request());
        let replicas: usize = self.services.iter().map(|service| service.replicas).sum();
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

    /// From the start of the first burst or passing fault to the end of the last.
    pub fn shock(&self) -> Option<Range<f64>> {
        let faults = self.services.iter().flat_map(|service| &service.faults);
        (faults.filter_map(|fault| fault.window.clone()))
            .chain(self.burst.map(|burst| burst.start..burst.end))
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

impl Service {
    fn read(service: &Node, calls: Range<usize>) -> Result<Self> {
        let (servers, queue) = (service.get("servers").whole() as usize, service.get("queue"));
        if queue.get("timeout").value().is_object() {
            return Err(queue.get("timeout").error("must be a time here: match_capacity and match_waiting_places need a known arrival rate, which only the overload model has"));
        }
        Ok(Self {
            name: service.get("name").text().to_owned(),
            work: Distribution::read_work(&service.get("service"))?,
            replicas: service.get("replicas").whole() as usize,
            servers,
            queue: Policy::read(&queue, servers)?,
            balancer: match service.get("balancer").text() {
                "round-robin" => Balancer::RoundRobin,
                "least-of-two" => Balancer::LeastOfTwo,
                "least-busy" => Balancer::LeastBusy,
                _ => Balancer::Random,
            },
            calls,
            holds_server: service.get("holds_server").flag(),
            cancels: service.get("cancels").flag(),
            errors: service.get("errors").number(),
            faults: Vec::new(),
        })
    }

    pub fn all_servers(&self) -> f64 {
        (self.replicas * self.servers) as f64
    }

    /// Whether a job has a server while others work for it.
    pub fn blocks(&self) -> bool {
        self.holds_server && !self.calls.is_empty()
    }

    pub fn can_wait(&self) -> bool {
        self.queue.capacity != Some(self.servers)
            && self.queue.discipline.longest_wait() != Some(0.0)
    }

    /// How many times as long permanent faults make this replica's work.
    pub fn slowdown(&self, replica: usize) -> f64 {
        let applies = |fault: &&Fault| fault.window.is_none() && replica < fault.replicas;
        self.faults.iter().filter(applies).map(|fault| fault.slowdown).product()
    }

    /// The jobs per time unit whose own work fills all its servers.
    pub fn capacity(&self) -> f64 {
        let faulty = self.faults.iter().map(|fault| fault.replicas).max().unwrap_or(0);
        let affected: f64 = (0..faulty).map(|replica| 1.0 / self.slowdown(replica)).sum();
        (affected + (self.replicas - faulty) as f64) * self.servers as f64 / self.work.mean()
    }
}

impl Call {
    fn read(call: &Node, from: Option<usize>, is_first: bool, names: &[String]) -> Result<Self> {
        let (count, parallel) = (call.get("count").number(), call.get("parallel").flag());
        let quorum = call.find("quorum");
        match &quorum {
            Some(quorum) if !parallel => {
                return Err(
                    quorum.but("only calls that are sent all at once have one; set parallel")
                );
            }
            Some(quorum) if quorum.number() > count => {
                let count = show_number(count);
                return Err(quorum.but(format!("it cannot be above count, which is {count}")));
            }
            _ => {}
        }
        let time = |key| call.find(key).map(|time| time.number());
        Ok(Self {
            from,
            to: find(&call.get("to"), names)?,
            probability: call.get("probability").number(),
            count,
            parallel: parallel && count > 1.0,
            quorum: quorum.map(|quorum| quorum.whole() as u32),
            with_previous: call.get("with_previous").flag() && !is_first,
            optional: call.get("optional").flag(),
            delay: call.find("delay").map(|delay| Distribution::read(&delay)).transpose()?,
            timeout: time("timeout"),
            retries: call.find("retries").map(|retries| Retries::read(&retries)).transpose()?,
            hedge: time("hedge"),
            breaker: call.find("breaker").map(|breaker| Breaker::read(&breaker)).transpose()?,
        })
    }

    /// How often a job makes it, on average.
    pub fn mean_count(&self) -> f64 {
        self.probability * self.count
    }

    pub fn mean_delay(&self) -> f64 {
        self.delay.as_ref().map_or(0.0, Distribution::mean)
    }

    pub fn attempts(&self) -> u32 {
        self.retries.as_ref().map_or(1, |retries| retries.attempts)
    }

    /// The longest that the caller waits for one attempt, if it ever gives up.
    pub fn deadline(&self) -> Option<f64> {
        let within = self.retries.as_ref().map(|retries| retries.within);
        [self.timeout, within]
            .into_iter()
            .flatten()
            .filter(|time| time.is_finite())
            .reduce(f64::min)
    }
}

impl Breaker {
    fn read(breaker: &Node) -> Result<Self> {
        let [window, probes] = ["window", "probes"].map(|key| breaker.get(key).whole() as usize);
        if probes > window {
            let rule = format!("it cannot be above window, which is {window}");
            return Err(breaker.get("probes").but(rule));
        }
        let [threshold, pause] = ["threshold", "pause"].map(|key| breaker.get(key).number());
        Ok(Self { window, threshold, pause, probes })
    }
}

impl Fault {
    fn read(fault: &Node, service: &Service, run: Option<f64>) -> Result<Self> {
        let replicas = fault.find("replicas").map_or(service.replicas, |n| n.whole() as usize);
        if replicas > service.replicas {
            let rule = format!("{:?} has only {}", service.name, service.replicas);
            return Err(fault.get("replicas").but(rule));
        }
        let window = match (fault.find("start"), fault.find("duration")) {
            (None, None) => None,
            (Some(start), Some(duration)) => {
                if let Some(run) = run.filter(|&run| start.number() >= run).map(show_number) {
                    let rule = format!("it must be below simulation.duration, which is {run}");
                    return Err(start.but(rule));
                }
                Some(start.number()..start.number() + duration.number())
            }
            (start, _) => {
                let missing = fault.get(if start.is_some() { "duration" } else { "start" });
                return Err(missing.error("is missing; a passing fault has both a start and a duration, and a permanent one has neither"));
            }
        };
        let [slowdown, errors] = ["slowdown", "errors"].map(|key| fault.get(key).number());
        Ok(Self { replicas, window, slowdown, errors })
    }
}
