//! Traffic by interval: what a dashboard exports, a call centre reports and a planner forecasts.

use super::{
    Stretch,
    options::{Reading, Stop},
};
use crate::report::format::{figure, significant};

/// Steps may differ by this share, as the months do, and still be even.
const STEP_TOLERANCE: f64 = 0.11;
const HOUR: f64 = 3600.0;
pub(crate) const MOST_INTERVALS: usize = 3_000_000;

pub(crate) fn too_many_intervals() -> Stop {
    Stop::refuse("the file has more rows of intervals than the limit of 3,000,000")
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    /// In seconds from 1970, or from the file's own origin.
    pub start: f64,
    /// The requests that arrived in it, if the file tells. A rate has been multiplied by the step.
    pub count: Option<f64>,
    pub average: Option<Average>,
}

/// The mean time of some requests, in the file's unit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Average {
    pub time: f64,
    /// The number of those requests, or 1 where the file counts none.
    pub weight: f64,
}

impl Average {
    /// The mean time of the requests of both.
    pub(crate) fn joined(self, other: Self) -> Self {
        let weight = self.weight + other.weight;
        Self { time: self.time + (other.time - self.time) * other.weight / weight, weight }
    }
}

/// Intervals of one length, in order. Some may be missing, as the nights are from a call centre's report.
#[derive(Clone, Debug, PartialEq)]
pub struct Intervals {
    /// The length of each, in seconds.
    pub step: f64,
    pub list: Vec<Interval>,
}

/// The usual gap between some times, in any order, if they lie on a grid of that step.
pub(crate) fn even_step(starts: impl Iterator<Item = f64>) -> Option<f64> {
    let mut starts: Vec<f64> = starts.collect();
    starts.sort_by(f64::total_cmp);
    starts.dedup();
    let mut gaps: Vec<f64> =
        starts.array_windows().map(|[earlier, later]| later - earlier).collect();
    gaps.sort_by(f64::total_cmp);
    let usual = *gaps.get(gaps.len().saturating_sub(1) / 2)?;
    let is_one_step = |gap: &&f64| (**gap / usual - 1.0).abs() <= STEP_TOLERANCE;
    let single = gaps.iter().filter(is_one_step).count();
    let longer = gaps.iter().filter(|gap| !is_one_step(gap) && *gap % usual == 0.0).count();
    // Scrapes come a little early or late, so the step is in whole seconds where it can be.
    let step = if usual >= 1.0 { usual.round() } else { usual };
    (10 * (single + longer) >= 9 * gaps.len()).then_some(step)
}

/// A length of time as a person would name it: "5 min", "1 h".
pub(crate) fn length_in_words(seconds: f64) -> String {
    let units = [(24.0 * HOUR, "d"), (HOUR, "h"), (60.0, "min")];
    let whole = units.into_iter().find(|(length, _)| seconds % length == 0.0);
    let (length, symbol) = whole.unwrap_or((1.0, "s"));
    format!("{} {symbol}", significant(seconds / length, 6, true))
}

impl Intervals {
    /// Sorts the rows of a table, and adds up those that start together.
    pub(crate) fn new(
        step: f64,
        mut list: Vec<Interval>,
        warnings: &mut Vec<String>,
    ) -> Reading<Self> {
        let rows = list.len();
        list.sort_by(|a, b| a.start.total_cmp(&b.start));
        list.dedup_by(|later, kept| {
            let is_same = later.start == kept.start;
            if is_same {
                kept.count = kept.count.into_iter().chain(later.count).reduce(|a, b| a + b);
                kept.average =
                    kept.average.into_iter().chain(later.average).reduce(Average::joined);
            }
            is_same
        });
        if list.is_empty() {
            return Err(Stop::refuse("the table has no interval that can be read"));
        }
        if list.len() < rows {
            warnings.push("Rows of the same interval were added together.".to_owned());
        }
        Ok(Self { step, list })
    }

    /// The start and the count of each interval that has a count.
    fn counted(&self) -> impl Iterator<Item = (f64, f64)> {
        self.list.iter().filter_map(|interval| Some((interval.start, interval.count?)))
    }

