//! What timestamps say of the traffic: its rate, its bursts and its shape.

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::recorded;
use crate::{
    files::{
        Format, Group, Intervals, Options, Skipped, TimeUnit,
        clock::{Clock, Stretch},
        measured::Measured,
        options::{Reading, Stop},
    },
    report::format::{figure, rounded, significant},
};

/// With fewer arrivals, a log shows no shape.
const FEWEST_FOR_A_SHAPE: u32 = 300;
const FEWEST_WINDOWS: usize = 12;
/// A profile with more levels would make a long link.
const MOST_LEVELS: usize = 1024;
const TWO_HOURS: f64 = 7200.0;

/// What a file says of the traffic.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "wasm", derive(schemars::JsonSchema))]
pub struct Arrivals {
    pub per_second: f64,
    /// Arrivals per unit of the fit's times, where that is known: a scenario's `arrival_rate`.
    pub rate: Option<f64>,
    /// From the first timestamp to the last, or the time that a table's intervals cover.
    pub seconds: f64,
    /// The variance of the count in a short window over its mean: 1 for Poisson arrivals, 0 for evenly
    /// spaced ones. It is absent when there are too few to tell.
    pub burstiness: Option<f64>,
    /// A scenario's `traffic`. It is absent when the file states a rate but has no timestamps.
    pub traffic: Option<Value>,
    /// For a log of over two hours. Read it again with this `from` and `to` for that hour alone.
    pub busiest_hour: Option<Stretch>,
    /// For a table of intervals.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub busiest_interval: Option<Stretch>,
}

/// A file that was read for its arrival times alone.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "wasm", derive(schemars::JsonSchema))]
pub struct ArrivalLog {
    pub format: Format,
    /// The unit that `arrivals.rate` is per.
    pub unit: TimeUnit,
    pub count: u64,
    pub skipped: Skipped,
    pub arrivals: Arrivals,
    /// What `where` can pick.
    pub groups: Vec<Group>,
    /// Whole sentences, for the user.
    pub warnings: Vec<String>,
}

impl ArrivalLog {
    pub(super) fn new(measured: Measured, options: &Options) -> Reading<Self> {
        let Measured { format, skipped, clock, intervals, groups, mut warnings, .. } = measured;
        let unit = options.unit.unwrap_or(TimeUnit::Seconds);
        warnings.extend(skipped.warning());
        let (count, arrivals) = match (clock, intervals) {
            (Some(clock), _) => {
                let count = clock.count.into();
                let arrivals = Arrivals::of(clock, Some(unit), &mut warnings);
                (
                    count,
                    arrivals.ok_or_else(|| {
                        Stop::refuse("a rate takes at least two different arrival times")
                    })?,
                )
            }
            (None, Some(intervals)) => {
                let count = intervals.counts().sum::<f64>().round() as u64;
                let arrivals = Arrivals::of_intervals(&intervals, Some(unit), &mut warnings);
                (count, arrivals.ok_or_else(|| Stop::refuse("the intervals count no request"))?)
            }
            (None, None) => {
                let what = format.label();
                return Err(Stop::refuse(format!(
                    "the file ({what}) has no arrival times that can be read"
                )));
            }
        };
        Ok(Self {
            format,
            unit,
            count,
            skipped,
            arrivals,
            groups: groups.unwrap_or_default(),
            warnings,
        })
    }
}

/// How much the counts in windows of one width vary.
struct Dispersion {
    seconds: f64,
    mean: f64,
    windows: usize,
    /// The index of dispersion of counts (Cox and Lewis 1966): their variance over their mean.
    index: f64,
}

impl Dispersion {
    /// Whether it is beyond chance, and the rate swings by enough to matter to a queue.
    fn is_bursty(&self) -> bool {
        const FAR_BURSTIER: f64 = 3.0;
        const LEAST_SWING: f64 = 0.05;
        self.index >= FAR_BURSTIER && ((self.index - 1.0) / self.mean).sqrt() >= LEAST_SWING
    }
}

impl Arrivals {
    /// From the count and the rate that a report states.
    pub(super) fn stated(count: f64, per_second: f64, unit: Option<TimeUnit>) -> Self {
        let rate = unit.map(|unit| unit.convert(per_second, TimeUnit::Seconds));
        Self {
            per_second,
            rate,
            seconds: count / per_second,
            burstiness: None,
            traffic: None,
            busiest_hour: None,
            busiest_interval: None,
        }
    }

