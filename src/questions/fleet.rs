//! A fleet of replicas with its clients, and the runs that judge it.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use super::advice::{fewest, row, value};
use crate::{
    compute::simulate_for,
    config::{self, System},
    input::{Result, Unit},
    report::{
        Ask, Form, Metric,
        Quantity::*,
        Report, Units,
        format::{percent, rounded, significant},
    },
    scenario::Scenario,
};

pub const MOST_REPLICAS: usize = 1000;

/// The replications of a first look, of a second where that leaves doubt, and of a stall.
pub const FIRST_LOOK: u32 = 5;

const SECOND_LOOK: u32 = 40;

const STALLS: u32 = 5;

pub fn time(milliseconds: f64) -> String {
    let (unit, count) =
        if milliseconds < 2000.0 { ("ms", milliseconds) } else { ("s", milliseconds / 1000.0) };
    Units { time: unit.to_owned(), size: String::new() }.setting(count, Unit::Time)
}

#[derive(Clone)]
pub struct Fleet {
    pub rate: f64,
    pub service: Value,
    pub mean: f64,
    pub workers: f64,
    pub timeout: f64,
    pub retries: u64,
    pub balancer: String,
    pub within: f64,
    /// How long a request may wait for a worker; `None` for a queue without limits.
    pub queue_timeout: Option<f64>,
}

impl Fleet {
    pub fn load(&self, replicas: usize) -> f64 {
        self.rate * self.mean / (self.workers * replicas as f64)
    }

    /// The requests that a replica's workers get through within the queue's timeout.
    pub fn waiting_places(&self, queue_timeout: f64) -> f64 {
        rounded(self.workers * queue_timeout / self.mean, 2).round().clamp(1.0, 100_000.0)
    }

    pub fn scenario(&self, replicas: usize) -> Value {
        let queue = self.queue_timeout.map_or(json!({"kind": "fifo"}), |timeout| {
            json!({"kind": "fifo-timeout", "timeout": timeout, "waiting_places": self.waiting_places(timeout) as u64})
        });
        json!({
            "version": 1, "model": "services", "title": "A fleet of replicas", "time_unit": "ms", "arrival_rate": self.rate,
            "calls": [{"to": "service", "timeout": self.timeout, "retries": {"attempts": self.retries + 1}}],
            "services": [{
                "name": "service", "replicas": replicas, "servers": self.workers as u64, "balancer": self.balancer,
                "service": self.service, "queue": queue,
            }],
            "thresholds": [self.within],
        })
    }

    fn simulate(&self, replicas: usize, replications: u32, metrics: &[Metric]) -> Result<Report> {
        let mut scenario = self.scenario(replicas);
        scenario["simulation"] = json!({"replications": replications});
        let ask = Ask {
            metrics: Some(metrics.to_vec()),
            quantiles: Some(vec![0.99]),
            coarse: true,
            ..Ask::default()
        };
        simulate_for(&Scenario::from_json(scenario)?, &ask)
    }

    pub fn steady(&self, replicas: usize, replications: u32) -> Result<Report> {
        self.simulate(
            replicas,
            replications,
            &[ResponseLevel.mean(), SuccessFraction.mean(), Sojourn.of(Form::Quantile)],
        )
    }

    /// The share of runs that do not come back from a stall, if that can be simulated.
    pub fn collapse(&self, replicas: usize) -> Result<Option<f64>> {
        if self.retries == 0 {
            return Ok(None);
        }
        Ok(value(&self.simulate(replicas, STALLS, &[CollapseFraction.mean()])?, CollapseFraction))
    }

    /// The fewest replicas whose whole interval meets the `share`, with the reports of all that were tried.
    pub fn size(&self, share: f64) -> Result<(Option<usize>, BTreeMap<usize, Report>)> {
        let mut tried = BTreeMap::new();
        let full = self.load(1);
        let suffices = |replicas: usize| {
            let mut report = self.steady(replicas, FIRST_LOOK)?;
            let is_in_doubt = row(&report, ResponseLevel)
                .is_some_and(|level| level.low < Some(share) && level.high >= Some(share));
            if is_in_doubt {
                report = self.steady(replicas, SECOND_LOOK)?;
            }
            let meets = row(&report, ResponseLevel).is_some_and(|level| level.low >= Some(share));
            tried.insert(replicas, report);
            Ok(meets && self.load(replicas) < 1.0)
        };
        let most = (8.0 * full + 20.0).min(MOST_REPLICAS as f64) as usize;
        Ok((fewest((1.05 * full).ceil() as usize, most, suffices)?, tried))
    }

    /// One replica's queue in each system that can have it, or at least its limit on length.
    pub fn settings(&self, queue_timeout: f64) -> Result<Vec<(String, String)>> {
        let places = self.waiting_places(queue_timeout) as u64;
        let replica = Scenario::from_json(json!({
            "model": "overload", "time_unit": "ms", "arrival_rate": self.rate, "servers": self.workers as u64, "service": self.service,
            "policies": [
                {"kind": "fifo-timeout", "name": "One replica", "timeout": queue_timeout, "waiting_places": places},
                {"kind": "fifo-blocking", "name": "One replica, without the timeout", "waiting_places": places},
            ],
        }))?;
        let written = |system: System| {
            let write = |policy| config::write(&replica, system, policy, None, &[]).ok();
            let text = (0..replica.policies.len()).find_map(write)?;
            Some((system.name().to_owned(), text))
        };
        Ok(System::ALL.into_iter().filter_map(written).collect())
    }

    pub fn line(&self, case: &str, replicas: usize, report: &Report) -> Vec<String> {
        let missing = || "–".to_owned();
        let with_margin = |level: &crate::report::Row| {
            let margin = significant(50.0 * (level.high? - level.low?), 1, true);
            Some(format!(
                "{} ±\u{a0}{margin}{}",
                percent(level.value?),
                if level.unsettled.0 { "\u{a0}?" } else { "" }
            ))
        };
        vec![
            case.to_owned(),
            replicas.to_string(),
            row(report, ResponseLevel).and_then(with_margin).unwrap_or_else(missing),
            value(report, SuccessFraction)
                .map_or_else(missing, |succeeded| percent(rounded(1.0 - succeeded, 2))),
            value(report, Sojourn.of(Form::Quantile))
                .map_or_else(missing, |slow| time(rounded(slow, 3))),
            percent(self.load(replicas)),
        ]
    }
}
