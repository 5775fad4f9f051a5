//! Where a figure is known to bend or jump, so that a scan cannot step over a narrow optimum.

use serde_json::Value;

use super::{
    Plan,
    place::{Place, places},
};
use crate::{distribution::Distribution, input::Unit};

/// The most kinks that are kept track of.
const MOST: usize = 20_000;

/// A value of x, and a rough measure of how much happens there.
#[derive(Clone, Copy)]
pub struct Kink {
    pub x: f64,
    pub weight: f64,
}

/// The kinks within the plan's range, the weightiest first.
pub fn kinks(plan: &Plan) -> Vec<Kink> {
    let scenario = &plan.scenario;
    let unit = plan.knob.unit;
    // Two numbers of one unit tend to interact where they are equal, as a timeout and a patience do.
    let peers = places(scenario, None).into_iter().filter(|place| place.unit == unit);
    let thresholds =
        plan.figures.iter().filter_map(|figure| figure.at).filter(|_| unit == Unit::Time);
    let saturation = (unit == Unit::Share).then_some(1.0);
    let landmarks = peers.filter_map(|place| place.value).chain(thresholds).chain(saturation);
    let mut kinks: Vec<Kink> =
        landmarks.chain(plan.knob.value).map(|x| Kink { x, weight: 1.0 }).collect();

    let filled = scenario.filled();
    if unit == Unit::Time {
        kinks.extend(["patience", "deadline"].iter().flat_map(|&key| edges(&filled[key])));
    }
    if unit == Unit::Size {
        let quanta = Quanta::new(plan);
        let classes = filled["classes"].as_array().into_iter().flatten();
        let sizes: Vec<Kink> = classes.flat_map(|class| edges(&class["size"])).collect();
        let each = MOST / sizes.len().max(1) + 2;
        kinks.extend(sizes.iter().flat_map(|&size| quanta.fitting(size, plan.axis.to, each)));
        if plan.axis.places[0].path[0] == "classes" {
            kinks.extend(quanta.sums_from(plan.axis.from));
        }
    }
    if plan.axis.whole {
        kinks.iter_mut().for_each(|kink| kink.x = (kink.x - 1e-9).ceil());
    }
    kinks.retain(|kink| (plan.axis.from..=plan.axis.to).contains(&kink.x));
    kinks.sort_by(|a, b| b.weight.total_cmp(&a.weight));
    kinks.truncate(MOST);
    kinks
}

/// The atoms of a distribution, and the ends of its continuous parts.
fn edges(distribution: &Value) -> Vec<Kink> {
    let Ok(law) = Distribution::from_json(distribution) else { return Vec::new() };
    let atoms = law.atoms().iter().map(|atom| Kink { x: atom.value, weight: atom.probability });
    let ends = law.parts().iter().flat_map(|(weight, part)| {
        let part = Distribution::new(Vec::new(), vec![(1.0, *part)]);
        [part.min(), part.max()].map(|x| Kink { x, weight: weight / 2.0 })
    });
    atoms.chain(ends).filter(|kink| kink.x > 0.0 && kink.x.is_finite()).collect()
}

/// A policy's quantum for each pass, `None` where it is x. The last one repeats.
struct Quanta(Vec<Option<f64>>);

impl Quanta {
    fn new(plan: &Plan) -> Self {
        let policy = plan.policy.unwrap_or(0);
        let pointer = format!("/policies/{policy}/quantum");
        let varies =
            |pointer: &str| plan.axis.places.iter().map(Place::pointer).any(|own| own == pointer);
        Self(match plan.scenario.filled().pointer(&pointer) {
            _ if varies(&pointer) => vec![None],
            Some(Value::Array(quanta)) => (quanta.iter().enumerate())
                .map(|(pass, quantum)| {
                    quantum.as_f64().filter(|_| !varies(&format!("{pointer}/{pass}")))
                })
                .collect(),
            Some(quantum) => vec![quantum.as_f64()],
            None => Vec::new(),
        })
    }

    /// The values of x, up to `highest`, at which a job of this `size` ends exactly with a pass:
    /// at most `count` from among the listed passes, and as many from the repeating ones.
    fn fitting(&self, size: Kink, highest: f64, count: usize) -> Vec<Kink> {
        let Some(&last) = self.0.last().filter(|_| self.0.contains(&None)) else {
            return Vec::new();
        };
        // The passes so far serve `fixed` + `varying`·x.
        let (mut fixed, mut varying) = (0.0, 0.0);
        let mut kinks = Vec::new();
        for quantum in &self.0 {
            fixed += quantum.unwrap_or(0.0);
            varying += f64::from(quantum.is_none());
            if varying > 0.0 && kinks.len() < count {
                kinks.push(Kink { x: (size.x - fixed) / varying, weight: size.weight / varying });
            }
        }
        let left = size.x - fixed;
        let too_high = match last {
            Some(quantum) => (left - varying * highest) / quantum,
            None => left / highest - varying,
        };
        let repeating = (0..count).map(|step| {
            let more = too_high.floor().max(1.0) + step as f64;
            let x =
                last.map_or(left / (varying + more), |quantum| (left - more * quantum) / varying);
            Kink { x, weight: size.weight / (varying + more) }
        });
        kinks.extend(repeating);
        kinks
    }

    /// The first sizes, from `lowest` on, that end exactly with a pass.
    fn sums_from(&self, lowest: f64) -> Vec<Kink> {
        let Some(&Some(last)) = self.0.last() else { return Vec::new() };
        let mut sums: Vec<f64> = Vec::new();
        for quantum in self.0.iter().flatten() {
            sums.push(sums.last().unwrap_or(&0.0) + quantum);
        }
        let listed = sums[sums.len() - 1];
        let skipped = ((lowest - listed) / last).floor().max(1.0);
        sums.extend((0..1000).map(|more| listed + (skipped + f64::from(more)) * last));
        sums.into_iter().map(|x| Kink { x, weight: last / x }).collect()
    }
}
