//! Numbers in decimal notation.

/// The finite number nearest to what `text` says, which may be written `.5`, `5.`, `+05` or `5e-3`.
///
/// The JSON reader does the rounding, because `str::parse` would add 13 KB to the page's download.
pub fn decimal(text: &str) -> Option<f64> {
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let whole = unsigned(whole);
    let digits = [whole, fraction, unsigned(exponent)];
    if whole.len() + fraction.len() == 0
        || !digits.iter().all(|part| part.bytes().all(|byte| byte.is_ascii_digit()))
    {
        return None;
    }
    let whole = Some(whole.trim_start_matches('0')).filter(|rest| !rest.is_empty()).unwrap_or("0");
    let fraction = if fraction.is_empty() { "0" } else { fraction };
    let size = serde_json::from_str::<serde_json::Value>(&format!("{whole}.{fraction}e{exponent}"));
    size.ok()?.as_f64().map(|size| if text.starts_with('-') { -size } else { size })
}

fn unsigned(text: &str) -> &str {
    text.strip_prefix(['+', '-']).unwrap_or(text)
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    fn check(text: &str) {
        let standard = text.parse().ok().filter(|x: &f64| x.is_finite());
        assert_eq!(super::decimal(text).map(f64::to_bits), standard.map(f64::to_bits), "{text:?}");
    }

    #[test]
    fn it_reads_what_the_standard_library_reads() {
        for text in ["", "inf", "NaN", "1e999", "1e-999", "0e99999999999", "9007199254740993.00"] {
            check(text);
        }
        let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
        for _ in 0..50_000 {
            let letters = b"0001234567899..eE+- ";
            let text: String = (0..random.random_range(1..9))
                .map(|_| char::from(letters[random.random_range(0..letters.len())]))
                .collect();
            check(&text);
            let x = f64::from_bits(random.random());
            check(&format!("{x:.*e}", random.random_range(0..25)));
        }
    }
}
