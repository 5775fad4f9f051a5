//! What a service's CPU has to do with it. The cures differ: more threads help only while it has room.

use super::{
    percentile,
    reading::{FULL, Reading},
};
use crate::{
    present::verdict::{plain, strong, tie, value},
    report::{
        Quantity::*,
        format::{percent, rounded, significant},
    },
};

/// A limit that throttles a smaller share of its periods is not worth a word.
const NOTABLE_THROTTLING: f64 = 0.01;
/// A response time that a limit stretches by less than this factor is as good as unchanged.
const NOTABLE_STRETCH: f64 = 1.05;

impl Reading<'_> {
    /// What would help a service that is full, if it has a CPU.
    pub(super) fn cure(&self, index: usize) -> Option<String> {
        let service = &self.design.services[index];
        let cpu = service.cpu?;
        if cpu.sharing.cores().is_none() {
            let gain = cpu.capacity(2 * service.servers) / cpu.capacity(service.servers);
            return match self.past_its_peak(index) {
                Some(_) => None,
                None if gain < NOTABLE_STRETCH => {
                    Some("Its jobs slow each other down; more threads will not help.".to_owned())
                }
                None => Some(format!(
                    "Its jobs slow each other down: twice the threads would add only {}.",
                    percent(rounded(gain - 1.0, 2))
                ))
                .filter(|_| gain < 1.9),
            };
        }
        let is_full = self.cpu_fullness(index).map_or(service.is_cpu_bound(), |full| full >= FULL);
        let is_limited =
            cpu.limit.is_some_and(|limit| limit.cores < cpu.sharing.output(usize::MAX));
        Some(match self.value(index, CpuUtilization) {
            _ if is_full && is_limited => {
                format!("{}, up to its limit; more threads will not help.", strong("CPU is full"))
            }
            _ if is_full => format!("{}; more threads will not help.", strong("CPU is full")),
            // A slow replica fills while the others have room, and more threads do not cure that.
            _ if service.capacity() < service.pooled_capacity() => return None,
            Some(used) => {
                format!("Its threads run out at {} CPU, so more threads will help.", percent(used))
            }
            None => return None,
        })
    }

    /// The number of jobs at once with which a service does the most, if its servers let in clearly more.
    fn past_its_peak(&self, index: usize) -> Option<usize> {
        let service = &self.design.services[index];
        let cpu = service.cpu?;
        let best = cpu.best_concurrency(service.servers);
        (NOTABLE_STRETCH * cpu.capacity(service.servers) < cpu.capacity(best)).then_some(best)
    }

    /// Warns if the bottleneck gets less done the more jobs it lets in.
    pub(super) fn thrashing(&self) -> Option<String> {
        let index = self.bottleneck();
        let service = &self.design.services[index];
        let best = self.past_its_peak(index).filter(|_| self.fullness(index) >= FULL)?;
        let jobs = strong(&format!("{best} {} at once", if best == 1 { "job" } else { "jobs" }));
        let name = plain(&service.name);
        Some(format!(
            "{name} gets the most done with {jobs}; fewer servers than its {} would do more.",
            service.servers
        ))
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
            1.9..=2.1 => format!("doubles {tail}"),
            ..1.9 => format!("adds {} to {tail}", percent(rounded(factor - 1.0, 2))),
            _ => format!("makes {tail} {} times as long", significant(factor, 2, true)),
        };
        let others = if limited.len() > 1 { " together with the other limits" } else { "" };
        Some(format!("{opening}, which{others} {effect}."))
    }
}
