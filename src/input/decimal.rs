//! Numbers in decimal notation.

/// The number that `text` says, unless it is `inf`, `NaN` or too large to hold.
pub fn decimal(text: &str) -> Option<f64> {
    text.parse().ok().filter(|x: &f64| x.is_finite())
}