    pub fn counts(&self) -> impl Iterator<Item = f64> {
        self.counted().map(|(_, count)| count)
    }

    /// The time that the intervals with a count cover.
    pub fn seconds(&self) -> f64 {
        self.counts().count() as f64 * self.step
    }

    /// How many intervals between the first and the last have no count.
    pub fn missing(&self) -> f64 {
        let starts = || self.counted().map(|(start, _)| start);
        let gaps = starts().zip(starts().skip(1)).map(|(earlier, later)| later - earlier);
        gaps.map(|gap| ((gap / self.step).round() - 1.0).max(0.0)).sum()
    }

    /// A table that was made by counting a log has no row for an empty second or minute. This adds such rows, if
    /// the counts come near 0 but never reach it, and returns whether it has.
    pub(crate) fn fill_empty(&mut self) -> bool {
        let least = self.counts().fold(f64::INFINITY, f64::min);
        let room = MOST_INTERVALS.saturating_sub(self.list.len()) as f64;
        if self.step > 60.0
            || !(1.0..=2.0).contains(&least)
            || !(1.0..room).contains(&self.missing())
        {
            return false;
        }
        let step = self.step;
        let between = |[earlier, later]: &[Interval; 2]| {
            let first = earlier.start;
            let steps = ((later.start - first) / step).round() as u32;
            (1..steps).map(move |index| Interval {
                start: first + f64::from(index) * step,
                count: Some(0.0),
                average: None,
            })
        };
        let empty: Vec<Interval> =
            self.list.array_windows().flat_map(between).take(room as usize).collect();
        self.list.extend(&empty);
        self.list.sort_by(|a, b| a.start.total_cmp(&b.start));
        !empty.is_empty()
    }

    pub fn busiest(&self) -> Option<Stretch> {
        let (from, count) =
            self.counted().reduce(|best, next| if next.1 > best.1 { next } else { best })?;
        Some(Stretch { from, to: from + self.step, per_second: count / self.step })
    }

    /// Longer intervals show no hour.
    pub fn busiest_hour(&self) -> Option<Stretch> {
        let steps = Some((HOUR / self.step).floor()).filter(|&steps| steps >= 1.0)?;
        let length = steps * self.step;
        let mut leaving = self.counted().peekable();
        let mut sum = 0.0;
        let mut best: Option<Stretch> = None;
        for (start, count) in self.counted() {
            sum += count;
            let earliest = start + self.step / 2.0 - length;
            while let Some((_, left)) = leaving.next_if(|&(start, _)| start < earliest) {
                sum -= left;
            }
            let from = leaving.peek()?.0;
            if best.is_none_or(|best| sum / length > best.per_second) {
                best = Some(Stretch { from, to: from + length, per_second: sum / length });
            }
        }
        best
    }

    /// What a user must know before taking the mean rate, `per_second`, for the load.
    pub(crate) fn warnings(&self, per_second: f64) -> Vec<String> {
        const NOTABLE_PEAK: f64 = 1.2;
        const SLOW_TO_SIMULATE: f64 = 1e7;
        let peak = self.busiest().filter(|peak| peak.per_second > NOTABLE_PEAK * per_second).map(|peak| {
            format!(
                "The arrival rate is the mean over all intervals. The busiest has {} a second, {} times as much.",
                figure(peak.per_second),
                figure(peak.per_second / per_second)
            )
        });
        let missing = Some(self.missing()).filter(|&missing| missing > 0.0).map(|missing| {
            format!(
                "Intervals without a count are left out of the rate, and not taken as empty: {} of them.",
                significant(missing, 9, true)
            )
        });
        let count = per_second * self.seconds();
        let length = (count > SLOW_TO_SIMULATE).then(|| {
            format!(
                "A simulation plays the whole profile several times, which is slow with {} requests. Its busiest part is quicker, and shows more.",
                figure(count)
            )
        });
        [peak, missing, length].into_iter().flatten().collect()
    }
}
