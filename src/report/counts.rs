//! Which values of a random count get a row.

/// The counts up to this one always do.
const ALWAYS: usize = 20;
/// If they hold less than this share of the probability, the likeliest others are added until the rows
/// hold `COVERED`, or there are `MOST_ADDED` more.
const ENOUGH: f64 = 0.99;
const COVERED: f64 = 0.999;
const MOST_ADDED: usize = 300;

/// The counts to report, in order, with their probabilities, given those of 0, 1, ….
pub fn reported_counts(probabilities: Vec<f64>) -> impl Iterator<Item = (usize, f64)> {
    let mut counts: Vec<(usize, f64)> = probabilities.into_iter().enumerate().collect();
    let mut others = counts.split_off((ALWAYS + 1).min(counts.len()));
    let mut covered: f64 = counts.iter().map(|(_, probability)| probability).sum();
    if covered < ENOUGH {
        others.retain(|&(_, probability)| probability > 0.0);
        others.sort_by(|a, b| b.1.total_cmp(&a.1));
        for (count, probability) in others.into_iter().take(MOST_ADDED) {
            if covered < COVERED {
                covered += probability;
                counts.push((count, probability));
            }
        }
        counts.sort_by_key(|&(count, _)| count);
    }
    counts.into_iter()
}

/// How many counts a model that has no limit on them follows, from 0 up.
pub const FOLLOWED_COUNTS: usize = 2048;

/// The probabilities from 0 up, as far as rows may need them. `first(n)` gives those of the first n
/// counts, and is asked for many only if the usual few hold too little.
pub fn needed_counts(first: impl Fn(usize) -> Option<Vec<f64>>) -> Option<Vec<f64>> {
    let mut probabilities = first(ALWAYS + 1)?;
    if probabilities.iter().sum::<f64>() < ENOUGH {
        probabilities.extend(first(FOLLOWED_COUNTS).into_iter().flatten().skip(ALWAYS + 1));
    }
    Some(probabilities)
}
