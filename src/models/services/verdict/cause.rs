//! The service that is to blame, and why.

use super::reading::{FULL, Reading};
use crate::{
    present::verdict::{plain, strong},
    report::{
        Quantity::*,
        format::{capitalized, percent, significant},
    },
};

/// Smaller shares of wasted work and of added calls are not worth a word.
const NOTABLE_SHARE: f64 = 0.05;

impl Reading<'_> {
    pub(super) fn cause(&self) -> Option<String> {
        let design = self.design;
        if let Some((_, gone)) = design.visited().find(|(_, service)| service.replicas_up() == 0) {
            return Some(format!("{} has no replica left.", strong(&gone.name)));
        }
        let busiest = self.bottleneck();
        let name = strong(&design.services[busiest].name);
        let is_known = self.value(busiest, Utilization).is_some();
        if self.grows(busiest) || (is_known && self.fullness(busiest) >= FULL) {
            let burdens = self.burdens(busiest);
            if let Some(full) = self.full_cpu(busiest) {
                let causes = burdens.iter().map(|clause| format!(" {}.", capitalized(clause)));
                return Some(full + &causes.collect::<String>());
            }
            let state = if self.grows(busiest) {
                "has a queue that grows without limit"
            } else {
                "is full"
            };
            let cure = self.cure(busiest).map(|cure| format!(" {cure}")).unwrap_or_default();
            return Some(explained(format!("{name} {state}"), burdens) + &cure);
        }
        if let Some(cause) = self.failures().and_then(|_| self.source_of_failures()) {
            return Some(cause);
        }
        let servers = self.value(busiest, Utilization)?;
        let is_alone = design.visited().count() == 1;
        let state = match (self.value(busiest, CpuUtilization), self.cpu_fullness(busiest)) {
            (Some(cpu), Some(fullness)) if fullness >= servers => match is_alone {
                true => format!("{name} uses {} of its CPU", percent(cpu)),
                false => format!("{name} is busiest, at {} of its CPU", percent(cpu)),
            },
            _ if is_alone => format!("{name} is {} busy", percent(self.fullness(busiest))),
            _ => format!("{name} is busiest, at {}", percent(self.fullness(busiest))),
        };
        let burdens = self.burdens(busiest);
        if burdens.is_empty() {
            let rate = self.rate(design.saturation_rate_of(busiest));
            return Some(match self.value(busiest, ReplicasMean) {
                Some(replicas) => {
                    let replicas = significant(replicas, 3, true);
                    format!(
                        "{state}, with {replicas} replicas on average. At its most it would be full at {rate}."
                    )
                }
                None => format!("{state}, and would be full at {rate}."),
            });
        }
        Some(explained(state, burdens))
    }

    /// What weighs on a service, as clauses.
    fn burdens(&self, index: usize) -> Vec<String> {
        let design = self.design;
        let service = &design.services[index];
        let load = design.load_of(index) * service.capacity() / service.pooled_capacity();
        let mut clauses = Vec::new();
        if load >= 1.0 && design.demand.users().is_none() {
            clauses.push(format!("its own work is {} of what it can do", percent(load)));
        }
        let visits = self.value(index, VisitsMean).unwrap_or(0.0);
        if visits > (1.0 + NOTABLE_SHARE) * design.visits[index] {
            let cause = if design.has_retries() { "retries" } else { "hedges" };
            clauses
                .push(format!("{cause} bring it {} calls a request", significant(visits, 2, true)));
        }
        if service.worst_slowdown() > 1.0 {
            clauses.push(self.slow_replicas(index));
        }
        let time = |to: usize| self.value(to, Sojourn).unwrap_or(f64::INFINITY);
        let slowest = (design.calls[service.calls.clone()].iter().filter(|_| service.blocks()))
            .map(|call| (call.mean_count() * time(call.to.service), call.to.service))
            .max_by(|a, b| a.0.total_cmp(&b.0));
        if let Some((_, callee)) = slowest.filter(|(time, _)| *time > service.work.mean()) {
            let callee = plain(&design.services[callee].name);
            clauses.push(format!("its servers are held while they wait for {callee}"));
        }
        if let Some(wasted) = self.value(index, WastedFraction).filter(|&w| w >= NOTABLE_SHARE) {
            let wasted = significant(100.0 * wasted, 2, true);
            clauses.push(format!("{wasted}% of its work is for callers who have left"));
        }
        clauses
    }

    fn slow_replicas(&self, index: usize) -> String {
        let service = &self.design.services[index];
        let slow = service.slow_replicas();
        let factor = significant(service.worst_slowdown(), 3, true);
        let share = if service.balancer.is_blind() { " but still given a full share" } else { "" };
        match slow {
            _ if slow == service.replicas_up() => {
                format!("a fault makes it {factor} times as slow")
            }
            1 => format!("one replica is {factor} times as slow{share}"),
            _ => format!("{slow} replicas are up to {factor} times as slow{share}"),
        }
    }

    /// Where most failures start, in a system that has no full service.
    fn source_of_failures(&self) -> Option<String> {
        let mut sources = Vec::new();
        for (index, service) in self.design.visited() {
            let name = strong(&service.name);
            let visits = self.value(index, VisitsMean)?;
            let mut blame = |share: f64, what: String| sources.push((visits * share, index, what));
            let dropped = 1.0 - self.value(index, ServedFraction).unwrap_or(1.0);
            blame(dropped, format!("{name} drops {} of its jobs", percent(dropped)));
            let faulty = service.faults.iter().map(|f| f.errors * f.replicas as f64);
            let errors = service.errors.max(faulty.fold(0.0, f64::max) / service.replicas as f64);
            blame(errors, format!("{} of the jobs at {name} end in an error", percent(errors)));
            if self
                .design
                .made_calls()
                .any(|call| call.to.service == index && call.deadline().is_some())
            {
                let late = self.value(index, WastedFraction).unwrap_or(0.0);
                let what = format!("{name} finishes {} of its jobs too late", percent(late));
                blame(late, what);
            }
        }
        sources.retain(|source| source.0 > 0.0);
        let (_, index, what) = sources.into_iter().max_by(|a, b| a.0.total_cmp(&b.0))?;
        let busy = percent(self.fullness(index));
        let slow =
            (self.design.services[index].worst_slowdown() > 1.0).then(|| self.slow_replicas(index));
        Some(explained(format!("{what}, although it is only {busy} busy"), Vec::from_iter(slow)))
    }
}

fn explained(state: String, clauses: Vec<String>) -> String {
    match &clauses[..] {
        [] => format!("{state}."),
        [only] => format!("{state}: {only}."),
        [rest @ .., last] => format!("{state}: {}, and {last}.", rest.join(", ")),
    }
}
