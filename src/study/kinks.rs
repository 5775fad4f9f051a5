//! Where a figure is known to bend or jump, so that a scan cannot step over a narrow optimum.

use super::{place::places, plan::Plan};
use crate::{
    input::Unit,
    present::{Kink, Varied},
};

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

    let (from, to) = (plan.axis.from, plan.axis.to);
    let varied = Varied { places: &plan.axis.places, policy: plan.policy.unwrap_or(0), from, to };
    kinks.extend(scenario.model.kinks(&scenario.outline(), &varied));
    if plan.axis.whole {
        kinks.iter_mut().for_each(|kink| kink.x = (kink.x - 1e-9).ceil());
    }
    kinks.retain(|kink| (from..=to).contains(&kink.x));
    kinks.sort_by(|a, b| b.weight.total_cmp(&a.weight));
    kinks.truncate(Kink::MOST);
    kinks
}
