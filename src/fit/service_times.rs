//! What was understood of a file, and the distributions made from it.

use serde::{Deserialize, Serialize, Serializer};
use serde_json::Value;

use super::{Arrivals, Family, compact, family};
use crate::{
    distribution::{Atom, Distribution},
    files::{
        Format, Group, Options, Percentile, Skipped, TimeUnit,
        measured::{Measured, Weighted, mean_and_deviation, quantile_index, sort_and_join},
        options::{Reading, Stop},
    },
    input::limits::{LARGEST, SMALLEST},
    report::format::{figure, percent, rounded, significant},
};

/// All its times are in `unit`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "wasm", derive(schemars::JsonSchema))]
pub struct Fit {
    pub format: Format,
    /// The column or metric that was read.
    pub column: Option<String>,
    pub unit: Option<TimeUnit>,
    /// The unit before any conversion.
    pub file_unit: Option<TimeUnit>,
    /// The times that were used. Percentiles have no count, and that of a histogram may be fractional.
    #[serde(serialize_with = "whole_if_possible")]
    pub count: Option<f64>,
    pub mean: f64,
    /// The population's standard deviation over its mean.
    pub cv: f64,
    /// The file gives only a mean. The distributions are then exponential, and there are no percentiles.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub cv_is_assumed: bool,
    pub percentiles: Vec<Percentile>,
    /// The requests that failed, kept or not and with or without a time, if the file tells.
    #[serde(serialize_with = "whole_if_possible")]
    pub failed: Option<f64>,
    pub skipped: Skipped,
    pub arrivals: Option<Arrivals>,
    /// The endpoints, labels or services that `where` can pick.
    pub groups: Vec<Group>,
    /// Whole sentences, for the user.
    pub warnings: Vec<String>,
    /// A compact `discrete` distribution, as a scenario writes it.
    #[cfg_attr(feature = "wasm", schemars(schema_with = "crate::report::named::distribution"))]
    pub distribution: Value,
    pub family: Family,
    /// Points for a picture, evenly spaced on a logarithmic axis of time.
    pub tail: Vec<TailPoint>,
}

/// The share of times above `time`, in the data and in the two distributions. A share may be 0.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "wasm", derive(schemars::JsonSchema))]
pub struct TailPoint {
    pub time: f64,
    pub data: f64,
    pub discrete: f64,
    pub family: f64,
}

fn whole_if_possible<S: Serializer>(count: &Option<f64>, serializer: S) -> Result<S::Ok, S::Error> {
    match *count {
        Some(count) if count.fract() == 0.0 && count < 9e15 => {
            serializer.serialize_some(&(count as u64))
        }
        other => other.serialize(serializer),
    }
}

impl Fit {
    pub(super) fn new(mut measured: Measured, options: &Options) -> Reading<Self> {
        let file_unit = measured.unit.or(options.file_unit);
        let unit = options.unit.or(file_unit);
        convert(&mut measured.values, file_unit, options)?;
        let values = &measured.values;
        let (mean, deviation) = mean_and_deviation(values);
        if mean.is_nan() || mean < SMALLEST {
            return Err(Stop::refuse(
                "the mean of the times is 0: they may need a finer unit or more decimals",
            ));
        }
        let cv = if measured.cv_is_assumed { 1.0 } else { deviation / mean };
        let atom = |it: &Weighted| Atom { value: it.value, probability: it.weight };
        let data = Distribution::new(values.iter().map(atom).collect(), Vec::new());
        let distribution = compact::discrete(values, &measured.probabilities);
        let (mut family, family_law) = family::best(&data, mean, cv)
            .ok_or_else(|| Stop::refuse("the mean of the times is out of range"))?;
        if measured.cv_is_assumed {
            family.summary = "It is assumed, since the file does not show the spread.".to_owned();
        }
        let percentile = |&probability: &f64| Percentile {
            probability,
            value: rounded(values[quantile_index(values, probability)].value, 12),
        };
        let stated = measured.count.zip(measured.per_second);
        let arrivals = match (measured.clock, &measured.intervals) {
            (Some(clock), _) => Arrivals::of(clock, unit, &mut measured.warnings),
            (None, Some(intervals)) => {
                Arrivals::of_intervals(intervals, unit, &mut measured.warnings)
            }
            (None, None) => {
                stated.map(|(count, per_second)| Arrivals::stated(count, per_second, unit))
            }
        };
        if measured.format.is_report() && options.drop_failed && measured.failed > Some(0.0) {
            return Err(Stop::refuse(
                "the file sums up all its requests, so the failed ones cannot be left out",
            ));
        }
        let mut fit = Self {
            format: measured.format,
            column: measured.column,
            unit,
            file_unit,
            count: measured.count,
            mean,
            cv,
            cv_is_assumed: measured.cv_is_assumed,
            percentiles: measured.probabilities.iter().map(percentile).collect(),
            failed: measured.failed,
            skipped: measured.skipped,
            arrivals,
            groups: measured.groups.unwrap_or_default(),
            warnings: measured.warnings,
            tail: picture(&data, &Distribution::from_json(&distribution)?, &family_law),
            distribution,
            family,
        };
        fit.warn(values, options);
        fit.add_untimed_failures(measured.untimed_failures);
        Ok(fit)
    }

