//! Numbers in decimal notation.

/// The number that `text` says, unless it is `inf`, `NaN` or too large to hold.
pub fn decimal(text: &str) -> Option<f64> {
    text.parse().ok().filter(|x: &f64| x.is_finite())
}

/// A finite number, which may be written as a percentage.
pub fn share_or_number(text: &str) -> Option<f64> {
    let text = text.trim();
    let (number, exponent) = text.strip_suffix('%').map_or((text, 0), |number| (number, -2));
    // Moving the decimal point is exact where dividing by 100 is not: 99.9% is 0.999.
    decimal(&format!("{}e{exponent}", decimal(number.trim())?))
}
