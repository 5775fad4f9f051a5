//! A service's `autoscale`: Kubernetes's HorizontalPodAutoscaler, with its documented defaults.

use super::Setting;
use crate::{
    input::{Field, Node, Number, Result, Shape, Unit},
    models::services::fields::REPLICAS,
};

const USUAL_INTERVAL_IN_SECONDS: f64 = 15.0;
const USUAL_HOLD_IN_SECONDS: f64 = 300.0;

const SHAPE: Shape = Shape::Object(&[
    Field::new("target", "Use to aim at", &Shape::Number(Number::between(1e-3, 100.0)), "0.7")
        .unit(Unit::Share)
        .help("Of the CPU's request, or of the servers."),
    Field::new("min", "Replicas at least", &REPLICAS, "1")
        .unit(Unit::Count("replicas"))
        .defaulted(),
    Field::new("max", "Replicas at most", &REPLICAS, "50").unit(Unit::Count("replicas")),
    Field::new("startup", "Time to start", &Shape::NON_NEGATIVE, "0")
        .unit(Unit::Time)
        .help("From the decision until a new replica takes jobs.")
        .defaulted(),
    Field::new(
        "on",
        "Goes by",
        &Shape::Choice(&[("cpu", "CPU use"), ("servers", "Servers taken")]),
        r#""servers""#,
    )
    .help("Left out, it goes by the CPU if the service has cores.")
    .optional()
    .advanced(),
    Field::new("interval", "Decides every", &Shape::POSITIVE, "100")
        .unit(Unit::Time)
        .help("Use is averaged over this time too. Left out, it is 15 s.")
        .optional()
        .advanced(),
    Field::new("hold", "Keeps replicas for", &Shape::NON_NEGATIVE, "2000")
        .unit(Unit::Time)
        .help("How long a higher wish keeps replicas from going. Left out, it is 5 minutes.")
        .optional()
        .advanced(),
]);

pub const AUTOSCALE: Field =
    Field::new("autoscale", "Autoscaling", &SHAPE, r#"{"target": 0.7, "max": 50}"#)
        .help("Adds and removes replicas as Kubernetes does. It starts with the replicas given.")
        .optional()
        .advanced();

#[derive(Clone, Copy, Debug)]
pub struct Autoscale {
    pub signal: Signal,
    pub target: f64,
    pub min: usize,
    pub max: usize,
    pub interval: f64,
    pub startup: f64,
    pub hold: f64,
}

/// What an autoscaler measures.
#[derive(Clone, Copy, Debug)]
pub enum Signal {
    /// The cores in use, over those that a replica requests.
    Cpu { request: f64 },
    /// The share of servers taken.
    Servers,
}

impl Autoscale {
    pub(super) fn read(service: &Node, setting: &Setting) -> Result<Option<Self>> {
        let Some(autoscale) = service.find("autoscale") else { return Ok(None) };
        let cpu = service.get("cpu");
        let request = ["request", "limit", "cores"].into_iter().find_map(|key| cpu.find(key));
        let signal = match (autoscale.get("on").text(), request) {
            ("cpu", None) => {
                return Err(autoscale
                    .get("on")
                    .error("is \"cpu\", but the service has no cpu with cores"));
            }
            ("servers", _) | (_, None) => Signal::Servers,
            (_, Some(request)) => Signal::Cpu { request: request.number() },
        };
        let target = autoscale.get("target");
        if matches!(signal, Signal::Servers) && target.number() > 1.0 {
            return Err(target.but("it is a share of the servers, which is at most 1"));
        }
        let [min, max] = ["min", "max"].map(|key| autoscale.get(key).whole() as usize);
        if min > max {
            return Err(autoscale
                .get("min")
                .but(format!("it cannot be above max, which is {max}")));
        }
        if service.get("replicas").whole() as usize > max {
            let rule = format!(
                "it cannot be below the replicas at the start, which are {}",
                service.get("replicas").whole()
            );
            return Err(autoscale.get("max").but(rule));
        }
        Ok(Some(Self {
            signal,
            target: target.number(),
            min,
            max,
            interval: setting.time(&autoscale.get("interval"), USUAL_INTERVAL_IN_SECONDS)?,
            startup: autoscale.get("startup").number(),
            hold: setting.time(&autoscale.get("hold"), USUAL_HOLD_IN_SECONDS)?,
        }))
    }

    /// Roughly how long a fleet takes to find its size from any start.
    pub fn settling_time(&self) -> f64 {
        const ROUNDS: f64 = 4.0;
        self.hold + ROUNDS * (self.interval + self.startup)
    }
}
