//! Whether a run is long enough for its circuit breakers.
//!
//! A breaker that opens seldom but for long can refuse most of all requests, and yet stay closed through a
//! short run, or open once and stay so. The replications then agree with each other, and are all wrong.

use statrs::distribution::{Binomial, DiscreteCDF};

use super::{
    design::{Breaker, Design},
    simulator::counter,
};
use crate::{queueing::experiment::trust::is_steady, simulation::Conclusion};

/// A breaker matters if it is open for this share of the time.
const NOTABLE_TIME_OPEN: f64 = 1e-3;
/// A warm-up covers this many pauses of such a breaker, and this many of its windows.
const PAUSES_FOR_A_WARM_UP: f64 = 10.0;
const WINDOWS_FOR_A_WARM_UP: f64 = 2.0;
/// All replications together must see it open this often.
const FEWEST_OPENINGS: f64 = 20.0;

/// Roughly how many times a closed breaker opens for each attempt, if attempts fail independently with this
/// chance. It opens when a failure comes in, a success drops out, and the rest were just below the threshold.
fn openings_per_attempt(breaker: &Breaker, failing: f64) -> f64 {
    let window = breaker.window as u64;
    let enough = (breaker.threshold * window as f64).ceil() as u64;
    let (Some(just_below), Ok(failures)) = (enough.checked_sub(1), Binomial::new(failing, window))
    else {
        return 1.0 / window as f64;
    };
    let is_over = failures.sf(just_below);
    // The share of the windows over the threshold that have just come there; or else it opens once a window.
    is_over * (breaker.threshold - failing).max(1.0 / window as f64)
}

/// `rate` is that of new requests.
pub fn check_breakers(design: &Design, rate: f64, conclusion: &mut Conclusion) {
    let pool = conclusion.pool;
    let time = pool.counter(counter::TIME);
    let mut needed = 0.0f64;
    let mut is_too_seldom = false;
    for (index, call) in design.calls.iter().enumerate() {
        let Some(breaker) = call.breaker.filter(|_| design.flow(call) > 0.0) else { continue };
        let count = |name| pool.counter(&counter::of(name, index));
        let [outcomes, failures, seen] =
            [counter::BREAKER_OUTCOMES, counter::BREAKER_FAILURES, counter::BREAKER_OPENINGS]
                .map(count);
        // One that has counted nothing was open throughout.
        let expected = match outcomes {
            0.0 => 1.0,
            _ => outcomes * openings_per_attempt(&breaker, failures / outcomes),
        };
        let breakers = if call.is_local { design.callers_of(call) as f64 } else { 1.0 };
        if seen.max(expected) * breaker.pause > NOTABLE_TIME_OPEN * time * breakers {
            let to_fill =
                WINDOWS_FOR_A_WARM_UP * breakers * breaker.window as f64 / design.flow(call);
            needed = needed.max(PAUSES_FOR_A_WARM_UP * breaker.pause * rate + to_fill);
            is_too_seldom |= seen < FEWEST_OPENINGS;
        }
    }
    conclusion.check_warm_up(needed, "the breakers have been through several pauses", is_steady);
    if is_too_seldom {
        conclusion.unsettled("a breaker opened too seldom to tell how long it is open", is_steady);
    }
}
