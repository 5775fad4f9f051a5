//! The quantum and the overhead of each pass.

use crate::input::Node;

/// Entries in a list of quanta or overheads.
pub const LISTED_PASSES: usize = 1000;

/// A size that passes the end of a quantum by no more than this factor still fits it, so that 0.3 is
/// three quanta of 0.1.
pub const SLACK: f64 = 1.0 + 1e-9;

/// One pass of a job through the server.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pass {
    /// Infinite where jobs are served whole.
    pub quantum: f64,
    pub overhead: f64,
    /// The sum of the quanta before it.
    pub start: f64,
    /// The sum of the overheads up to and including its own.
    pub paid: f64,
}

impl Pass {
    /// How long it lasts for a job that needs another.
    pub fn length(&self) -> f64 {
        self.quantum + self.overhead
    }

    /// The largest size that it finishes.
    pub fn end(&self) -> f64 {
        self.start + self.quantum
    }

    /// How long it lasts as the last pass of a job of this size.
    pub fn last_length(&self, size: f64) -> f64 {
        self.overhead + (size - self.start).clamp(0.0, self.quantum)
    }
}

/// The passes of a policy, numbered from 0. The last one listed repeats.
#[derive(Clone, Debug, PartialEq)]
pub struct Schedule(Vec<Pass>);

impl Schedule {
    /// Neither list may be empty.
    pub fn new(quanta: &[f64], overheads: &[f64]) -> Self {
        let entry = |list: &[f64], index: usize| list[index.min(list.len() - 1)];
        let count = if quanta[0].is_finite() { quanta.len().max(overheads.len()) } else { 1 };
        let mut pairs: Vec<_> =
            (0..count).map(|j| (entry(quanta, j), entry(overheads, j))).collect();
        while matches!(pairs[..], [.., before, last] if before == last) {
            pairs.pop();
        }
        let mut start = 0.0;
        let mut paid = 0.0;
        let passes = pairs.into_iter().map(|(quantum, overhead)| {
            paid += overhead;
            let pass = Pass { quantum, overhead, start, paid };
            start += quantum;
            pass
        });
        Self(passes.collect())
    }

    /// One pass for every job.
    pub fn whole(overhead: f64) -> Self {
        Self::new(&[f64::INFINITY], &[overhead])
    }

    /// A policy's `quantum` and `overhead`, in size units. Either may be missing.
    pub fn read(policy: &Node) -> Self {
        let list = |key, missing| policy.find(key).map_or(vec![missing], |list| list.numbers());
        Self::new(&list("quantum", f64::INFINITY), &list("overhead", 0.0))
    }

    /// The same passes with every quantum and overhead multiplied by `factor`.
    pub fn scaled(&self, factor: f64) -> Self {
        let (quanta, overheads): (Vec<f64>, Vec<f64>) =
            self.0.iter().map(|pass| (factor * pass.quantum, factor * pass.overhead)).unzip();
        Self::new(&quanta, &overheads)
    }

    /// The passes up to the first of those that are all alike.
    pub fn listed(&self) -> &[Pass] {
        &self.0
    }

    /// The first of the passes that are all alike.
    #[inline]
    pub fn repeating(&self) -> &Pass {
        &self.0[self.0.len() - 1]
    }

    pub fn is_whole(&self) -> bool {
        self.0[0].quantum.is_infinite()
    }

    pub fn has_overhead(&self) -> bool {
        self.repeating().paid > 0.0
    }

    #[inline]
    pub fn pass(&self, index: usize) -> Pass {
        self.0
            .get(index)
            .copied()
            .unwrap_or_else(|| self.repeated((index + 1 - self.0.len()) as f64))
    }

    #[inline]
    fn repeated(&self, times: f64) -> Pass {
        let pass = *self.repeating();
        Pass {
            start: pass.start + times * pass.quantum,
            paid: pass.paid + times * pass.overhead,
            ..pass
        }
    }

    /// How many passes a job of this size makes, and the last of them. The count may not fit an integer.
    #[inline]
    pub fn finish(&self, size: f64) -> (f64, Pass) {
        let size = size * (1.0 / SLACK);
        let repeating = self.repeating();
        if size <= repeating.end() {
            let index = self.0.partition_point(|pass| pass.end() < size);
            return ((index + 1) as f64, self.0[index]);
        }
        let quanta = (size - repeating.start) / repeating.quantum;
        // A cast is much quicker than `ceil` on processors that have no instruction for it.
        let whole = if quanta < 1e15 { quanta as i64 as f64 } else { quanta };
        let times = if whole == quanta { whole - 1.0 } else { whole };
        (self.0.len() as f64 + times, self.repeated(times))
    }
}
