//! How long slow access lines take to deliver their steady traffic, when all start silent.

use super::parameters::{Class, Trunk};
use crate::{math::roots::falling_root, simulation::Run};

/// The share of a class's squared lengths that may still be missing when measuring starts. The delay that
/// a message causes goes with that square.
const MISSING: f64 = 0.005;
/// The longest warm-up, as a multiple of what is measured.
pub const LONGEST_WARM_UP: f64 = 10.0;

/// The byte times that the lines need. It is 0 if none is slower than the link.
pub fn needed(trunk: &Trunk) -> f64 {
    let slow = trunk.classes.iter().filter(|class| class.byte_spacing > 1.0);
    slow.map(|class| long_message(class) * class.byte_spacing).fold(0.0, f64::max)
}

/// The byte times that a run lets pass. With a given length and fast lines that is none, as in the paper.
pub fn given(trunk: &Trunk, run: &Run) -> f64 {
    let usual = if run.settings.has_given_length { 0 } else { run.settings.warm_up() };
    needed(trunk).min(LONGEST_WARM_UP * trunk.horizon(run)).max(usual as f64 / trunk.rate())
}

fn long_message(class: &Class) -> f64 {
    let size = &class.size;
    let allowed = MISSING * class.size.moment(2);
    let long = falling_root(|bytes| size.moment_above(2, bytes) - allowed, class.mean_length);
    // Lines that start together take a few messages to fall out of step.
    long.max(3.0 * class.mean_length)
}
