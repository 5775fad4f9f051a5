//! Poisson probabilities for any mean, also where e^(−mean) underflows.

/// The distance from the mean beyond which the probabilities add up to less than 1e-21.
pub fn reach(mean: f64) -> f64 {
    10.0 * mean.sqrt() + 40.0
}

/// The first count within [`reach`] of the mean, and the probabilities from there on.
pub fn window(mean: f64) -> (usize, Vec<f64>) {
    let (first, last) = ((mean - reach(mean)) as usize, (mean + reach(mean)) as usize);
    let mode = mean as usize - first;
    let mut terms = vec![1.0; last - first + 1];
    for i in (0..mode).rev() {
        terms[i] = terms[i + 1] * ((first + i + 1) as f64 / mean);
    }
    for i in mode + 1..terms.len() {
        terms[i] = terms[i - 1] * (mean / (first + i) as f64);
    }
    let scale = 1.0 / terms.iter().sum::<f64>();
    terms.iter_mut().for_each(|term| *term *= scale);
    (first, terms)
}