    pub(super) fn of(
        clock: Clock,
        unit: Option<TimeUnit>,
        warnings: &mut Vec<String>,
    ) -> Option<Self> {
        let seconds = Some(clock.span()).filter(|&seconds| seconds >= 1e-6)?;
        let per_second = f64::from(clock.count - 1) / seconds;
        let dispersions = dispersions(&clock, per_second);
        // Windows of about ten arrivals, or as near to that as the log allows.
        let short =
            dispersions.iter().find(|it| it.mean >= 8.0 || it.windows <= 2 * FEWEST_WINDOWS + 2);
        let burstiness = short.filter(|_| clock.resolution() < 60.0).map(|it| it.index);
        let bursty = dispersions.iter().filter(|it| it.is_bursty());
        if let Some(worst) = bursty.max_by(|a, b| a.index.total_cmp(&b.index)) {
            warnings.push(format!(
                "The arrivals are far burstier than Poisson: their counts in {} s vary {} times as \
                 much. Expect longer waits than the rate alone gives.",
                significant(worst.seconds, 4, true),
                figure(worst.index)
            ));
        }
        let busiest_hour = (seconds > TWO_HOURS).then(|| clock.busiest_hour()).flatten();
        let traffic = if clock.count < FEWEST_FOR_A_SHAPE {
            warnings.push(format!(
                "Fewer than {FEWEST_FOR_A_SHAPE} arrivals do not show the shape of the traffic, so it \
                 is taken to be Poisson."
            ));
            json!({"kind": "poisson"})
        } else {
            recorded::traffic(clock)
        };
        let rate = unit.map(|unit| unit.convert(per_second, TimeUnit::Seconds));
        Some(Self {
            per_second,
            rate,
            seconds,
            burstiness,
            traffic: Some(traffic),
            busiest_hour,
            busiest_interval: None,
        })
    }

    pub(crate) fn of_intervals(
        intervals: &Intervals,
        unit: Option<TimeUnit>,
        warnings: &mut Vec<String>,
    ) -> Option<Self> {
        let count = Some(intervals.counts().sum()).filter(|&count: &f64| count > 0.0)?;
        let seconds = intervals.seconds();
        let per_second = count / seconds;
        warnings.extend(intervals.warnings(per_second));
        Some(Self {
            seconds,
            traffic: unit.map(|unit| profile(intervals, unit)),
            busiest_hour: intervals.busiest_hour().filter(|_| seconds > TWO_HOURS),
            busiest_interval: intervals.busiest(),
            ..Self::stated(count, per_second, unit)
        })
    }
}

/// A scenario's `traffic` of the kind `profile`. Neighbours are joined where the intervals are too many.
fn profile(intervals: &Intervals, unit: TimeUnit) -> Value {
    let counts: Vec<f64> = intervals.counts().collect();
    let joined = counts.len().div_ceil(MOST_LEVELS);
    let level = |counts: &[f64]| {
        let level = rounded(counts.iter().sum::<f64>() * joined as f64 / counts.len() as f64, 6);
        if level.fract() == 0.0 && level < 1e15 { json!(level as u64) } else { json!(level) }
    };
    let step = TimeUnit::Seconds.convert(intervals.step * joined as f64, unit);
    json!({"kind": "profile", "step": step, "levels": counts.chunks(joined).map(level).collect::<Value>()})
}

/// The dispersion in ever wider windows. A slow swell shows only in the wide ones.
fn dispersions(clock: &Clock, per_second: f64) -> Vec<Dispersion> {
    let mut windows = clock.windows.clone();
    let resolution = clock.resolution();
    // No window is a whole number of minutes, so it takes many to hide the odd one.
    let narrowest = if resolution > 1.0 { 32.0 * resolution } else { resolution };
    let mut dispersions = Vec::new();
    loop {
        let counts = windows.inner_counts();
        let seconds = windows.per_second.recip();
        if clock.count < 30 || counts.len() < FEWEST_WINDOWS {
            return dispersions;
        }
        if seconds >= narrowest {
            let mean = per_second * seconds;
            let squares: f64 = counts.iter().map(|&count| (f64::from(count) - mean).powi(2)).sum();
            let index = squares / counts.len() as f64 / mean;
            dispersions.push(Dispersion { seconds, mean, windows: counts.len(), index });
        }
        windows.widen();
    }
}
