//! Replicas that are slow, failing, stopped or out, for a while or for good.

use std::ops::Range;

use super::Service;
use crate::input::{Node, Result, show_number};

#[derive(Clone, Debug)]
pub struct Fault {
    /// It affects the first `replicas` of the service.
    pub replicas: usize,
    /// `None` if it is permanent.
    pub window: Option<Range<f64>>,
    pub slowdown: f64,
    pub errors: f64,
    /// Whether the balancer passes over the replicas.
    pub is_outage: bool,
    /// Whether they do no work.
    pub stops: bool,
}

/// What faults make of a replica.
#[derive(Clone, Copy, Debug)]
pub struct Health {
    pub slowdown: f64,
    pub errors: f64,
    pub is_out: bool,
    pub stopped_until: f64,
}

impl Fault {
    /// A fault of every service is `general`, and may name more replicas than this one has. `run` is the
    /// length of a run, if that is given.
    pub(super) fn read(
        fault: &Node,
        service: &Service,
        is_general: bool,
        run: Option<f64>,
    ) -> Result<Self> {
        let replicas = match (fault.find("replicas"), fault.find("zones")) {
            (Some(given), _) if given.whole() as usize > service.replicas && !is_general => {
                return Err(given.but(format!("{:?} has only {}", service.name, service.replicas)));
            }
            (Some(given), _) => service.replicas.min(given.whole() as usize),
            (None, Some(zones)) => service.replicas.div_ceil(zones.whole() as usize),
            (None, None) => service.most_replicas(),
        };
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
        let stops = fault.get("stops").flag();
        if stops && window.is_none() {
            return Err(fault.get("stops").error("is set, but a pause needs a start and a duration; replicas that are gone for good are an outage"));
        }
        Ok(Self {
            replicas,
            window,
            slowdown: fault.get("slowdown").number(),
            errors: fault.get("errors").number(),
            is_outage: fault.get("outage").flag(),
            stops,
        })
    }

    pub fn is_on(&self, time: f64) -> bool {
        self.window.as_ref().is_none_or(|window| window.contains(&time))
    }

    /// Whether all that it does is to take replicas away for good.
    pub fn is_lasting_outage(&self) -> bool {
        self.is_outage && self.window.is_none()
    }
}

impl Health {
    pub const SOUND: Self = Self { slowdown: 1.0, errors: 0.0, is_out: false, stopped_until: 0.0 };

    /// A fleet of `replicas` under these `faults`, in runs of equal health.
    pub fn of_replicas<'a>(
        replicas: usize,
        faults: impl Iterator<Item = &'a Fault> + Clone,
    ) -> impl Iterator<Item = (Range<usize>, Self)> {
        let mut start = 0;
        std::iter::from_fn(move || {
            let first = Some(start).filter(|&first| first < replicas)?;
            let affecting = faults.clone().filter(move |fault| first < fault.replicas);
            start = affecting.clone().map(|fault| fault.replicas).min().unwrap_or(replicas);
            Some((first..start, affecting.fold(Self::SOUND, Self::under)))
        })
    }

    fn under(self, fault: &Fault) -> Self {
        let pause = fault.window.as_ref().filter(|_| fault.stops);
        Self {
            slowdown: self.slowdown * fault.slowdown,
            errors: self.errors.max(fault.errors),
            is_out: self.is_out || fault.is_outage,
            stopped_until: self.stopped_until.max(pause.map_or(0.0, |pause| pause.end)),
        }
    }
}
