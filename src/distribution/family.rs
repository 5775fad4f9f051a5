//! What every continuous family must provide.

/// What each family supplies. Every x lies within the support.
pub trait Family {
    fn support(&self) -> (f64, f64) {
        (0.0, f64::INFINITY)
    }
    /// E[X^k; X > x], computed directly, so that it is accurate where it is small.
    fn moment_above(&self, k: i32, x: f64) -> f64;
    /// E[X^k; X ≤ x], likewise.
    fn moment_below(&self, k: i32, x: f64) -> f64;
    fn density(&self, x: f64) -> f64;
    fn variance(&self) -> f64;
    /// Rising points above 0 between which the density of ln X is smooth and changes moderately. What
    /// lies below the first may be taken to lie at it, and what lies above the last may be ignored.
    fn knots(&self) -> Vec<f64>;
}

/// `from`, `to` and points between them, each at most `ratio` times the one before.
pub fn geometric_knots(from: f64, to: f64, ratio: f64) -> impl Iterator<Item = f64> {
    let steps = ((to / from).ln() / ratio.ln()).ceil().max(1.0);
    (0..steps as u32).map(move |i| from * (to / from).powf(f64::from(i) / steps)).chain([to])
}
