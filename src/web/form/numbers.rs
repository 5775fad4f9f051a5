//! Numbers as they are typed and shown, which may be a power of ten away from the document's.

use serde_json::Value;

use crate::input::{Number, decimal, show_number};
pub(super) use crate::{report::format::rounded, scenario::json::number as json_number};

/// `x` × 10^`exponent`, by moving the decimal point, so that 0.075 becomes 75 and not 75.00000000000001.
pub fn shifted(x: f64, exponent: i32) -> f64 {
    let text = format!("{x:e}");
    let moved = text.split_once('e').and_then(|(digits, power)| {
        decimal(&format!("{digits}e{}", power.parse::<i32>().ok()? + exponent))
    });
    moved.unwrap_or(x)
}

/// A number, a list of numbers, or whatever else stands in their place, as an input's text.
pub fn show(value: &Value, exponent: i32) -> String {
    match value {
        Value::Null => String::new(),
        Value::Number(number) if exponent == 0 && number.is_u64() => number.to_string(),
        Value::Number(number) => {
            show_number(shifted(number.as_f64().unwrap_or_default(), exponent))
        }
        Value::Array(items) => {
            items.iter().map(|item| show(item, exponent)).collect::<Vec<_>>().join(", ")
        }
        Value::String(text) => text.clone(),
        other => other.to_string(),
    }
}

/// The number that a text means in the document. An error continues a sentence that the label begins.
pub fn parse(text: &str, range: &Number, exponent: i32) -> Result<f64, String> {
    let text = text.trim();
    let Some(typed) = decimal(&text.replace('−', "-")) else {
        return Err(match text {
            "" => "is empty, but it needs a number".to_owned(),
            _ if text.contains(',') => {
                format!("is \"{text}\", but a number takes a point for decimals, and no commas")
            }
            _ => format!("is \"{text}\", but it must be a number"),
        });
    };
    let shown =
        Number { min: shifted(range.min, exponent), max: shifted(range.max, exponent), ..*range };
    match shown.broken_rule(typed) {
        Some(rule) => Err(format!("is {text}, but {rule}")),
        None => Ok(shifted(typed, -exponent)),
    }
}

/// As [`parse`], for numbers that commas, semicolons or spaces separate.
pub fn parse_list(text: &str, range: &Number, exponent: i32) -> Result<Vec<Value>, String> {
    let words = text
        .split(|c: char| c.is_whitespace() || c == ',' || c == ';')
        .filter(|word| !word.is_empty());
    words
        .map(|word| {
            parse(word, range, exponent)
                .map(json_number)
                .map_err(|cause| format!("has an entry that {cause}"))
        })
        .collect()
}
