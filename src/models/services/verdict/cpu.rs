//! What a service's CPU has to do with it. The cures differ: more threads help only while it has room.

use super::{
    percentile,
    reading::{FULL, Reading},
};
use crate::{
    present::verdict::{strong, tie, value},
    report::{
        Quantity::*,
        format::{percent, rounded, significant},
    },
};

/// A limit that throttles a smaller share of its periods is not worth a word.
const NOTABLE_THROTTLING: f64 = 0.01;
/// A figure that changes by less than this factor is as good as unchanged.
const NOTABLE_STRETCH: f64 = 1.05;
const NEARLY_DOUBLE: f64 = 1.9;

impl Reading<'_> {
    /// The sentence on a full service, if it is its cores or its limit that are full.
    pub(super) fn full_cpu(&self, index: usize) -> Option<String> {
        let service = &self.design.services[index];
        let cpu = service.cpu.filter(|cpu| cpu.sharing.cores().is_some())?;
        let is_full = self.cpu_fullness(index).map_or(service.is_cpu_bound(), |full| full >= FULL);
        let is_limited = cpu.capacity(usize::MAX) < cpu.sharing.output(usize::MAX);
        let extent = if is_limited { ", up to its limit" } else { "" };
        let name = strong(&service.name);
        is_full.then(|| {
            format!("At {name} the {}{extent}; more threads will not help.", strong("CPU is full"))
        })
    }

    /// What more threads would do for any other full service that has a CPU.
    pub(super) fn cure(&self, index: usize) -> Option<String> {
        let service = &self.design.services[index];
        let cpu = service.cpu?;
        if let Some(best) = self.past_its_peak(index) {
            let jobs =
                strong(&format!("{best} {} at once", if best == 1 { "job" } else { "jobs" }));
            let servers = service.servers;
            return Some(format!(
                "It gets the most done with {jobs}, so fewer servers than its {servers} would do more."
            ));
        }
        // A slow replica fills while the others have room, and more threads do not cure that.
        if service.capacity() < service.pooled_capacity() {
            return None;
        }
        if let Some(used) = self.value(index, CpuUtilization) {
            return Some(format!(
                "Its threads run out at {} CPU, so more threads will help.",
                percent(used)
            ));
        }
        match cpu.capacity(2 * service.servers) / cpu.capacity(service.servers) {
            ..NOTABLE_STRETCH => {
                Some("Its jobs slow each other down; more threads will not help.".to_owned())
            }
            NEARLY_DOUBLE.. => None,
            gain => {
                let gain = percent(rounded(gain - 1.0, 2));
                Some(format!(
                    "Its jobs slow each other down: twice the threads would add only {gain}."
                ))
            }
        }
    }

    /// The number of jobs at once with which a service does the most, if its servers let in clearly more.
    fn past_its_peak(&self, index: usize) -> Option<usize> {
        let service = &self.design.services[index];
        let cpu = service.cpu?;
        let best = cpu.best_concurrency(service.servers);
        (NOTABLE_STRETCH * cpu.capacity(service.servers) < cpu.capacity(best)).then_some(best)
    }

    /// The CPU limit that runs out most often, and what the limits cost.
    pub(super) fn throttling(&self) -> Option<String> {
        let throttled = |(index, _)| Some((index, self.value(index, ThrottledFraction)?));
        let limited: Vec<(usize, f64)> = self.design.visited().filter_map(throttled).collect();
        let &(index, share) = limited.iter().max_by(|a, b| a.1.total_cmp(&b.1))?;
        if share < NOTABLE_THROTTLING {
            return None;
        }
        let whose = match self.design.visited().count() {
            1 => String::new(),
            _ => format!(" of {}", strong(&self.design.services[index].name)),
        };
        let opening = format!(
            "The limit{whose} throttles {} of periods",
            strong(&percent(rounded(share, 2)))
        );
        let Some((with, without)) = self.tail(Sojourn).zip(self.tail(UnthrottledSojourn)) else {
            return Some(format!("{opening}."));
        };
        let factor = value(with) / value(without);
        let tail = format!("the {}", percentile(with));
        let effect = match rounded(factor, 2) {
            _ if tie(with, without) || factor < NOTABLE_STRETCH => format!("hardly changes {tail}"),
            NEARLY_DOUBLE..=2.1 => format!("doubles {tail}"),
            ..NEARLY_DOUBLE => format!("adds {} to {tail}", percent(rounded(factor - 1.0, 2))),
            _ => format!("makes {tail} {} times as long", significant(factor, 2, true)),
        };
        let others = if limited.len() > 1 { " together with the other limits" } else { "" };
        Some(format!("{opening}, which{others} {effect}."))
    }
}
