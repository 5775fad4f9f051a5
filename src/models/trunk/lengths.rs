//! Message lengths: sizes rounded at random to whole bytes, and the packet overhead that they pay.
//!
//! A size X is rounded up with the probability of its fractional part, and to at least 1. For a whole
//! k ≥ 1 the length L therefore has P(L > k) = E[(X − k)⁺] − E[(X − k − 1)⁺].

use crate::{
    distribution::{Continuous, Distribution},
    queueing::passes::Schedule,
};

/// Packets that are summed one by one, from the first that some message does without. A law that
/// reaches past them is smooth on the scale of a packet, so an integral gives the rest.
const SUMMED_PACKETS: u32 = 2048;
const NEGLIGIBLE: f64 = 1e-15;

pub fn mean_length(size: &Distribution) -> f64 {
    1.0 + size.excess(1.0)
}

/// The mean overhead of a message that fills packets of its own.
pub fn mean_overhead(size: &Distribution, schedule: &Schedule) -> f64 {
    if schedule.is_whole() || !schedule.has_overhead() {
        return schedule.pass(0).overhead;
    }
    let paid = |length: f64| schedule.finish(length).1.paid;
    let atoms = size.atoms().iter().map(|atom| {
        let whole = atom.value.trunc();
        let fraction = atom.value.fract();
        atom.probability * ((1.0 - fraction) * paid(whole) + fraction * paid(whole + 1.0))
    });
    atoms
        .chain(size.parts().iter().map(|(share, part)| share * part_overhead(part, schedule)))
        .sum()
}

fn part_overhead(size: &Continuous, schedule: &Schedule) -> f64 {
    // Over a wide law the difference would cancel, and the tail is straight across one byte.
    let wide = size.variance() > 1e10 && size.moment_above(1, 0.0) > 1e5;
    let longer_than = |bytes: f64| match bytes {
        0.0 => 1.0,
        _ if wide && bytes > 1e4 => size.moment_above(0, bytes + 0.5),
        _ => (size.excess(bytes) - size.excess(bytes + 1.0)).clamp(0.0, 1.0),
    };
    let listed: f64 =
        schedule.listed().iter().map(|pass| pass.overhead * longer_than(pass.start)).sum();
    let last = schedule.repeating();
    let start = |packet: f64| last.end() + packet * last.quantum;

    // The later packets that every message needs, found one binary digit at a time.
    let is_certain = |packets: f64| size.moment_below(0, start(packets)) < NEGLIGIBLE;
    let mut certain = 0.0;
    if is_certain(1.0) {
        for step in (0..52).rev().map(|digit| (1u64 << digit) as f64) {
            certain += if is_certain(certain + step) { step } else { 0.0 };
        }
    }
    let mut packets = certain;
    let mut next = certain;
    for _ in 0..SUMMED_PACKETS {
        let share = longer_than(start(next));
        (packets, next) = (packets + share, next + 1.0);
        if share < NEGLIGIBLE {
            break;
        }
    }
    let rest = size.excess(start(next - 0.5) + 0.5) / last.quantum;
    listed + last.overhead * (packets + rest)
}
