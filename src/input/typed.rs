//! Numbers as people type them: `40ms`, `1.5 s`, `3:00`, `150%`, `1,800`, `1.8k`, `0,5`, `200/30min`, `8*16`.

use super::{Unit, decimal, time_units::UnitOfTime};

/// The length of a unit of time in seconds, under any of its names.
fn seconds_in(unit: &str) -> Option<f64> {
    UnitOfTime::find(unit).map(UnitOfTime::seconds)
}

/// What a field shows its number in.
#[derive(Clone, Copy)]
pub struct Reading {
    pub unit: Unit,
    /// The seconds in the unit of time that it shows, or that its rate is per, if that is known.
    pub seconds: Option<f64>,
    /// Whether the user's language writes decimals with a comma. It decides what `1,800` is.
    pub has_decimal_comma: bool,
}

/// A number, the power of seconds that its unit has, and whether it was a percentage.
#[derive(Clone, Copy)]
struct Term {
    value: f64,
    time_power: i32,
    is_percentage: bool,
}

impl Reading {
    /// The number in the field's own unit. An error is a clause that says what is wrong.
    pub fn number(self, text: &str) -> Result<f64, &'static str> {
        const NO_NUMBER: &str = "it must be a number";
        let text = text.trim().replace('−', "-").replace('×', "*").replace(" per ", "/");
        let mut product = Term { value: 1.0, time_power: 0, is_percentage: false };
        for factor in text.split('*') {
            for (position, part) in factor.split('/').enumerate() {
                let term = self.term(part.trim(), position > 0).ok_or(NO_NUMBER)?;
                let power = if position == 0 { 1 } else { -1 };
                product.value = if power == 1 {
                    product.value * term.value
                } else {
                    product.value / term.value
                };
                product.time_power += power * term.time_power;
                product.is_percentage |= term.is_percentage;
            }
        }
        let value = match (product.time_power, self.unit) {
            // A share is shown as a percentage, but a fraction is of the whole.
            (0, Unit::Share) if text.contains('/') && !product.is_percentage => {
                100.0 * product.value
            }
            (0, Unit::Share) => product.value,
            (0, _) if product.is_percentage => product.value / 100.0,
            (0, _) => product.value,
            (1, Unit::Time) | (-1, Unit::Rate) => {
                let seconds =
                    self.seconds.ok_or("the scenario needs a time unit to convert it to")?;
                product.value / seconds.powi(product.time_power)
            }
            _ => return Err("its unit does not fit here"),
        };
        // Arithmetic leaves a trace in the last digits, which nobody typed.
        let tidy = decimal(&text).or_else(|| decimal(&format!("{value:.14e}")));
        tidy.filter(|number| number.is_finite()).ok_or(NO_NUMBER)
    }

    fn term(self, text: &str, may_lack_number: bool) -> Option<Term> {
        if text.contains(':') {
            let parts: Vec<f64> =
                text.split(':').map(|part| self.digits(part)).collect::<Option<_>>()?;
            let value = parts.iter().fold(0.0, |total, part| 60.0 * total + part);
            let is_clock =
                parts.len() <= 3 && parts[1..].iter().all(|part| (0.0..60.0).contains(part));
            return is_clock.then_some(Term { value, time_power: 1, is_percentage: false });
        }
        let digits = text.trim_end_matches(|c: char| c.is_alphabetic() || c == '%');
        let suffix = &text[digits.len()..];
        let number = match digits.trim() {
            "" if may_lack_number && seconds_in(suffix).is_some() => 1.0,
            digits => self.digits(digits)?,
        };
        let (scale, time_power) = match suffix {
            "" | "%" => (1.0, 0),
            "k" | "K" => (1e3, 0),
            "M" => (1e6, 0),
            "rps" | "qps" => (1.0, -1),
            unit => (seconds_in(unit)?, 1),
        };
        Some(Term { value: number * scale, time_power, is_percentage: suffix == "%" })
    }

    /// A number whose commas and points may be decimal marks or may group thousands.
    fn digits(self, text: &str) -> Option<f64> {
        let commas = text.matches(',').count();
        let points = text.matches('.').count();
        let grouping = match (commas, points) {
            (0, 0 | 1) => None,
            (0, _) => Some('.'),
            (1, 0) => Some(',').filter(|_| !self.has_decimal_comma && groups_thousands(text, ',')),
            _ => Some(if points == 0 || text.rfind(',') < text.rfind('.') { ',' } else { '.' }),
        };
        let Some(mark) = grouping else { return decimal(&text.replace(',', ".")) };
        let whole = text.split(if mark == ',' { '.' } else { ',' }).next()?;
        groups_thousands(whole, mark).then(|| decimal(&text.replace(mark, "").replace(',', ".")))?
    }

    /// The entries of a list. A comma parts them only where it cannot be within a number.
    #[cfg(any(test, feature = "web"))]
    pub fn entries(self, text: &str) -> Vec<String> {
        let mut entries: Vec<String> = Vec::new();
        let words =
            text.split(|c: char| c.is_whitespace() || c == ';').map(|word| word.trim_matches(','));
        for word in words.filter(|word| !word.is_empty()) {
            match entries.last_mut() {
                Some(number) if word == "%" || seconds_in(word).is_some() => number.push_str(word),
                _ if self.number(word).is_ok() => entries.push(word.to_owned()),
                _ => entries.extend(word.split(',').map(str::to_owned)),
            }
        }
        entries
    }
}

