use std::{fmt, str::FromStr};

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{
    Better, DisplayUnit, Nature, Quantity,
    format::{ordinal, significant},
};
use crate::input::{Error, Unit, nearest};

/// Which figure of a quantity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Form {
    /// The quantity itself, which is not random.
    Plain,
    Mean,
    Sd,
    Moment,
    Quantile,
    Exceeds,
    Probability,
    /// A share within a threshold.
    Level,
}

/// What a row measures. It prints as, and parses from, a name such as `wait_mean`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Metric {
    pub(crate) quantity: Quantity,
    pub(crate) form: Form,
}

impl Quantity {
    /// Those whose rows have the time since the start as their `at`.
    pub const TIMELINES: [Self; 3] =
        [Self::GoodputTimeline, Self::QueueLengthTimeline, Self::WaitTimeline];

    pub const fn of(self, form: Form) -> Metric {
        Metric { quantity: self, form }
    }

    /// Its mean, or the quantity itself if it is not random.
    pub fn mean(self) -> Metric {
        self.of(self.forms()[0])
    }

    pub fn forms(self) -> &'static [Form] {
        match self.about().nature {
            Nature::Scalar | Nature::Indexed => &[Form::Plain],
            Nature::Level => &[Form::Level],
            Nature::Time => &[Form::Mean, Form::Sd, Form::Moment, Form::Quantile, Form::Exceeds],
            Nature::Count => &[Form::Mean, Form::Probability],
        }
    }
}

impl From<Quantity> for Metric {
    fn from(quantity: Quantity) -> Self {
        quantity.mean()
    }
}

impl Metric {
    pub(crate) fn all() -> impl Iterator<Item = Self> {
        Quantity::ALL
            .iter()
            .flat_map(|quantity| quantity.forms().iter().map(|&form| quantity.of(form)))
    }

    /// Whether its rows have an `at`.
    pub(crate) fn takes_at(self) -> bool {
        !matches!(self.form, Form::Plain | Form::Mean | Form::Sd)
            || self.quantity.about().nature == Nature::Indexed
    }

    /// Whether an `at` of the `other` metric means the same for this one.
    pub(crate) fn shares_at_with(self, other: Self) -> bool {
        let are_at_thresholds = self.form.takes_threshold() && other.form.takes_threshold();
        self.takes_at() && (self.form == other.form || are_at_thresholds)
    }

    /// Its unit. That of a moment is raised to the moment's order.
    pub(crate) fn unit(self) -> Unit {
        match self.form {
            Form::Exceeds | Form::Probability => Unit::Share,
            _ => self.quantity.about().unit,
        }
    }

    pub(crate) fn better(self) -> Better {
        if self.form == Form::Probability { Better::Neither } else { self.quantity.about().better }
    }

    /// Its name in plain words, in lower case: "95th percentile of wait".
    pub(crate) fn label(self, at: Option<f64>, time_unit: &str) -> String {
        let label = self.quantity.about().label;
        let number = at.map_or_else(|| "…".to_owned(), |at| significant(at, 6, true));
        let time = match at {
            Some(at) => {
                DisplayUnit::suited_to(at, time_unit).show(at, 6, true).replace('\u{a0}', " ")
            }
            None => format!("{number} {time_unit}"),
        };
        match (self.form, at) {
            (Form::Plain, None) => label.to_owned(),
            (Form::Plain, Some(_)) if self.quantity == Quantity::PassWaitMean => {
                format!("{label} {number}")
            }
            (Form::Plain, Some(_)) => format!("{label}, at {}", time.trim_end()),
            (Form::Mean, _) => format!("mean {label}"),
            (Form::Sd, _) => format!("standard deviation of {label}"),
            (Form::Moment, Some(_)) => format!("{} moment of {label}", ordinal(&number)),
            (Form::Moment, None) => format!("moment of {label}"),
            (Form::Quantile, Some(0.5)) => format!("median {label}"),
            (Form::Quantile, Some(p)) => {
                format!("{} percentile of {label}", ordinal(&significant(100.0 * p, 13, true)))
            }
            (Form::Quantile, None) => format!("percentile of {label}"),
            (Form::Exceeds, _) => format!("share with {label} over {}", time.trim_end()),
            (Form::Level, Some(0.0)) => format!("{label} at once"),
            (Form::Level, None) => format!("{label} within a time"),
            (Form::Level, _) => format!("{label} within {}", time.trim_end()),
            (Form::Probability, _) => {
                format!("share of time with {number} {}", label.trim_start_matches("number "))
            }
        }
    }
}

impl Form {
    /// Whether its rows are at the scenario's thresholds.
    pub fn takes_threshold(self) -> bool {
        matches!(self, Self::Exceeds | Self::Level)
    }

    fn suffix(self) -> &'static str {
        match self {
            Self::Plain | Self::Level => "",
            Self::Mean => "_mean",
            Self::Sd => "_sd",
            Self::Moment => "_moment",
            Self::Quantile => "_quantile",
            Self::Exceeds => "_exceeds",
            Self::Probability => "_probability",
        }
    }
}

impl fmt::Display for Metric {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.quantity.about().name, self.form.suffix())
    }
}

impl FromStr for Metric {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let named = |&quantity: &Quantity| {
            let suffix = name.strip_prefix(quantity.about().name)?;
            quantity
                .forms()
                .iter()
                .find(|form| form.suffix() == suffix)
                .map(|&form| quantity.of(form))
        };
        Quantity::ALL.iter().find_map(named).ok_or_else(|| {
            let names: Vec<String> = Self::all().map(|metric| metric.to_string()).collect();
            let hint = nearest(name, names.iter().map(String::as_str)).unwrap_or_default();
            Error::new(format!("{name:?} is not a metric; the nearest is \"{hint}\""))
        })
    }
}

impl Serialize for Metric {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for Metric {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(serde::de::Error::custom)
    }
}
