//! Numbers that a file gives as the page takes them: `"40ms"`, `"6000/s"`, `"70%"`, and a lognormal
//! distribution by its median and 99th percentile.

use serde_json::Value;

use super::{description_of, fields_of, graph::locate, json::number, pointer, units_of};
use crate::{
    distribution::{DISTRIBUTION, Distribution},
    input::{
        Error, Field, Result, Shape, Unit, decimal, show_number, time_units::UnitOfTime,
        typed::Reading,
    },
    report::{Units, format::rounded},
};

/// The number in a `text`, in the scenario's own unit. An error is a clause that says what is wrong.
pub fn written_number(
    text: &str,
    unit: Unit,
    units: &Units,
) -> std::result::Result<f64, &'static str> {
    let unit = match unit {
        Unit::Size if units.size == units.time => Unit::Time,
        // The page shows a share as a percentage, but in a file a bare number is of the whole.
        Unit::Share => Unit::Plain,
        unit => unit,
    };
    let seconds = UnitOfTime::find(&units.time).map(UnitOfTime::seconds);
    let value = Reading { unit, seconds, has_decimal_comma: false }.number(text)?;
    Ok(decimal(text.trim()).unwrap_or_else(|| rounded(value, 15)))
}

/// A document with plain numbers in place of those that it gives as text. What is wrong in any other way is
/// left for the check to name.
pub fn with_plain_numbers(mut document: Value) -> Result<Value> {
    let Ok(description) = description_of(&document) else { return Ok(document) };
    let fields = fields_of(description);
    let written = document.clone();
    let reader = NotationReader { fields: &fields, document: &written, units: units_of(&written) };
    reader.object(&mut document, &fields, Unit::Plain, "")?;
    Ok(document)
}

struct NotationReader<'a> {
    /// The whole document and its fields, which say what a variant's pointer leads to.
    fields: &'a [Field],
    document: &'a Value,
    units: Units,
}

impl NotationReader<'_> {
    fn object(&self, object: &mut Value, fields: &[Field], unit: Unit, path: &str) -> Result<()> {
        for field in fields {
            if let Some(value) = object.get_mut(field.key) {
                let dot = if path.is_empty() { "" } else { "." };
                self.value(
                    value,
                    field.shape,
                    field.unit.within(unit),
                    &format!("{path}{dot}{}", field.key),
                )?;
            }
        }
        Ok(())
    }

    fn value(&self, value: &mut Value, shape: &Shape, unit: Unit, path: &str) -> Result<()> {
        if std::ptr::eq(shape.resolve(value), &DISTRIBUTION) && is_by_percentiles(value) {
            *value = self.lognormal(value, unit, path)?;
        }
        let fields = shape.fields(value);
        match (shape.resolve(value), &mut *value) {
            (Shape::Number(_), Value::String(_)) => *value = self.number(value, unit, path)?,
            (Shape::List { of, .. }, Value::Array(items)) => {
                for (index, item) in items.iter_mut().enumerate() {
                    self.value(item, of, unit, &format!("{path}[{index}]"))?;
                }
            }
            (Shape::Changes, Value::Object(changes)) => {
                for (place, value) in changes {
                    if let Some(found) = locate(self.fields, self.document, &pointer::keys(place)) {
                        let in_change = |error: Error| {
                            let what = format!("{place}{}", error.path());
                            Error::at(path, format!("sets {what}, which {}", error.cause()))
                        };
                        self.value(value, found.shape, found.unit, "").map_err(in_change)?;
                    }
                }
            }
            _ => self.object(value, fields, unit, path)?,
        }
        Ok(())
    }

    /// Text without a digit is left as it is, and so is a bare number in quotes: neither has a unit.
    fn number(&self, value: &Value, unit: Unit, path: &str) -> Result<Value> {
        let has_unit = |text: &&str| {
            text.contains(|c: char| c.is_ascii_digit()) && decimal(text.trim()).is_none()
        };
        let Some(text) = value.as_str().filter(has_unit) else { return Ok(value.clone()) };
        written_number(text, unit, &self.units).map(number).map_err(|rule| {
            let start: String = text.chars().take(60).collect();
            Error::at(path, format!("is the text {start:?}, but {rule}"))
        })
    }

    fn lognormal(&self, given: &Value, unit: Unit, path: &str) -> Result<Value> {
        let keys = given.as_object().into_iter().flat_map(|given| given.keys());
        if let Some(key) =
            keys.into_iter().find(|key| !["kind", "median", "p99"].contains(&key.as_str()))
        {
            return Err(Error::at(
                path,
                format!("has {key:?}, but median and p99 take the place of all other keys"),
            ));
        }
        let read = |key: &str| {
            let path = format!("{path}.{key}");
            let value =
                self.number(&given[key], unit, &path)?.as_f64().filter(|&value| value > 0.0);
            value.ok_or_else(|| {
                Error::at(path, "must be a number above 0, as median and p99 go together")
            })
        };
        let median = read("median")?;
        let p99 = read("p99")?;
        if p99 < median {
            let [p99, median] = [p99, median].map(show_number);
            let cause = format!("is {p99}, but it cannot be below median, which is {median}");
            return Err(Error::at(format!("{path}.p99"), cause));
        }
        Ok(Distribution::lognormal_through(median, p99))
    }
}

fn is_by_percentiles(distribution: &Value) -> bool {
    (distribution["kind"].is_null() || distribution["kind"] == "lognormal")
        && ["median", "p99"].iter().any(|key| !distribution[key].is_null())
}
