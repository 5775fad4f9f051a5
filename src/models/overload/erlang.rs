//! The number of busy servers when work has nowhere to wait.

/// Erlang's B formula: the chance that all `servers` are busy when `offered` work has nowhere to wait.
pub fn erlang_b(servers: usize, offered: f64) -> f64 {
    (1..=servers).fold(1.0, |fewer, count| offered * fewer / (count as f64 + offered * fewer))
}

/// ln(1/B), which stays finite where B underflows.
pub fn ln_inverse_erlang_b(servers: usize, offered: f64) -> f64 {
    let weights = ln_weights(servers, offered);
    ln_sum(&weights) - weights[servers]
}

/// The probabilities of 0 to `servers` busy servers in that same system.
pub fn truncated_poisson(servers: usize, offered: f64) -> Vec<f64> {
    normalized(ln_weights(servers, offered))
}

fn ln_weights(servers: usize, offered: f64) -> Vec<f64> {
    (0..=servers).map(|busy| busy as f64 * offered.ln() - libm::lgamma(busy as f64 + 1.0)).collect()
}

/// The logarithm of the sum of e^(each logarithm).
pub fn ln_sum(logarithms: &[f64]) -> f64 {
    let largest = logarithms.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    if largest.is_infinite() {
        return largest;
    }
    largest + logarithms.iter().map(|x| (x - largest).exp()).sum::<f64>().ln()
}

/// Probabilities in the proportions of e^(each logarithm).
pub fn normalized(mut logarithms: Vec<f64>) -> Vec<f64> {
    let largest = logarithms.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    logarithms.iter_mut().for_each(|x| *x = (*x - largest).exp());
    let total: f64 = logarithms.iter().sum();
    logarithms.into_iter().map(|x| x / total).collect()
}