    fn add_untimed_failures(&mut self, count: f64) {
        if count > 0.0 {
            *self.failed.get_or_insert(0.0) += count;
            self.warnings.insert(0, format!(
                "Requests that timed out or got no answer count as failed, but have no time: {} of them. \
                 The slowest times may be missing.",
                significant(count, 9, true)
            ));
        }
    }

    fn warn(&mut self, values: &[Weighted], options: &Options) {
        let whole = |count: f64| significant(count, 9, true);
        let mut warn = |warning: String| self.warnings.push(warning);
        if let Some(warning) = self.skipped.warning() {
            warn(warning);
        }
        if let Some((stated, given)) = self.file_unit.zip(options.file_unit).filter(|(a, b)| a != b)
        {
            warn(format!("The file says that it is in {}, not {}.", stated.name(), given.name()));
        }
        match (self.failed, self.count, options.drop_failed) {
            (Some(failed), Some(count), false) if failed > 0.0 => warn(format!(
                "Failed requests are included: {} of {} ({}). Quick errors and timeouts skew the times.",
                whole(failed),
                whole(count),
                percent(failed / count)
            )),
            (None, _, true) => {
                warn("The file does not say which requests failed, so none was left out.".into());
            }
            _ => {}
        }
        if let (Some(count @ 5.0..), Some(largest)) = (self.count, values.last())
            && largest.weight == 1.0
            && (2.0 * largest.value / (count * self.mean) - 1.0).abs() < 1e-9
        {
            warn(
                "The largest time is the sum of all the others. If it is a total, remove it."
                    .into(),
            );
        }
        warn(
            "Response times measured under load include queueing, so as service times they count \
             the wait twice. Use times taken at light load."
                .into(),
        );
    }
}

fn convert(values: &mut Vec<Weighted>, from: Option<TimeUnit>, options: &Options) -> Reading<()> {
    let units = match (from, options.unit) {
        (None, Some(to)) => {
            return Err(options.unit_question(format!(
                "The times state no unit, so they cannot be converted to {}. What unit are they in?",
                to.name()
            )));
        }
        (from, to) => from.zip(to),
    };
    for it in values.iter_mut() {
        let time = units.map_or(it.value, |(from, to)| from.convert(it.value, to));
        if time.is_nan() || time > LARGEST {
            return Err(Stop::refuse(format!(
                "the times reach {}, but the limit is 1e15",
                figure(time)
            )));
        }
        it.value = if time < SMALLEST { 0.0 } else { time };
    }
    sort_and_join(values);
    Ok(())
}

fn picture(data: &Distribution, discrete: &Distribution, family: &Distribution) -> Vec<TailPoint> {
    const POINTS: u32 = 60;
    let least = data.atoms().iter().map(|atom| atom.value).find(|&value| value > 0.0);
    let from = data.tail_inverse(0.99).max(least.unwrap_or(SMALLEST));
    let (from, to) = (0.8 * from, 1.05 * data.tail_inverse(1e-5).max(from));
    let point = |i: u32| {
        let time = rounded(from * (to / from).powf(f64::from(i) / f64::from(POINTS - 1)), 5);
        let [data, discrete, family] =
            [data, discrete, family].map(|law| rounded(law.tail(time), 5));
        TailPoint { time, data, discrete, family }
    };
    (0..POINTS).map(point).collect()
}
