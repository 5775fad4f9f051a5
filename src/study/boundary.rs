//! The last value that keeps the limits, where more of a number only ever helps or only ever harms.
//!
//! It bisects, and runs a full simulation only where a short one leaves the answer in doubt.

use super::plan::Axis;
use crate::report::format::rounded;

/// The share of x within which the answer lies, if it need not be whole.
const TOLERANCE: f64 = 4e-3;
/// The first step away from the guess, as a share of it. Each later step is twice as long.
const FIRST_STEP: f64 = 0.04;

/// The guesses that may prove wrong before no more are made.
const WRONG_GUESSES: usize = 3;

/// How hard a value is looked at.
#[derive(Clone, Copy, PartialEq)]
pub enum Look {
    /// With a short simulation first, which is enough if it points one way.
    Guess,
    /// The same, but it must leave no doubt.
    Sure,
    Full,
}

/// `safe` and `risky` are the ends of the range. `keeps` says whether a value keeps the limits.
pub fn last_kept(
    axis: &Axis,
    [safe, risky]: [f64; 2],
    guess: f64,
    keeps: &mut dyn FnMut(f64, Look) -> bool,
) -> Option<f64> {
    let mut guess = guess;
    let mut ends = [safe, risky];
    let mut wrong = 0;
    loop {
        let look = if wrong < WRONG_GUESSES { Look::Guess } else { Look::Sure };
        let (kept, missed) = bisect(axis, ends, guess, &mut |x| keeps(x, look))?;
        // Where a short run was wrong, the full result stands in its place from now on.
        if !keeps(kept, Look::Full) {
            (guess, ends[1]) = (kept, kept);
        } else if let Some(missed) = missed.filter(|&missed| keeps(missed, Look::Sure)) {
            (guess, ends[0]) = (missed, missed);
        } else {
            return Some(kept);
        }
        wrong += 1;
    }
}

/// The last value that keeps the limits, and the next one tried, unless the range ends there.
fn bisect(
    axis: &Axis,
    [safe, risky]: [f64; 2],
    guess: f64,
    keeps: &mut dyn FnMut(f64) -> bool,
) -> Option<(f64, Option<f64>)> {
    let tidy =
        |x: f64| if axis.whole { x.round() } else { rounded(x, 4) }.clamp(axis.from, axis.to);
    let mut near = tidy(guess.clamp(safe.min(risky), safe.max(risky)));
    let near_is_kept = keeps(near);
    let end = if near_is_kept { risky } else { safe };
    let least_step = if axis.whole { 1.0 } else { TOLERANCE * (axis.to - axis.from) };
    let mut step = (FIRST_STEP * near).max(least_step);
    let far = loop {
        if near == end {
            return near_is_kept.then_some((near, None));
        }
        let next =
            if step >= (end - near).abs() { end } else { tidy(near + step.copysign(end - near)) };
        if keeps(next) != near_is_kept {
            break next;
        }
        (near, step) = (next, 2.0 * step);
    };
    let (mut kept, mut missed) = if near_is_kept { (near, far) } else { (far, near) };
    loop {
        let middle = tidy((kept + missed) / 2.0);
        let is_narrow =
            !axis.whole && (kept - missed).abs() <= TOLERANCE * kept.max(missed).max(least_step);
        if middle == kept || middle == missed || is_narrow {
            return Some((kept, Some(missed)));
        }
        if keeps(middle) { kept = middle } else { missed = middle }
    }
}
