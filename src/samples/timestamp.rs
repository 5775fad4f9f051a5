//! Timestamps, as seconds since 1970.

use super::number::Number;

/// Reads seconds, milliseconds, microseconds or nanoseconds since 1970, told apart by their size, or a
/// date and time such as `2024-03-01T10:00:00.5+01:00`, `2024/03/01 10:00:00` or `01.03.2024 10:00:00`.
pub fn parse(cell: &str) -> Option<f64> {
    if let Some(seconds) = date_and_time(cell.as_bytes()) {
        return Some(seconds);
    }
    let number = Number::parse(cell).filter(|number| number.unit.is_none())?;
    // From 1995 to 2096.
    [1.0, 1e3, 1e6, 1e9].into_iter().map(|per| number.value / per).find(|t| (8e8..4e9).contains(t))
}

fn date_and_time(mut text: &[u8]) -> Option<f64> {
    let text = &mut text;
    let (first, width) = digits(text, 4)?;
    let separator = one_of(text, b"-/.")?;
    let month = digits(text, 2)?.0;
    one_of(text, &[separator])?;
    let (year, day) = match (width, digits(text, 4)?) {
        (4, (day, _)) => (first, day),
        // With slashes, nothing says whether the day or the month comes first.
        (_, (year, 4)) if separator == b'.' => (year, first),
        _ => return None,
    };
    one_of(text, b"Tt ")?;
    let hour = digits(text, 2)?.0;
    one_of(text, b":")?;
    let minute = digits(text, 2)?.0;
    let second = one_of(text, b":").and_then(|_| digits(text, 2)).map_or(0, |(second, _)| second);
    let fraction = one_of(text, b".,")
        .and_then(|_| digits(text, 12))
        .map_or(0.0, |(fraction, width)| fraction as f64 / 10i64.pow(width) as f64);
    one_of(text, b" ");
    let offset = match one_of(text, b"+-") {
        Some(sign) => {
            let hours = digits(text, 2)?.0;
            one_of(text, b":");
            let minutes = 60 * hours + digits(text, 2).map_or(0, |(minutes, _)| minutes);
            if sign == b'-' { -minutes } else { minutes }
        }
        None if [&b""[..], b"z", b"utc", b"gmt"].iter().any(|z| text.eq_ignore_ascii_case(z)) => 0,
        None => return None,
    };
    let valid = (1..=12).contains(&month) && (1..=31).contains(&day) && hour < 25 && minute < 60;
    let minutes = (days_since_1970(year, month, day) * 24 + hour) * 60 + minute - offset;
    valid.then_some((60 * minutes + second) as f64 + fraction)
}

fn days_since_1970(year: i64, month: i64, day: i64) -> i64 {
    // A year that starts in March has its leap day last.
    let (year, month) = if month > 2 { (year, month - 3) } else { (year - 1, month + 9) };
    365 * year + year / 4 - year / 100 + year / 400 + (153 * month + 2) / 5 + day - 719_469
}

/// Takes up to `most` digits, and returns their value and how many they were.
fn digits(text: &mut &[u8], most: usize) -> Option<(i64, u32)> {
    let width = text.iter().take(most).take_while(|byte| byte.is_ascii_digit()).count();
    let value = text[..width].iter().fold(0, |value, digit| 10 * value + i64::from(digit - b'0'));
    *text = &text[width..];
    (width > 0).then_some((value, width as u32))
}

fn one_of(text: &mut &[u8], bytes: &[u8]) -> Option<u8> {
    let first = *text.first().filter(|first| bytes.contains(first))?;
    *text = &text[1..];
    Some(first)
}

#[cfg(test)]
mod tests {
    #[test]
    fn one_instant_has_many_spellings() {
        for text in [
            "1709287200.5",
            "1709287200500",
            "1709287200500000000",
            "2024-03-01T10:00:00.5Z",
            "2024-02-29t23:30:00.500-10:30",
            "2024/03/01 11:00:00.5 +0100",
            "01.03.2024 10:00:00,5",
        ] {
            assert_eq!(super::parse(text), Some(1_709_287_200.5), "{text}");
        }
        for text in ["01/03/2024 10:00:00", "2024-03-01 10:00:00 PM", "2024-03-01", "250"] {
            assert_eq!(super::parse(text), None, "{text}");
        }
    }
}
