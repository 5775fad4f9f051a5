//! Durations in several parts: `1:02:03`, `4:30`, `1m30s`, `PT1M30S`.

use super::{TimeUnit, number::Number};

/// Reads a cell that holds a time, as one number or in parts.
pub fn parse(cell: &str) -> Option<Number> {
    Number::parse(cell).or_else(|| {
        let seconds = clock(cell).map(|clock| clock.seconds).or_else(|| with_units(cell))?;
        Some(Number { unit: Some(TimeUnit::Seconds), ..Number::plain(seconds) })
    })
}

/// A time with colons.
pub struct ClockTime {
    /// With two parts, these are taken to be minutes and seconds.
    pub seconds: f64,
    pub parts: usize,
}

pub fn clock(cell: &str) -> Option<ClockTime> {
    let (whole, fraction) = cell.split_once(['.', ',']).unwrap_or((cell, "0"));
    let is_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    let mut seconds = 0.0;
    let mut parts = 0;
    for part in whole.split(':') {
        let value: u32 = part.parse().ok().filter(|_| is_digits(part))?;
        if parts > 0 && (part.len() != 2 || value >= 60) {
            return None;
        }
        (seconds, parts) = (60.0 * seconds + f64::from(value), parts + 1);
    }
    let digits: u32 =
        fraction.parse().ok().filter(|_| is_digits(fraction) && fraction.len() < 10)?;
    seconds += f64::from(digits) / f64::from(10u32.pow(fraction.len() as u32));
    (2..=3).contains(&parts).then_some(ClockTime { seconds, parts })
}

/// The seconds in Go's `1m30.5s`, in `1h 5m`, or in ISO 8601's `PT1M30S`.
fn with_units(cell: &str) -> Option<f64> {
    let iso = cell.strip_prefix("PT").or_else(|| cell.strip_prefix("pt"));
    let mut rest = iso.unwrap_or(cell);
    let mut seconds = 0.0;
    let mut parts = 0;
    let mut larger = None;
    while !rest.is_empty() {
        let (number, after) = rest.split_at(rest.find(|c: char| !c.is_ascii_digit() && c != '.')?);
        let value: f64 = number.parse().ok().filter(|value| (0.0..1e15).contains(value))?;
        let after = after.trim_start();
        let (word, after) =
            after.split_at(after.find(|c: char| !c.is_alphabetic()).unwrap_or(after.len()));
        let unit =
            if word.eq_ignore_ascii_case("m") { TimeUnit::Minutes } else { TimeUnit::parse(word)? };
        if larger.replace(unit as u8).is_some_and(|larger| larger <= unit as u8) {
            return None;
        }
        (seconds, parts) = (seconds + unit.convert(value, TimeUnit::Seconds), parts + 1);
        rest = after.trim_start();
    }
    // By itself, 5m may as well be metres or millions.
    (parts > usize::from(iso.is_none())).then_some(seconds)
}

#[cfg(test)]
mod tests {
    #[test]
    fn durations_have_many_spellings() {
        for text in ["1:30", "0:01:30", "00:01:30,0", "1m30s", "1 min 30 s", "PT1M30S", "PT90S"] {
            assert_eq!(super::parse(text).map(|it| it.value), Some(90.0), "{text}");
        }
        assert_eq!(super::parse("25:00:00.25").map(|it| it.value), Some(90_000.25));
        for text in
            ["1:5", "1:75", "cart:80", "10.0.0.1:80", "1:02:03:04", "5m", "5 s 7 s", "+1:30"]
        {
            assert_eq!(super::parse(text), None, "{text}");
        }
    }
}
