//! Cuts a continuous law of sizes at the ends of the passes, into cells on which its density is smooth.

use std::ops::Range;

use super::schedule::Schedule;
use crate::distribution::Continuous;

/// Sizes that all finish in one pass.
pub struct Cell {
    pub pass: usize,
    pub from: f64,
    pub to: f64,
    /// Whether it is the whole of its pass.
    pub whole: bool,
    /// Whether the density hardly bends within it.
    pub narrow: bool,
}

/// Rising points between which a polynomial of low degree matches the density. The law has no mass to
/// speak of above the last, and what it has below the first lies very near 0.
pub fn fine_knots(part: &Continuous) -> Vec<f64> {
    let knots = part.knots();
    let quarters = knots
        .windows(2)
        .flat_map(|pair| (0..4).map(|i| pair[0] * (pair[1] / pair[0]).powf(f64::from(i) / 4.0)));
    let mut fine: Vec<f64> = quarters.chain(knots.last().copied()).collect();
    fine.dedup_by(|later, kept| later <= kept);
    fine
}

/// Visits the cells of these passes in rising order.
pub fn for_each_cell(
    part: &Continuous,
    schedule: &Schedule,
    passes: Range<usize>,
    mut visit: impl FnMut(Cell),
) {
    let mut knots = fine_knots(part);
    // A tiny first quantum may end where an infinite density at 0 still has mass.
    let lowest = if passes.start == 0 { knots[0] } else { schedule.pass(passes.start).start };
    while knots[0] > lowest && part.moment_below(0, knots[0]) > 1e-18 {
        knots.insert(0, knots[0] / 2.0);
    }
    let mut index = passes.start;
    for pair in knots.windows(2) {
        while index < passes.end {
            let pass = schedule.pass(index);
            // The next pass's own start, so that rounding leaves no gap between them.
            let end = if schedule.is_whole() { pass.end() } else { schedule.pass(index + 1).start };
            let (from, to) = (pass.start.max(pair[0]), end.min(pair[1]));
            if from < to {
                let whole = from == pass.start && to == end;
                let narrow = to - from < (pair[1] - pair[0]) / 16.0;
                visit(Cell { pass: index, from, to, whole, narrow });
            }
            if end > pair[1] {
                break;
            }
            index += 1;
        }
    }
}
