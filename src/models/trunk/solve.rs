//! Writes the analytic rows, for the policies that are simple enough to have any.

use super::parameters::{FULL_LOAD, Hysteresis, Policy, Trunk};
use crate::{
    queueing::passes::{PassOrder, mean_delays},
    report::{
        ALL, Form,
        Method::{Approximate, Exact},
        Note,
        Quantity::{Delay, PacketOverheadFraction, SaturationLoad, Utilization},
        Rows,
        format::percent,
    },
};

pub fn solve(trunk: &Trunk, policy: &Policy, rows: &mut Rows) {
    // Without `..`, so that a new key does not compile until it is known to keep the formulas.
    let Policy { order, schedule: _, hysteresis, framing, unframed: _ } = policy;
    let obstacle = if framing.is_some() {
        Some("frames")
    } else if *hysteresis != Hysteresis::Off {
        Some("hysteresis")
    } else if trunk.classes.iter().any(|class| class.byte_spacing > 1.0) {
        Some("access lines slower than the link")
    } else {
        None
    };
    let is_exact = *order == PassOrder::Fifo && framing.is_none();
    if let (Some(obstacle), false) = (obstacle, is_exact) {
        return rows.note(format!("There is no formula for a link with {obstacle}, so its figures come from the simulation alone."));
    }
    let load = trunk.load();
    let overhead = trunk.overhead_load(policy);
    let utilization = load + overhead;
    let method = if is_exact { Exact } else { Approximate };

    if rows.wants(Delay) {
        match obstacle {
            _ if utilization >= FULL_LOAD => put_saturated(trunk, utilization, is_exact, rows),
            Some(obstacle) => rows.note(format!("There is no formula for the delay with {obstacle}, so it comes from the simulation alone.")),
            None => put_delays(trunk, policy, rows),
        }
    }
    if rows.wants_distribution(Delay) && utilization < FULL_LOAD {
        rows.note("Percentiles and tails of the delay come from the simulation alone.");
    }
    rows.put(ALL, Utilization, utilization, method);
    rows.put(ALL, PacketOverheadFraction, overhead / utilization, method);
    rows.put(ALL, SaturationLoad, load / utilization, method);
}

fn put_saturated(trunk: &Trunk, utilization: f64, is_exact: bool, rows: &mut Rows) {
    let need = percent(utilization);
    if !is_exact {
        let text = format!(
            "With packets of their own the messages would need {need} of the link. Waiting messages can share packets, so only the simulation can tell which delays stay bounded."
        );
        return rows.note(Note::new(text).with_topic("perhaps overloaded"));
    }
    for name in trunk.classes.iter().map(|class| class.name.as_str()).chain([ALL]) {
        rows.unbounded(name, Delay, &[Form::Mean]);
    }
    let text = format!("Data and overhead need {need} of the link, so delays grow without limit.");
    rows.note(Note::new(text).with_topic("overloaded"));
}

/// The mean delays of jobs that arrive whole, and are served in passes like these packets.
fn put_delays(trunk: &Trunk, policy: &Policy, rows: &mut Rows) {
    let solved = trunk.unrounded.as_ref().and_then(|traffic| {
        let delays = mean_delays(traffic, &policy.unframed).ok()?;
        delays.iter().all(|delay| delay.is_finite()).then_some((traffic, delays))
    });
    let Some((traffic, delays)) = solved else {
        return rows.note("The formula for the mean delay does not reach these sizes and packets, so it comes from the simulation alone.");
    };
    for (class, &delay) in trunk.classes.iter().zip(&delays) {
        rows.put(&class.name, Delay, delay, Approximate);
    }
    rows.put(ALL, Delay, traffic.average(|class| delays[class]), Approximate);
}
