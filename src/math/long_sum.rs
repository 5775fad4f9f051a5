//! The sum of many costly terms that mostly vary smoothly, from a few of them.
//!
//! A trapezoid sum of a polynomial over every h-th term is a polynomial in h². Romberg's extrapolation
//! is therefore taken to h = 1, where the sum is the one that is wanted. Stretches are halved where the
//! terms jump or bend, down to single terms.

use std::collections::{BTreeMap, BinaryHeap};

/// The rule takes 2 to this power of steps.
const HALVINGS: usize = 3;

/// A stretch of terms, the two at its ends counting half. The greatest has the largest error.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Stretch {
    /// The bits of a number that is not negative, which sort as it does.
    error: u64,
    from: usize,
    width: usize,
    sum: u64,
}

/// `start` + `term`(0) + … + `term`(`count` − 1), to about this `tolerance` of the result.
///
/// A lone spike can be missed, unless the terms also jump there.
pub fn long_sum(start: f64, count: usize, term: impl Fn(usize) -> f64, tolerance: f64) -> f64 {
    let mut known = BTreeMap::new();
    let mut term = |index: usize| match index < count {
        true => *known.entry(index).or_insert_with(|| term(index)),
        false => 0.0,
    };
    let mut total = start + term(0) / 2.0;
    let mut stretch = |from: usize, width: usize| {
        let half = width / 2;
        let sum = romberg(&mut term, from, half) + romberg(&mut term, from + half, half);
        let is_exact = half == 1 << HALVINGS;
        let error = if is_exact { 0.0 } else { (sum - romberg(&mut term, from, width)).abs() };
        Stretch { error: error.to_bits(), from, width, sum: sum.to_bits() }
    };
    let width = (count / 8).next_power_of_two().max(2 << HALVINGS);
    let mut open: BinaryHeap<_> =
        (0..count).step_by(width).map(|from| stretch(from, width)).collect();
    let add = |stretches: &BinaryHeap<Stretch>, part: fn(&Stretch) -> u64| -> f64 {
        stretches.iter().map(|stretch| f64::from_bits(part(stretch))).sum()
    };
    loop {
        let sum = total + add(&open, |it| it.sum);
        let error = add(&open, |it| it.error);
        if error <= tolerance * sum.abs() || !error.is_finite() {
            return sum;
        }
        // The totals are taken anew only now and then, since they cost a pass over all stretches.
        for _ in 0..1 + open.len() / 8 {
            match open.pop() {
                Some(exact) if exact.error == 0 => total += f64::from_bits(exact.sum),
                Some(Stretch { from, width, .. }) => {
                    open.extend([from, from + width / 2].map(|from| stretch(from, width / 2)))
                }
                None => break,
            }
        }
    }
}

fn romberg(term: &mut impl FnMut(usize) -> f64, from: usize, width: usize) -> f64 {
    let step = |level: usize| width >> level;
    let square = |level: usize| (step(level) as f64).powi(2);
    let mut sums = [0.0; HALVINGS + 1];
    let mut terms = (term(from) + term(from + width)) / 2.0;
    for (level, sum) in sums.iter_mut().enumerate() {
        let new = (from + step(level)..from + width).step_by(2 * step(level));
        terms += new.map(&mut *term).sum::<f64>();
        *sum = terms * step(level) as f64;
    }
    // Neville's scheme.
    for order in 1..=HALVINGS {
        for level in (order..=HALVINGS).rev() {
            let ratio = (square(level) - 1.0) / (square(level - order) - square(level));
            sums[level] += (sums[level] - sums[level - 1]) * ratio;
        }
    }
    sums[HALVINGS]
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use super::long_sum;

    #[test]
    fn a_million_terms_with_a_jump_and_a_kink_take_a_few_hundred() {
        let term = |i: usize| {
            let x = i as f64 / 1e5;
            (-x).exp() + f64::from(i > 123_456) + (x - 7.3).abs()
        };
        let calls = Cell::new(0);
        let counted = |i| {
            calls.set(calls.get() + 1);
            term(i)
        };
        let sum = long_sum(0.0, 1_000_000, counted, 1e-10);
        let all = (0..1_000_000).map(term);
        assert!((sum / all.sum::<f64>() - 1.0).abs() < 1e-9 && calls.get() < 1500, "{calls:?}");
    }

    #[test]
    fn rough_terms_are_all_added() {
        for count in [0, 1, 16, 17, 1000] {
            let term = |i: usize| (i * i % 97) as f64;
            let sum = 5.0 + (0..count).map(term).sum::<f64>();
            assert_eq!(long_sum(5.0, count, term, 1e-12), sum);
        }
    }
}
