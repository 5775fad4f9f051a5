//! Timestamps, as seconds since 1970.

use super::{number::Number, timestamp};

/// Which comes first in a date such as 01/03/2024.
#[derive(Clone, Copy, PartialEq)]
pub enum First {
    Month,
    Day,
}

/// Reads seconds, milliseconds, microseconds or nanoseconds since 1970, told apart by their size, or a
/// date and time such as `2024-03-01T10:00:00.5+01:00`, `01.03.2024 10:00` or `01/Mar/2024:10:00:00`.
pub fn parse(cell: &str) -> Option<f64> {
    parse_with(cell, None)
}

/// As [`parse`], and dates such as `01/03/2024` if it is known what comes `first` in them.
pub fn parse_with(cell: &str, first: Option<First>) -> Option<f64> {
    let text = &mut cell.as_bytes();
    if let Some(midnight) = date(text, first) {
        one_of(text, b",");
        if let Some(time) = one_of(text, b"Tt :").and_then(|_| time(text)) {
            return Some(midnight + time);
        }
    }
    let number = Number::parse(cell).filter(|number| number.unit.is_none())?;
    // From 1995 to 2096.
    [1.0, 1e3, 1e6, 1e9].into_iter().map(|per| number.value / per).find(|t| (8e8..4e9).contains(t))
}

/// The date and time that a `text` opens with, whatever follows them.
pub fn parse_opening(text: &str) -> Option<f64> {
    let text = &mut text.as_bytes();
    let midnight = date(text, None)?;
    one_of(text, b"Tt :")?;
    let local = local_time(text)?;
    Some(midnight + local - offset(text).unwrap_or_default())
}

/// The midnight that starts a date which stands alone.
pub fn parse_date(cell: &str, first: Option<First>) -> Option<f64> {
    let text = &mut cell.as_bytes();
    date(text, first).filter(|_| text.is_empty()).or_else(|| packed_date(cell))
}

/// A date as yymmdd or yyyymmdd.
fn packed_date(cell: &str) -> Option<f64> {
    const LAST_SHORT_YEAR: i64 = 69;
    let cell = cell.strip_suffix(".0").unwrap_or(cell);
    let (packed, width) =
        digits(&mut cell.as_bytes(), 8).filter(|&(_, width)| width as usize == cell.len())?;
    let year = match (width, packed / 10_000) {
        (6, year @ ..=LAST_SHORT_YEAR) => 2000 + year,
        (6, year) => 1900 + year,
        (8, year @ 1970..=2100) => year,
        _ => return None,
    };
    midnight(year, packed / 100 % 100, packed % 100)
}

/// The seconds since midnight of a time such as `14:30` or `2:30:15 PM`.
pub fn parse_time_of_day(cell: &str) -> Option<f64> {
    time(&mut cell.as_bytes())
}

fn date(text: &mut &[u8], first: Option<First>) -> Option<f64> {
    let (front, width) = digits(text, 4)?;
    let separator = one_of(text, b"-/. ")?;
    let named = month_name(text);
    let middle = named.or_else(|| Some(digits(text, 2).filter(|_| separator != b' ')?.0))?;
    one_of(text, &[separator])?;
    let (year, month, day) = match (width, digits(text, 4)?) {
        (4, (day, _)) => (front, middle, day),
        (_, (year, length @ (2 | 4))) => {
            let year = if length == 2 { 2000 + year } else { year };
            let is_known = named.is_some() || separator == b'.';
            match if is_known { First::Day } else { first? } {
                First::Day => (year, middle, front),
                First::Month => (year, front, middle),
            }
        }
        _ => return None,
    };
    midnight(year, month, day)
}

fn midnight(year: i64, month: i64, day: i64) -> Option<f64> {
    let valid = (1..=12).contains(&month) && (1..=31).contains(&day);
    valid.then(|| 86_400.0 * days_since_1970(year, month, day) as f64)
}

fn month_name(text: &mut &[u8]) -> Option<i64> {
    let (name, rest) =
        text.split_at_checked(3).filter(|(name, _)| name[0].is_ascii_alphabetic())?;
    let mut names = b"janfebmaraprmayjunjulaugsepoctnovdec".chunks(3);
    let month = names.position(|month| month.eq_ignore_ascii_case(name))?;
    *text = rest;
    Some(month as i64 + 1)
}

/// The seconds from midnight, in UTC if the time has an offset.
fn time(text: &mut &[u8]) -> Option<f64> {
    let local = local_time(text)?;
    let is_utc =
        [&b""[..], b"z", b"utc", b"gmt"].iter().any(|zone| text.eq_ignore_ascii_case(zone));
    Some(local - if is_utc { 0.0 } else { offset(text)? })
}

/// The seconds by which a zone such as +01:00 is ahead of UTC.
fn offset(text: &mut &[u8]) -> Option<f64> {
    let sign = if one_of(text, b"+-")? == b'-' { -1 } else { 1 };
    let hours = digits(text, 2)?.0;
    one_of(text, b":");
    let minutes = digits(text, 2).map_or(0, |(minutes, _)| minutes);
    Some((sign * 60 * (60 * hours + minutes)) as f64)
}

fn local_time(text: &mut &[u8]) -> Option<f64> {
    let mut hour = digits(text, 2)?.0;
    one_of(text, b":")?;
    let minute = digits(text, 2).filter(|&(_, width)| width == 2)?.0;
    let second = one_of(text, b":").and_then(|_| digits(text, 2)).map_or(0, |(second, _)| second);
    let fraction = one_of(text, b".,")
        .and_then(|_| digits(text, 12))
        .map_or(0.0, |(fraction, width)| fraction as f64 / 10i64.pow(width) as f64);
    one_of(text, b" ");
    if let [half @ (b'a' | b'A' | b'p' | b'P'), b'm' | b'M', rest @ ..] = text {
        hour = hour % 12 + if half.eq_ignore_ascii_case(&b'p') { 12 } else { 0 };
        *text = rest.trim_ascii_start();
    }
    let minutes = 60 * hour + minute;
    (hour < 25 && minute < 60).then_some((60 * minutes + second) as f64 + fraction)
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

pub fn either_way(read: impl Fn(First) -> Option<f64>) -> Option<f64> {
    read(First::Month).or_else(|| read(First::Day))
}

/// Whether a cell is a date with its time.
pub fn is_dated(cell: &str) -> bool {
    cell.contains(':') && either_way(|first| timestamp::parse_with(cell, Some(first))).is_some()
}

/// Whether a cell is a date with its time, or a time of day.
pub fn is_moment(cell: &str) -> bool {
    is_dated(cell) || timestamp::parse_time_of_day(cell).is_some()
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
            "01/Mar/2024:19:00:00.5 +0900",
            "1 Mar 2024 10:00:00.5 AM",
        ] {
            assert_eq!(super::parse(text), Some(1_709_287_200.5), "{text}");
        }
        for text in ["01/03/2024 10:00:00", "2024-03-01 10:00:00 CET", "2024-03-01", "250"] {
            assert_eq!(super::parse(text), None, "{text}");
        }
    }
}
