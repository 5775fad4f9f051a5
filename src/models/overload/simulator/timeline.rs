//! Jobs by the window of time in which they arrive and end.

use std::ops::Range;

use crate::queueing::recovery::Stretch;

/// The number of equal windows in a reported timeline.
pub const WINDOWS: usize = 100;
/// Jobs that end later than so many windows are not counted.
const MOST_WINDOWS: usize = 1 << 20;

#[derive(Clone, Copy, Default)]
pub struct Window {
    /// The jobs that end in it: in time, and such that they would have been without a wait.
    pub good: f64,
    pub viable: f64,
    /// The served jobs that arrive in it, and the sum of their waits.
    pub served: f64,
    pub waited: f64,
}

pub struct Timeline {
    origin: f64,
    width: f64,
    /// Whether it starts over after [`WINDOWS`] windows.
    is_cyclic: bool,
    windows: Vec<Window>,
    /// The time against which a recovery is measured, and what happened in it.
    baseline_time: Range<f64>,
    pub baseline: Stretch,
}

impl Timeline {
    pub fn new(origin: f64, width: f64, baseline_time: Range<f64>) -> Self {
        let (windows, baseline) = (Vec::new(), Stretch::default());
        Self { origin, width, is_cyclic: false, windows, baseline_time, baseline }
    }

    pub fn of_cycle(cycle: f64) -> Self {
        Self { is_cyclic: true, ..Self::new(0.0, cycle / WINDOWS as f64, 0.0..0.0) }
    }

    pub fn window(&self, index: usize) -> Window {
        self.windows.get(index).copied().unwrap_or_default()
    }

    fn window_at(&mut self, time: f64) -> Option<&mut Window> {
        let index = ((time - self.origin) / self.width) as u64;
        let index = if self.is_cyclic { index % WINDOWS as u64 } else { index };
        if time < self.origin || index >= MOST_WINDOWS as u64 {
            return None;
        }
        if index as usize >= self.windows.len() {
            self.windows.resize(index as usize + 1, Window::default());
        }
        self.windows.get_mut(index as usize)
    }

    pub fn arrive(&mut self, now: f64, is_new: bool, backlog: f64) {
        if self.baseline_time.contains(&now) {
            self.baseline.requests += f64::from(u8::from(is_new));
            self.baseline.backlog = self.baseline.backlog.max(backlog);
        }
    }

    pub fn serve(&mut self, arrival: f64, wait: f64, end: f64, is_good: bool, is_viable: bool) {
        let [good, viable] = [is_good, is_viable].map(|is| f64::from(u8::from(is)));
        if let Some(window) = self.window_at(arrival) {
            (window.served, window.waited) = (window.served + 1.0, window.waited + wait);
        }
        if let Some(window) = self.window_at(end) {
            (window.good, window.viable) = (window.good + good, window.viable + viable);
        }
        if self.baseline_time.contains(&end) {
            self.baseline.good += good;
        }
    }
}
