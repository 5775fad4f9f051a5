//! What the user may say about a file, and how the reader asks for it.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{Decimal, TimeUnit, number::Number};
use crate::input::{Error, show_number};

/// How to read a file. The default lets its content decide.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "wasm", derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub struct Options {
    /// A column's name or number from 1, a k6 or Prometheus metric, or an HdrHistogram's number.
    pub column: Option<String>,
    /// The unit of the times, where the file does not state it.
    pub file_unit: Option<TimeUnit>,
    /// The unit to convert to. Without it, figures are in the file's own.
    pub unit: Option<TimeUnit>,
    /// Leave out the requests that failed.
    pub drop_failed: bool,
    /// The decimal mark, for numbers such as 1,234 that can be read two ways.
    pub decimal: Option<Decimal>,
    /// Keep only the requests that have these values. A `*` at the end of a value stands for any rest.
    #[serde(rename = "where")]
    pub only: BTreeMap<String, String>,
    /// The sheet of a workbook.
    pub sheet: Option<String>,
    /// Read the times at which requests arrive, and not how long they take.
    pub arrivals: bool,
    /// Keep only the requests that arrive from this time on, in seconds from 1970 or the file's own origin.
    pub from: Option<f64>,
    /// Keep only those that arrive before this time.
    pub to: Option<f64>,
    /// What a row of a table gives, where the file does not show it.
    pub rows: Option<Rows>,
}

/// What a row of a table gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "wasm", derive(schemars::JsonSchema))]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
pub enum Rows {
    /// One request.
    Requests,
    /// The number of requests in an interval.
    Counts,
    /// The requests a second in an interval.
    Rates,
    /// The average time of many requests.
    Averages,
}

/// The file can be read in several ways. Read it again with the options of one choice.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Question {
    /// The cause, and what is asked.
    pub text: String,
    pub choices: Vec<Choice>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Choice {
    pub label: String,
    /// The options that were given, with this answer added.
    pub options: Options,
}

impl Options {
    pub(crate) fn has_window(&self) -> bool {
        self.from.is_some() || self.to.is_some()
    }

    pub(crate) fn admits(&self, arrival: f64) -> bool {
        self.from.is_none_or(|from| arrival >= from) && self.to.is_none_or(|to| arrival < to)
    }

    /// Refuses a window that has left no arrival.
    pub(crate) fn check_window(&self, has_arrivals: bool) -> Reading<()> {
        if self.has_window() && !has_arrivals {
            return Err(Stop::refuse(
                "no request has a timestamp within the window of \"from\" and \"to\"",
            ));
        }
        Ok(())
    }

    pub(crate) fn choice(
        &self,
        label: impl Into<String>,
        answer: impl FnOnce(&mut Self),
    ) -> Choice {
        let mut options = self.clone();
        answer(&mut options);
        Choice { label: label.into(), options }
    }

    pub(crate) fn column_choice(&self, label: impl Into<String>, column: &str) -> Choice {
        self.choice(label, |options| options.column = Some(column.to_owned()))
    }

    pub(crate) fn value_choice(&self, label: impl Into<String>, key: &str, value: &str) -> Choice {
        self.choice(label, |options| _ = options.only.insert(key.to_owned(), value.to_owned()))
    }

    pub(crate) fn arrivals_choice(&self) -> Choice {
        self.choice("Read only when the requests arrive", |options| options.arrivals = true)
    }

    /// The ways in which a chart's point can give the traffic.
    pub(super) fn traffic_choices(&self) -> Vec<Choice> {
        let choice = |(label, rows): (&str, Rows)| {
            self.choice(label, |options| {
                options.rows = Some(rows);
                options.arrivals = true;
            })
        };
        [("The requests in its interval", Rows::Counts), ("The requests a second", Rows::Rates)]
            .map(choice)
            .into()
    }

    /// Asks about a `number` such as 1,234, which stands as `text` in this `place`.
    pub(super) fn decimal_question(&self, place: &str, text: &str, number: Number) -> Stop {
        let choice = |(decimal, name): (Decimal, &str)| {
            let value = show_number(number.read_with(decimal));
            self.choice(format!("{value} (decimal {name})"), |options| {
                options.decimal = Some(decimal)
            })
        };
        Stop::ask(
            format!(
                "{place} has {}, which is ambiguous: the mark may come before decimals or separate \
                 thousands. Which number is it?",
                excerpt(text)
            ),
            [(Decimal::Point, "point"), (Decimal::Comma, "comma")].map(choice),
        )
    }

    pub(crate) fn unit_question(&self, text: impl Into<String>) -> Stop {
        let choice = |unit: TimeUnit| self.choice(unit.name(), |it| it.file_unit = Some(unit));
        Stop::ask(text, TimeUnit::ALL.map(choice))
    }
}

/// Why reading ends without a fit.
#[derive(Clone, Debug)]
pub(crate) enum Stop {
    Ask(Question),
    Refuse(Error),
}

pub(crate) type Reading<T> = std::result::Result<T, Stop>;

impl Stop {
    pub fn ask(text: impl Into<String>, choices: impl IntoIterator<Item = Choice>) -> Self {
        const MOST_CHOICES: usize = 50;
        let choices = choices.into_iter().take(MOST_CHOICES).collect();
        Self::Ask(Question { text: text.into(), choices })
    }

    /// The refusal of a file that only a crate which was left out could read.
    #[cfg(not(feature = "files"))]
    pub fn needs_feature(kind: &str) -> Self {
        Self::refuse(format!("the file is {kind}, which takes the crate's feature \"files\""))
    }

    pub fn refuse(message: impl Into<String>) -> Self {
        Self::Refuse(Error::new(message))
    }
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Refuse(error)
    }
}

/// A piece of the file, made short and harmless enough for a message.
pub(crate) fn excerpt(text: &str) -> String {
    const LONGEST: usize = 80;
    let mut letters = text.trim().chars().map(|c| if c.is_control() { ' ' } else { c });
    let start: String = letters.by_ref().take(LONGEST).collect();
    if letters.next().is_some() { start + "…" } else { start }
}
