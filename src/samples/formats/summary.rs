//! Percentiles as text: `median 20 ms, 99th percentile 300 ms`, `p50=20ms p99=300ms`, `50% 20ms`.

use super::Line;
use crate::{
    report::format::figure,
    samples::{
        Decimal, Options, Percentile, Skipped, TimeUnit,
        measured::{Measured, mean_and_deviation},
        number::{Mark, Number, rounded},
        options::{Reading, Stop},
        percentiles,
    },
};

const MOST_BYTES: usize = 5000;

#[derive(Clone, Copy, PartialEq)]
enum Label {
    Percent(f64),
    Mean,
    /// A minimum or a maximum, which says little about a distribution.
    Extreme,
}

/// The words, numbers and percent signs of a line in lower case.
fn tokens(text: &str) -> Vec<&str> {
    let (mut tokens, mut rest) = (Vec::new(), text);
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
    Some((
        if percent == 0.0 || percent == 100.0 { Label::Extreme } else { Label::Percent(percent) },
        length,
    ))
}

/// The labels and the values of a line, in their order; a label with the value that follows it.
fn entries(text: &str) -> Vec<(Option<Label>, Option<Number>)> {
    let text = text.to_lowercase();
    let tokens = tokens(&text);
    let (mut entries, mut at): (Vec<(Option<Label>, Option<Number>)>, _) = (Vec::new(), 0);
    while at < tokens.len() {
        if let Some((label, length)) = label(&tokens[at..]) {
            entries.push((Some(label), None));
            at += length;
            continue;
        }
        at += 1;
        let Some(number) = Number::parse(tokens[at - 1]) else { continue };
        // In "avg 3 min 1 max 9", min is no unit.
        let is_minimum = tokens.get(at) == Some(&"min")
            && tokens.get(at + 1).is_some_and(|next| Number::parse(next).is_some())
            && label(&tokens[at + 1..]).is_none();
        let unit = tokens.get(at).and_then(|word| TimeUnit::parse(word)).filter(|_| !is_minimum);
        at += usize::from(unit.is_some());
        match entries.last_mut() {
            Some((Some(_), value @ None)) => *value = Some(Number { unit, ..number }),
            _ => entries.push((None, Some(Number { unit, ..number }))),
        }
    }
    entries
}

/// Reads a short text as percentiles, if that is what it is.
pub fn read(lines: &[Line], options: &Options) -> Option<Reading<Measured>> {
    if options.column.is_some() || lines.iter().map(|it| it.text.len()).sum::<usize>() > MOST_BYTES
    {
        return None;
    }
    let rows: Vec<_> = lines.iter().map(|line| entries(&line.text)).collect();
    let (mut figures, mut skipped) = (Vec::new(), Skipped::default());
    if let ([.., names, _], [.., _, last]) = (&rows[..], lines)
        && rows[..rows.len() - 1].iter().flatten().all(|(_, value)| value.is_none())
        && let values = entries(
            &last.text.replace(',', if last.text.contains([';', '\t']) { "," } else { " " }),
        )
        && names.len() == values.len()
        && values.iter().all(|(label, _)| label.is_none())
    {
        // A row of labels above a row of values.
        figures.extend(names.iter().zip(values).filter_map(|(name, value)| name.0.zip(value.1)));
    } else {
        for (line, row) in lines.iter().zip(&rows) {
            let labelled = |&(label, value): &(Option<Label>, Option<Number>)| label.zip(value);
            match row[..] {
                // 20 ms median, 300 ms p99
                [(None, _), .., (Some(_), None)] => {
                    figures.extend(row.array_windows().filter_map(|[a, b]| b.0.zip(a.1)));
                }
                _ if row.iter().all(|(_, value)| value.is_none()) => {}
                _ if row.iter().filter_map(labelled).count() == 0 => skipped.add(line.number),
                // A table's row may have a percentage in it.
                _ if row.iter().filter(|(label, _)| label.is_none()).count() > 1 => return None,
                _ => figures.extend(row.iter().filter_map(labelled)),
            }
        }
    }
    let count = figures.iter().filter(|(label, _)| matches!(label, Label::Percent(_))).count();
    if count == 0 || 2 * skipped.count as usize > count {
        return None;
    }
    let heading = lines.iter().zip(&rows).find(|(_, row)| row.iter().all(|it| it.1.is_none()));
    let unit = heading.and_then(|(line, _)| TimeUnit::in_name(&line.text));
    Some(measured(&figures, unit, options).map(|measured| Measured { skipped, ..measured }))
}

fn measured(
    figures: &[(Label, Number)],
    heading: Option<TimeUnit>,
    options: &Options,
) -> Reading<Measured> {
    let numbers = || figures.iter().map(|(_, number)| number);
    let units = || numbers().filter_map(|number| number.unit);
    let unit = heading.or(units().next());
    let plain = heading.or(options.file_unit).or(unit.filter(|&unit| units().all(|it| it == unit)));
    if plain.is_none() && unit.is_some() && numbers().any(|number| number.unit.is_none()) {
        return Err(options.unit_question(
            "The figures are in several units, and one has none. What is its unit?",
        ));
    }
    let has = |mark: Mark| numbers().any(|number| number.mark == mark);
    let shown = [Decimal::Point, Decimal::Comma].into_iter().find(|&it| has(Mark::Sure(it)));
    let with = |decimal: Decimal| {
        let time = |number: &Number| {
            let value = number.read_with(decimal);
            number.unit.or(plain).zip(unit).map_or(value, |(from, to)| from.convert(value, to))
        };
        let percentile = |(label, number): &(Label, Number)| match label {
            Label::Percent(percent) => {
                Some(Percentile { probability: rounded(percent / 100.0, 12), value: time(number) })
            }
            _ => None,
        };
        let given: Vec<Percentile> = figures.iter().filter_map(percentile).collect();
        let mean = figures.iter().find(|(label, _)| *label == Label::Mean).map(|(_, it)| time(it));
        let mut measured = percentiles::through(&given, mean, unit)?;
        let implied = mean_and_deviation(&measured.values).0;
        if let Some(mean) = mean.filter(|mean| (implied / mean - 1.0).abs() > 0.01) {
            measured.warnings.push(format!(
                "The given mean, {}, was not used: the percentiles lead to {}.",
                figure(mean),
                figure(implied)
            ));
        }
        Ok(measured)
    };
    if let Some(decimal) = options.decimal.or(shown) {
        return with(decimal);
    }
    // Percentiles must rise, which often leaves one way to read 1,200.
    match (with(Decimal::Point), with(Decimal::Comma)) {
        (Ok(_), Ok(_)) if has(Mark::Unsure(Decimal::Comma)) => {
            let choice = |label, decimal| options.choice(label, |it| it.decimal = Some(decimal));
            Err(Stop::ask(
                "A comma before three digits is ambiguous. Does it separate thousands, or come before decimals?",
                [choice("Thousands", Decimal::Point), choice("Decimals", Decimal::Comma)],
            ))
        }
        (Err(_), Ok(measured)) => Ok(measured),
        (with_point, _) => with_point,
    }
}
