//! The sizes and slices at which a job ends exactly with a pass.

use serde_json::Value;

use crate::{
    input::Unit,
    present::{Kink, Outline, Varied, edges},
};

pub fn kinks(scenario: &Outline, varied: &Varied) -> Vec<Kink> {
    if varied.unit() != Unit::Size {
        return Vec::new();
    }
    let quanta = Quanta::new(scenario, varied);
    let classes = scenario.document.get("classes").items();
    let sizes: Vec<Kink> = classes.iter().flat_map(|class| edges(&class.get("size"))).collect();
    let each = Kink::MOST / sizes.len().max(1) + 2;
    let mut kinks: Vec<Kink> =
        sizes.iter().flat_map(|&size| quanta.fitting(size, varied.to, each)).collect();
    if varied.places[0].path[0] == "classes" {
        kinks.extend(quanta.sums_from(varied.from));
    }
    kinks
}

/// A policy's quantum for each pass, `None` where it is x. The last one repeats.
struct Quanta(Vec<Option<f64>>);

impl Quanta {
    fn new(scenario: &Outline, varied: &Varied) -> Self {
        let pointer = format!("/policies/{}/quantum", varied.policy);
        let varies = |pointer: &str| varied.places.iter().any(|place| place.pointer() == pointer);
        Self(match scenario.document.value().pointer(&pointer) {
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