fn groups_thousands(text: &str, mark: char) -> bool {
    let mut groups = text.trim_start_matches('-').split(mark);
    let is_first = |group: &str| (1..=3).contains(&group.len()) && !group.starts_with('0');
    groups.next().is_some_and(is_first) && groups.all(|group| group.len() == 3)
}

#[cfg(test)]
mod tests {
    use super::*;

    const MILLISECONDS: Reading =
        Reading { unit: Unit::Time, seconds: Some(1e-3), has_decimal_comma: false };
    const PER_SECOND: Reading = Reading { unit: Unit::Rate, seconds: Some(1.0), ..MILLISECONDS };
    const PERCENT: Reading = Reading { unit: Unit::Share, ..MILLISECONDS };
    const PLAIN: Reading = Reading { unit: Unit::Plain, ..MILLISECONDS };

    #[test]
    fn numbers_are_read_as_people_mean_them() {
        for (reading, text, number) in [
            (MILLISECONDS, "40ms", 40.0),
            (MILLISECONDS, "1.5 s", 1500.0),
            (MILLISECONDS, "3:00", 180_000.0),
            (MILLISECONDS, "1:00:30", 3_630_000.0),
            (MILLISECONDS, "1e3", 1000.0),
            (PERCENT, "150%", 150.0),
            (PERCENT, "1/4", 25.0),
            (PER_SECOND, "1,800", 1800.0),
            (PER_SECOND, "1.8k", 1800.0),
            (PER_SECOND, "90/30min", 0.05),
            (PER_SECOND, "120 per minute", 2.0),
            (PLAIN, "0,5", 0.5),
            (PLAIN, "0,050", 0.05),
            (PLAIN, "1.234,5", 1234.5),
            (PLAIN, "1,234,567.5", 1_234_567.5),
            (PLAIN, "8*16", 128.0),
            (PLAIN, "10%", 0.1),
            (Reading { has_decimal_comma: true, ..PLAIN }, "1,800", 1.8),
        ] {
            assert_eq!(reading.number(text), Ok(number), "{text}");
        }
    }

    #[test]
    fn what_cannot_be_meant_is_refused() {
        for text in ["", "ms", "1,2,3", "3:75", "1/0", "5 s", "4 apples", "1..2", "/"] {
            assert!(PLAIN.number(text).is_err(), "{text}");
        }
        assert!(Reading { seconds: None, ..MILLISECONDS }.number("5 s").is_err());
    }

    #[test]
    fn a_comma_within_a_number_does_not_part_a_list() {
        for (text, entries) in [
            ("0,05", "0,05"),
            ("1,500", "1,500"),
            ("99,9", "99,9"),
            ("50, 99,9", "50|99,9"),
            ("50,95,99", "50|95|99"),
            ("0.5,0.9", "0.5|0.9"),
            ("1.5 s; 20 ms\n7", "1.5s|20ms|7"),
        ] {
            assert_eq!(MILLISECONDS.entries(text).join("|"), entries);
        }
    }
}
