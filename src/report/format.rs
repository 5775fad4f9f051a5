//! Numbers as people read them.

use crate::input::decimal;

/// `x` to `digits` significant digits, with thousands separated, and with an exponent when it is very
/// large or small. `trim` drops zeros at the end of the decimals.
pub fn significant(x: f64, digits: usize, trim: bool) -> String {
    if x == 0.0 || !x.is_finite() {
        return if x == 0.0 { "0" } else { "∞" }.to_owned();
    }
    let scientific = format!("{:.*e}", digits - 1, x.abs());
    let (mantissa, exponent) = scientific.split_once('e').unwrap_or((&scientific, "0"));
    let exponent: i32 = exponent.parse().unwrap_or(0);
    let tidy = |text: &str| {
        if trim && text.contains('.') {
            text.trim_end_matches('0').trim_end_matches('.').to_owned()
        } else {
            text.to_owned()
        }
    };
    let sign = if x < 0.0 { "−" } else { "" };
    if !(-5..9).contains(&exponent) {
        return format!("{sign}{}e{exponent}", tidy(mantissa));
    }
    let decimals = (digits as i32 - 1 - exponent).max(0) as usize;
    let mut text = tidy(&format!("{:.decimals$}", decimal(&scientific).unwrap_or(x.abs())));
    for place in (1..=exponent.max(0) as usize / 3).map(|group| exponent as usize + 1 - 3 * group) {
        text.insert(place, ',');
    }
    format!("{sign}{text}")
}

/// The number nearest to `x` that has `digits` significant digits.
pub fn rounded(x: f64, digits: usize) -> f64 {
    decimal(&format!("{x:.*e}", digits - 1)).unwrap_or(x)
}

/// `x` to three significant digits.
pub fn figure(x: f64) -> String {
    significant(x, 3, false)
}

/// The significant digits of a share: three, or up to six where fewer would round a loss away to 100%.
pub fn digits_of_share(share: f64) -> usize {
    (3..=6).find(|&digits| rounded(share, digits) < 1.0).unwrap_or(3)
}

/// A fraction as a percentage, without trailing zeros.
pub fn percent(share: f64) -> String {
    format!("{}%", significant(100.0 * share, digits_of_share(share), true))
}

/// A number and its unit, which never part at the end of a line.
pub fn with_symbol(number: &str, symbol: &str) -> String {
    if symbol.is_empty() || symbol.starts_with(['%', '/']) {
        format!("{number}{symbol}")
    } else {
        format!("{number}\u{a0}{symbol}")
    }
}

/// "a", "a and b", "a, b and c".
pub fn list(items: &[impl AsRef<str>]) -> String {
    match items {
        [] => String::new(),
        [only] => only.as_ref().to_owned(),
        [rest @ .., last] => format!(
            "{} and {}",
            rest.iter().map(AsRef::as_ref).collect::<Vec<_>>().join(", "),
            last.as_ref()
        ),
    }
}

/// A written number as an ordinal: "99th", "3rd".
pub fn ordinal(number: &str) -> String {
    let suffix = match number.as_bytes() {
        _ if number.contains('.') => "th",
        [.., b'1', _] => "th",
        [.., b'1'] => "st",
        [.., b'2'] => "nd",
        [.., b'3'] => "rd",
        _ => "th",
    };
    format!("{number}{suffix}")
}

/// `text` with a capital first letter.
pub fn capitalized(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().map(|first| first.to_uppercase().chain(letters).collect()).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    #[test]
    fn figures_keep_three_digits() {
        let shown =
            [0.0, 999.6, 1234567.0, 0.0123456, 2.0, -45.67, 3.2e-9, 3.14e17].map(super::figure);
        assert_eq!(
            shown,
            ["0", "1,000", "1,230,000", "0.0123", "2.00", "−45.7", "3.20e-9", "3.14e17"]
        );
    }

    #[test]
    fn a_small_loss_is_not_rounded_away() {
        let shown = [0.5, 0.9994, 0.99989, 0.999996, 1.0 - 1e-12, 1.0, 1.2345].map(super::percent);
        assert_eq!(shown, ["50%", "99.9%", "99.99%", "99.9996%", "100%", "100%", "123%"]);
    }
}
