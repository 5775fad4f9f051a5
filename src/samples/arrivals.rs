//! The rate and the burstiness of timestamps that come in any order.

use serde::{Deserialize, Serialize};

use super::TimeUnit;

/// What the timestamps say of the traffic.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "wasm", derive(schemars::JsonSchema))]
pub struct Arrivals {
    pub per_second: f64,
    /// Arrivals per unit of the fit's times, where that is known: a scenario's `arrival_rate`.
    pub rate: Option<f64>,
    /// From the first timestamp to the last.
    pub seconds: f64,
    /// The variance of the count in a window over its mean: 1 for Poisson arrivals, 0 for evenly
    /// spaced ones. It is absent when there are too few to tell.
    pub burstiness: Option<f64>,
}

const WINDOWS: i64 = 4096;

/// Counts in windows of time, which double in width whenever the timestamps outgrow them.
pub struct Clock {
    /// A ring: window k, which starts k widths after `origin`, is at k modulo `WINDOWS`.
    counts: Vec<u32>,
    /// A power of two, so that whole seconds fall evenly into windows.
    windows_per_second: f64,
    origin: f64,
    first: f64,
    last: f64,
    count: u32,
    whole_seconds: bool,
    whole_minutes: bool,
}

impl Clock {
    pub fn starting_near(seconds: f64) -> Self {
        Self {
            counts: vec![0; WINDOWS as usize],
            windows_per_second: 64.0,
            origin: (seconds / 60.0).floor() * 60.0,
            first: seconds,
            last: seconds,
            count: 0,
            whole_seconds: true,
            whole_minutes: true,
        }
    }

    fn window(&self, seconds: f64) -> i64 {
        ((seconds - self.origin) * self.windows_per_second).floor() as i64
    }

    fn slot(window: i64) -> usize {
        window.rem_euclid(WINDOWS) as usize
    }

    fn widen(&mut self) {
        let mut counts = vec![0; WINDOWS as usize];
        for window in self.window(self.first)..=self.window(self.last) {
            counts[Self::slot(window >> 1)] += self.counts[Self::slot(window)];
        }
        self.counts = counts;
        self.windows_per_second /= 2.0;
    }

    pub fn add(&mut self, seconds: f64) {
        let (first, last) = (self.first.min(seconds), self.last.max(seconds));
        while (last - first) * self.windows_per_second > (WINDOWS - 2) as f64 {
            self.widen();
        }
        (self.first, self.last) = (first, last);
        let slot = Self::slot(self.window(seconds));
        self.counts[slot] += 1;
        self.count += 1;
        self.whole_seconds = self.whole_seconds && seconds.fract() == 0.0;
        self.whole_minutes = self.whole_minutes && self.whole_seconds && seconds as i64 % 60 == 0;
    }

    pub fn count(&self) -> u32 {
        self.count
    }

    pub fn arrivals(mut self, unit: Option<TimeUnit>) -> Option<Arrivals> {
        let seconds = Some(self.last - self.first).filter(|&seconds| seconds >= 1e-6)?;
        let per_second = f64::from(self.count - 1) / seconds;
        let rate = unit.map(|unit| unit.convert(per_second, TimeUnit::Seconds));
        Some(Arrivals { per_second, rate, seconds, burstiness: self.burstiness(per_second) })
    }

    /// The index of dispersion of counts (Cox and Lewis 1966), in windows of about ten arrivals.
    fn burstiness(&mut self, per_second: f64) -> Option<f64> {
        const FEWEST_WINDOWS: i64 = 12;
        // The first and the last window are only partly observed.
        let inner = |clock: &Self| clock.window(clock.first) + 1..clock.window(clock.last);
        let length = |clock: &Self| inner(clock).end - inner(clock).start;
        while self.whole_seconds && self.windows_per_second > 1.0
            || per_second < 8.0 * self.windows_per_second && length(self) > 2 * FEWEST_WINDOWS + 2
        {
            self.widen();
        }
        if self.count < 30 || length(self) < FEWEST_WINDOWS || self.whole_minutes {
            return None;
        }
        let observed = inner(self).map(|window| f64::from(self.counts[Self::slot(window)]));
        let expected = per_second / self.windows_per_second;
        let squares: f64 = observed.map(|count| (count - expected).powi(2)).sum();
        Some(squares / length(self) as f64 / expected)
    }
}
