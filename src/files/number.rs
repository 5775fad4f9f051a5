//! Numbers as people write them: `12.5`, `12,5`, `1 234,5`, `1,234.5`, `1.2E+3`, `950 ms`.

use serde::{Deserialize, Serialize};

use super::TimeUnit;

/// The mark before the decimals.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "wasm", derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
pub enum Decimal {
    Point,
    Comma,
}

impl Decimal {
    pub(crate) fn other(self) -> Self {
        if self == Self::Point { Self::Comma } else { Self::Point }
    }
}

/// What a number shows of its writer's decimal mark.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mark {
    Absent,
    Sure(Decimal),
    /// The number's one mark may as well separate thousands, as in 1,234.
    Unsure(Decimal),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Number {
    /// The value, with an unsure mark taken as the decimal one.
    pub value: f64,
    pub mark: Mark,
    pub unit: Option<TimeUnit>,
}

impl Number {
    pub fn plain(value: f64) -> Self {
        Self { value, mark: Mark::Absent, unit: None }
    }

    /// Reads a cell that holds one number, maybe a unit, and nothing else.
    pub fn parse(cell: &str) -> Option<Self> {
        Self::parse_simple(cell.as_bytes()).or_else(|| Self::parse_any(cell))
    }

    /// The value in a file with this decimal mark.
    pub fn read_with(&self, decimal: Decimal) -> f64 {
        if self.mark == Mark::Unsure(decimal.other()) {
            (1000.0 * self.value).round()
        } else {
            self.value
        }
    }

    /// The value of a count, in which a mark before three digits separates thousands.
    pub fn read_as_count(&self) -> f64 {
        match self.mark {
            Mark::Unsure(mark) => self.read_with(mark.other()),
            _ => self.value,
        }
    }

    /// Digits with at most one mark, which is nearly every cell of every file.
    fn parse_simple(cell: &[u8]) -> Option<Self> {
        if cell.len() > 19 || !cell.last()?.is_ascii_digit() {
            return None;
        }
        let mut digits = 0u64;
        let mut mark = None;
        for (i, &byte) in cell.iter().enumerate() {
            match byte {
                b'0'..=b'9' => digits = 10 * digits + u64::from(byte - b'0'),
                b'.' if mark.is_none() => mark = Some((i, Decimal::Point)),
                b',' if mark.is_none() && i > 0 => mark = Some((i, Decimal::Comma)),
                _ => return None,
            }
        }
        let Some((at, decimal)) = mark else { return Some(Self::plain(digits as f64)) };
        let decimals = cell.len() - at - 1;
        let unsure = decimals == 3 && (1..=3).contains(&at) && cell[0] != b'0';
        let value = if digits < 1 << 53 {
            // Both are exact, so the quotient is correctly rounded.
            digits as f64 / 10u64.pow(decimals as u32) as f64
        } else if decimal == Decimal::Point {
            str::from_utf8(cell).ok()?.parse().ok()?
        } else {
            return None;
        };
        let mark = if unsure { Mark::Unsure(decimal) } else { Mark::Sure(decimal) };
        Some(Self { value, mark, unit: None })
    }

    fn parse_any(cell: &str) -> Option<Self> {
        const LONGEST: usize = 100;
        let cell = cell.trim_matches(|c: char| c.is_whitespace() || "\"'\0\u{feff}".contains(c));
        let digits = cell.trim_end_matches(char::is_alphabetic);
        if digits.is_empty() || cell.len() > LONGEST {
            return None;
        }
        let suffix = &cell[digits.len()..];
        let unit = if suffix.is_empty() { None } else { Some(TimeUnit::parse(suffix)?) };
        let digits = digits.trim_end();
        let number =
            Self::parse_simple(digits.as_bytes()).or_else(|| Self::parse_ornate(digits))?;
        Some(Self { unit, ..number })
    }

    /// A number with a sign, an exponent, separated thousands or full-width digits.
    fn parse_ornate(text: &str) -> Option<Self> {
        let ascii = |c: char| match c {
            '0'..='9' | '.' | ',' | '+' | '-' => Some(c),
            'e' | 'E' => Some('e'),
            '−' | '–' => Some('-'),
            ' ' | '\u{a0}' | '\u{2009}' | '\u{202f}' | '\'' | '’' | '_' => Some(' '),
            '＋'..='９' => char::from_u32(c as u32 - 0xfee0),
            _ => None,
        };
        let text: String = text.chars().map(ascii).collect::<Option<_>>()?;
        let sign = if text.starts_with('-') { -1.0 } else { 1.0 };
        let text = text.strip_prefix(['-', '+']).unwrap_or(&text);
        if let Some(number) = Self::parse_simple(text.as_bytes()) {
            return Some(Self { value: sign * number.value, ..number });
        }
        let (mantissa, exponent) = text.split_once('e').unwrap_or((text, "0"));
        let with = |decimal: Decimal| {
            let (mark, thousands) = if decimal == Decimal::Point { ('.', ',') } else { (',', '.') };
            let (whole, fraction) = mantissa.split_once(mark).unwrap_or((mantissa, ""));
            let groups: Vec<&str> = whole.split([thousands, ' ']).collect();
            let is_mixed = whole.contains(' ') && whole.contains(thousands);
            let is_odd = is_mixed || text.contains('e') || whole.starts_with('0');
            let grouped = groups.len() == 1
                || (1..=3).contains(&groups[0].len())
                    && !is_odd
                    && groups[1..].iter().all(|group| group.len() == 3);
            let whole = groups.concat();
            let value: f64 = format!("{whole}.{fraction}e{exponent}").parse().ok()?;
            let mark =
                if mantissa.contains(['.', ',']) { Mark::Sure(decimal) } else { Mark::Absent };
            let number = Self { value: sign * value, mark, unit: None };
            (grouped && !whole.starts_with(['-', '+']) && value.is_finite()).then_some(number)
        };
        with(Decimal::Point).or_else(|| with(Decimal::Comma))
    }
}
