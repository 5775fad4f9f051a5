//! Numbers as they are typed and shown, which may be a power of ten away from the document's.

use serde_json::Value;

use crate::{
    input::{Number, Unit, decimal, show_number, time_units::UnitOfTime, typed::Reading},
    report::Units,
    web::dom,
};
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

/// What a field's text is read in.
#[derive(Clone, Copy)]
pub struct Scale {
    reading: Reading,
    /// The power of ten by which the document's number is multiplied for display.
    exponent: i32,
}

impl Scale {
    pub fn new(units: &Units, unit: Unit) -> Self {
        let exponent = units.exponent(unit);
        let unit = if unit == Unit::Size && units.size == units.time { Unit::Time } else { unit };
        let seconds = UnitOfTime::find(&units.time)
            .map(UnitOfTime::seconds)
            .map(|seconds| if unit == Unit::Rate { shifted(seconds, exponent) } else { seconds });
        Self {
            reading: Reading { unit, seconds, has_decimal_comma: dom::has_decimal_comma() },
            exponent,
        }
    }

    pub fn is_list(self, text: &str) -> bool {
        self.reading.number(text).is_err() && self.reading.entries(text).len() > 1
    }
}

/// The number that a text means in the document. An error continues a sentence that the label begins.
pub fn parse(
    text: &str,
    range: &Number,
    Scale { reading, exponent }: Scale,
) -> Result<f64, String> {
    let text = text.trim();
    if text.is_empty() {
        return Err("is empty, but it needs a number".to_owned());
    }
    let typed = reading.number(text).map_err(|rule| format!("is \"{text}\", but {rule}"))?;
    let shown =
        Number { min: shifted(range.min, exponent), max: shifted(range.max, exponent), ..*range };
    match shown.broken_rule(typed) {
        Some(rule) => Err(format!("is {text}, but {rule}")),
        None => Ok(shifted(typed, -exponent)),
    }
}

/// As [`parse`], for a list.
pub fn parse_list(text: &str, range: &Number, scale: Scale) -> Result<Vec<Value>, String> {
    let entry = |entry: &String| {
        parse(entry, range, scale)
            .map(json_number)
            .map_err(|cause| format!("has an entry that {cause}"))
    };
    scale.reading.entries(text).iter().map(entry).collect()
}

/// The number one step up or down from the one shown, as the arrow keys give it.
pub fn stepped(shown: f64, is_up: bool) -> f64 {
    let below = if is_up { shown } else { shown * (1.0 - 1e-9) };
    let magnitude = if below > 0.0 { 10f64.powf(below.log10().floor() - 1.0) } else { 1.0 };
    let step = if shown.fract() == 0.0 { magnitude.max(1.0) } else { magnitude };
    rounded(shown + if is_up { step } else { -step }, 12).max(0.0)
}
