//! A line of text to its labels, such as `p99` or `median`, and their values.

use crate::files::{TimeUnit, number::Number};

#[derive(Clone, Copy, PartialEq)]
pub enum Label {
    Percent(f64),
    Mean,
    /// A minimum or a maximum, which says little about a distribution.
    Extreme,
}

impl Label {
    pub fn of(percent: f64) -> Self {
        if percent == 0.0 || percent == 100.0 { Self::Extreme } else { Self::Percent(percent) }
    }
}

/// The words, numbers and percent signs of a line in lower case.
fn tokens(text: &str) -> Vec<&str> {
    let mut tokens = Vec::new();
    let mut rest = text;
    let digit_first = |text: &str| text.starts_with(|c: char| c.is_ascii_digit());
    while let Some(first) = rest.chars().next() {
        let after = &rest[first.len_utf8()..];
        let before = &text[..text.len() - rest.len()];
        let leads = matches!(first, '-' | '.')
            && digit_first(after)
            && !before.ends_with(char::is_alphanumeric);
        let length = if first.is_ascii_digit() || leads {
            // The comma of p50,20 parts two cells.
            let marks: &[char] =
                if before.ends_with('p') { &['.'] } else { &['.', ',', '\u{a0}', '\u{202f}'] };
            let goes_on = |(i, c): &(usize, char)| {
                let next = &rest[i + c.len_utf8()..];
                c.is_ascii_digit()
                    || (*i == 0 || marks.contains(c) || *c == 'e') && digit_first(next)
                    || *c == 'e' && next.strip_prefix(['-', '+']).is_some_and(digit_first)
                    || matches!(c, '-' | '+') && rest[..*i].ends_with('e')
            };
            rest.char_indices().find(|it| !goes_on(it)).map_or(rest.len(), |(i, _)| i)
        } else if first.is_alphabetic() {
            rest.find(|c: char| !c.is_alphabetic()).unwrap_or(rest.len())
        } else {
            first.len_utf8()
        };
        if first.is_alphanumeric() || leads || first == '%' {
            tokens.push(&rest[..length]);
        }
        rest = &rest[length..];
    }
    tokens
}

/// The label that `tokens` open with, and how many of them it takes.
fn label(tokens: &[&str]) -> Option<(Label, usize)> {
    let percent = |text: &str| Number::parse(text).map(|number| number.value);
    let (percent, length) = match *tokens {
        ["median" | "med", ..] => (50.0, 1),
        ["mean" | "avg" | "average", ..] => return Some((Label::Mean, 1)),
        ["min" | "max" | "minimum" | "maximum", ..] => return Some((Label::Extreme, 1)),
        // p999 is the 99.9th.
        ["p" | "tp", digits, ..] if digits.starts_with("99") && !digits.contains('.') => {
            (percent(&format!("99.{}0", &digits[2..]))?, 2)
        }
        ["p" | "tp", number, ..] | [number, "th" | "st" | "nd" | "rd" | "%" | "percentile", ..] => {
            (percent(number)?, 2)
        }
        _ => return None,
    };
    Some((Label::of(percent), length))
}

/// The labels and the values of a line, in their order; a label with the value that follows it.
pub fn entries(text: &str) -> Vec<(Option<Label>, Option<Number>)> {
    let text = text.to_lowercase();
    let tokens = tokens(&text);
    let mut entries: Vec<(Option<Label>, Option<Number>)> = Vec::new();
    let mut at = 0;
    let mut after_label = 0;
    while at < tokens.len() {
        if let Some((label, length)) = label(&tokens[at..]) {
            entries.push((Some(label), None));
            at += length;
            after_label = at;
            continue;
        }
        at += 1;
        let Some(number) = Number::parse(tokens[at - 1]) else { continue };
        // In "avg 3 min 1 max 9", min is no unit.
        let is_minimum = tokens.get(at) == Some(&"min")
            && tokens.get(at + 1).is_some_and(|next| Number::parse(next).is_some())
            && label(&tokens[at + 1..]).is_none();
        let unit = tokens.get(at).and_then(|word| TimeUnit::parse(word)).filter(|_| !is_minimum);
        // The unit may also close the label, as in p99_ms = 300.
        let before = at.checked_sub(2).filter(|&i| i > 0 && i == after_label);
        at += usize::from(unit.is_some());
        let unit = unit.or(before.and_then(|i| TimeUnit::parse(tokens[i])));
        match entries.last_mut() {
            Some((Some(_), value @ None)) => *value = Some(Number { unit, ..number }),
            _ => entries.push((None, Some(Number { unit, ..number }))),
        }
    }
    entries
}
