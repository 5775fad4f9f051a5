//! One variant and its rows: how full each service is, and which is the bottleneck.

use crate::{
    input::Unit,
    models::services::design::Design,
    present::{Figures, verdict::value},
    report::{
        ALL, Form,
        Quantity::{self, *},
        Row,
        format::significant,
    },
};

/// A service this busy is full.
pub const FULL: f64 = 0.95;
/// A smaller share of failures is not worth a word.
const NOTABLE_FAILURES: f64 = 0.0005;

/// One variant, and its rows.
pub struct Reading<'a> {
    pub design: &'a Design,
    pub figures: &'a Figures<'a>,
    pub policy: &'a str,
}

impl<'a> Reading<'a> {
    pub fn row(&self, service: usize, quantity: Quantity) -> Option<&'a Row> {
        self.figures.row(self.policy, &self.design.services[service].name, quantity)
    }

    pub(super) fn value(&self, service: usize, quantity: Quantity) -> Option<f64> {
        self.row(service, quantity).map(value)
    }

    /// The highest percentile of one of the whole system's times.
    pub(super) fn tail(&self, time: Quantity) -> Option<&'a Row> {
        let highest = self.figures.scenario.quantiles.iter().copied().reduce(f64::max)?;
        self.figures.row_at(self.policy, ALL, time.of(Form::Quantile), Some(highest))
    }

    /// Whether a service's queue grows without limit. A simulation shows that by leaving out its wait alone.
    pub fn grows(&self, service: usize) -> bool {
        if let Some(wait) = self.row(service, Wait) {
            return wait.value.is_none();
        }
        let design = self.design;
        let served = self.value(service, ServedFraction);
        let is_left_out = served.is_some_and(|served| served < 1.0)
            && self.figures.row(self.policy, ALL, Sojourn).is_none();
        let is_overloaded = || {
            design.demand.users().is_none()
                && (served.is_some() || !design.can_fail())
                && design.sure_load_of(service) >= 1.0
        };
        (is_left_out || is_overloaded()) && design.can_grow(service, &design.bounded())
    }

    /// The mean number of jobs that have a server at one replica.
    pub(super) fn jobs_at_once(&self, index: usize) -> Option<f64> {
        Some(self.value(index, Utilization)? * self.design.services[index].servers as f64)
    }

    /// What a service's CPU does, as a share of the most that any number of servers could get from it. For a
    /// measured curve it is of the most that its own servers can.
    pub(super) fn cpu_fullness(&self, index: usize) -> Option<f64> {
        let service = &self.design.services[index];
        let cpu = service.cpu?;
        match cpu.allowance() {
            Some(cores) => {
                Some(self.value(index, CpuUtilization)? * cores / cpu.capacity(usize::MAX))
            }
            // Servers that are held during calls say nothing of the jobs that are at work.
            None if service.blocks() => None,
            None => {
                let best = cpu.best_concurrency(service.servers);
                let jobs = self.jobs_at_once(index)?.min(best as f64);
                Some(jobs.min(cpu.capacity(jobs.round().max(1.0) as usize)) / cpu.capacity(best))
            }
        }
    }

    /// How busy the fuller of a service's servers and CPU is. It is above 1 if its queue grows.
    pub fn fullness(&self, index: usize) -> f64 {
        match self.value(index, Utilization) {
            _ if self.design.visits[index] == 0.0 => 0.0,
            _ if self.grows(index) => 1.0 + self.design.load_of(index),
            Some(servers) => servers.max(self.cpu_fullness(index).unwrap_or(0.0)),
            None => self.design.load_of(index),
        }
    }

    /// The busiest service. One that is full of jobs that wait for a full service is not the cause.
    pub fn bottleneck(&self) -> usize {
        let design = self.design;
        let fullness: Vec<f64> =
            (0..design.services.len()).map(|index| self.fullness(index)).collect();
        let reaches_full = design.reaching(|index| fullness[index] >= FULL);
        let is_victim = |index: usize| {
            let service = &design.services[index];
            let mut calls = design.calls[service.calls.clone()].iter();
            service.blocks() && calls.any(|call| reaches_full[call.to.service])
        };
        let causes = design.visited().map(|(index, _)| index).filter(|&index| !is_victim(index));
        causes.max_by(|&a, &b| fullness[a].total_cmp(&fullness[b])).unwrap_or(0)
    }

    pub(super) fn failures(&self) -> Option<f64> {
        let row = self.figures.row(self.policy, ALL, SuccessFraction)?;
        Some(1.0 - value(row)).filter(|&share| share >= NOTABLE_FAILURES)
    }

    pub fn rate(&self, rate: f64) -> String {
        let units = &self.figures.scenario.units;
        format!("{} {}", significant(units.scaled(rate, Unit::Rate), 3, true), units.each())
    }
}
