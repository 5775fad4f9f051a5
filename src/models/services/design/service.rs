//! A fleet of replicas behind a balancer, and what it can do.

use std::ops::Range;

use super::{Autoscale, Fault, Operation, Setting, cpu, fault::Health};
use crate::{
    distribution::Distribution,
    input::{Node, Result},
    queueing::{
        balancer::Balancer,
        discipline::{Discipline, Policy},
        processor::Cpu,
    },
};

#[derive(Clone, Debug)]
pub struct Service {
    pub name: String,
    /// With an autoscaler, those at the start. Its loads and capacity are then of the most that it may have.
    pub replicas: usize,
    pub autoscale: Option<Autoscale>,
    pub servers: usize,
    pub queue: Policy,
    pub balancer: Balancer,
    /// Without one, each server runs as if it were alone.
    pub cpu: Option<Cpu>,
    pub holds_server: bool,
    pub cancels: bool,
    pub faults: Vec<Fault>,
    /// The own work of one of its jobs, and the chance of an error, over all its operations.
    pub work: Distribution,
    pub errors: f64,
    /// Its operations' part of the design's calls.
    pub calls: Range<usize>,
}

impl Service {
    pub(super) fn read(service: &Node, own: &Operation, setting: &Setting) -> Result<Self> {
        let servers = service.get("servers").whole() as usize;
        let queue = service.get("queue");
        if queue.get("timeout").value().is_object() {
            return Err(queue.get("timeout").error("must be a time here: match_capacity and match_waiting_places need a known arrival rate, which only the overload model has"));
        }
        let cpu = service.find("cpu").map(|cpu| cpu::read(&cpu, own.work.mean(), setting));
        Ok(Self {
            name: service.get("name").text().to_owned(),
            replicas: service.get("replicas").whole() as usize,
            autoscale: Autoscale::read(service, setting)?,
            servers,
            queue: Policy::read(&queue, servers)?,
            balancer: match service.get("balancer").text() {
                "round-robin" => Balancer::RoundRobin,
                "least-of-two" => Balancer::LeastOfTwo,
                "least-busy" => Balancer::LeastBusy,
                _ => Balancer::Random,
            },
            cpu: cpu.transpose()?,
            holds_server: service.get("holds_server").flag(),
            cancels: service.get("cancels").flag(),
            faults: Vec::new(),
            work: own.work.clone(),
            errors: own.errors,
            calls: own.calls.clone(),
        })
    }

    pub fn most_replicas(&self) -> usize {
        self.autoscale.map_or(self.replicas, |autoscale| autoscale.max)
    }

    fn fewest_replicas(&self) -> usize {
        self.autoscale.map_or(self.replicas, |autoscale| autoscale.min.min(self.replicas))
    }

    /// Whether a job has a server while others work for it.
    pub fn blocks(&self) -> bool {
        self.holds_server && !self.calls.is_empty()
    }

    pub fn can_wait(&self) -> bool {
        self.queue.capacity != Some(self.servers)
            && self.queue.discipline.longest_wait() != Some(0.0)
    }

    /// Whether a job can fail here.
    pub fn can_fail(&self) -> bool {
        !self.queue.is_unlimited()
            || self.errors > 0.0
            || self.faults.iter().any(|fault| fault.errors > 0.0)
            || self.can_lose_all_replicas()
    }

    pub fn can_lose_all_replicas(&self) -> bool {
        self.faults.iter().any(|fault| fault.is_outage && fault.replicas >= self.fewest_replicas())
    }

    /// The replicas that no permanent outage takes away, in runs of equal health.
    fn lasting_health(&self) -> impl Iterator<Item = (Range<usize>, Health)> {
        let permanent = self.faults.iter().filter(|fault| fault.window.is_none());
        Health::of_replicas(self.most_replicas(), permanent).filter(|(_, health)| !health.is_out)
    }

    /// The replicas that no permanent outage takes away.
    pub fn replicas_up(&self) -> usize {
        self.lasting_health().map(|(replicas, _)| replicas.len()).sum()
    }

    /// The replicas that loads and utilizations are of. With none up, no job gets in, and they are 0 anyway.
    pub fn working_replicas(&self) -> f64 {
        self.replicas_up().max(1) as f64
    }

    pub fn all_servers(&self) -> f64 {
        self.working_replicas() * self.servers as f64
    }

    /// How many times as long permanent faults make the work of its slowest replica, and of its fastest.
    pub fn worst_slowdown(&self) -> f64 {
        self.lasting_health().map(|(_, health)| health.slowdown).reduce(f64::max).unwrap_or(1.0)
    }

    pub fn least_slowdown(&self) -> f64 {
        self.lasting_health().map(|(_, health)| health.slowdown).reduce(f64::min).unwrap_or(1.0)
    }

    /// How many of its replicas are slow for good.
    pub fn slow_replicas(&self) -> usize {
        let slow = self.lasting_health().filter(|(_, health)| health.slowdown > 1.0);
        slow.map(|(replicas, _)| replicas.len()).sum()
    }

    /// How many servers that never slow each other would do as much as a full replica.
    pub fn effective_servers(&self) -> f64 {
        let of_cpu = self.cpu.map_or(f64::INFINITY, |cpu| cpu.capacity(self.servers) / cpu.share);
        of_cpu.min(self.servers as f64)
    }

    /// Whether own work fills its CPU before its servers.
    pub fn is_cpu_bound(&self) -> bool {
        self.effective_servers() < self.servers as f64
    }

    /// The jobs per time unit whose own work fills all its replicas.
    pub fn pooled_capacity(&self) -> f64 {
        let speeds = self.lasting_health().map(|(run, health)| run.len() as f64 / health.slowdown);
        let replicas = speeds.reduce(|a, b| a + b).unwrap_or(1.0);
        replicas * self.effective_servers() / self.work.mean()
    }

    /// The jobs per time unit whose own work fills a replica. Behind a blind balancer the slowest fills first.
    pub fn capacity(&self) -> f64 {
        if !self.balancer.is_blind() {
            return self.pooled_capacity();
        }
        let replicas = self.working_replicas() / self.worst_slowdown();
        replicas * self.effective_servers() / self.work.mean()
    }
}
