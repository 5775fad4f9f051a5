//! A study's errors and notes in the words of the page, which shows no key, pointer or metric's name.

use super::{Knob, knobs};
use crate::{
    input::{Error, ErrorKind, Unit, Vocabulary},
    report::Metric,
    scenario::{Labels, Scenario},
};

/// Names the inputs of a study, and the numbers and fields of its scenario.
pub struct StudyLabels<'a> {
    pub scenario: &'a Scenario,
    /// What the study varies, if it is valid.
    pub knob: Option<&'a Knob>,
}

/// What the page calls the key of a study at `path`.
fn input_name(path: &str) -> Option<&'static str> {
    let keys: Vec<&str> = path.split('.').map(|key| key.split('[').next().unwrap_or(key)).collect();
    Some(match keys[..] {
        ["vary"] => "the setting to vary",
        ["from"] => "the start of the range",
        ["to"] => "the end of the range",
        ["steps"] => "the number of points",
        ["metric" | "x_metric" | "also"] => "the figure to show",
        ["at"] => "the figure’s percentile or time",
        ["class"] => "the class to show",
        ["policy"] => "the policy to search under",
        ["series", "vary"] => "the setting with a curve for each value",
        ["series", "names"] => "the list of the curves’ names",
        ["series", ..] => "a curve’s value",
        ["tune", ..] => "a setting that is tuned",
        ["limit" | "limits", "metric"] => "a limit’s figure",
        ["limit" | "limits", "class"] => "a limit’s class",
        ["limit" | "limits", "at"] => "a limit’s percentile or time",
        ["limit" | "limits", "min"] => "a limit’s lower bound",
        ["limit" | "limits", "max"] => "a limit’s upper bound",
        ["limit" | "limits"] => "a limit",
        _ => return None,
    })
}

impl StudyLabels<'_> {
    /// The error as a clause, without a capital or a full stop.
    pub fn error(&self, error: &Error) -> String {
        match input_name(error.path()) {
            Some(input) if error.is(ErrorKind::Dangling) => {
                format!("{input} is not in this scenario. Choose another")
            }
            _ => error.worded(self),
        }
    }
}

impl Vocabulary for StudyLabels<'_> {
    fn name(&self, path: &str) -> Option<String> {
        if path.starts_with('/') {
            let knob = knobs(self.scenario).into_iter().find(|knob| knob.pointer == path);
            return Some(knob.map_or_else(|| "that setting".to_owned(), |knob| knob.label));
        }
        let metric = || Some(format!("the {}", path.parse::<Metric>().ok()?.label(None, "")));
        let field = || Labels::new(self.scenario.as_json()).name(path);
        input_name(path).map(str::to_owned).or_else(field).or_else(metric)
    }

    fn swept_value(&self, value: f64) -> Option<String> {
        // The label of a count already says what is counted.
        let unit =
            self.knob.map(|knob| knob.unit).filter(|unit| !matches!(unit, Unit::Count(_)))?;
        Some(self.scenario.units().setting(value, unit))
    }
}
