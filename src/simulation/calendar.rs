use std::{cmp::Ordering, collections::BinaryHeap};

/// Future events, taken in order of time. Simultaneous ones come in the order of `E` itself.
pub struct Calendar<E>(BinaryHeap<Entry<E>>);

struct Entry<E>(f64, E);

impl<E: Ord> Ord for Entry<E> {
    fn cmp(&self, other: &Self) -> Ordering {
        // Times are never negative, so their bits sort as they do.
        other.0.to_bits().cmp(&self.0.to_bits()).then_with(|| other.1.cmp(&self.1))
    }
}

impl<E: Ord> PartialOrd for Entry<E> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<E: Ord> PartialEq for Entry<E> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl<E: Ord> Eq for Entry<E> {}

impl<E: Ord> Default for Calendar<E> {
    fn default() -> Self {
        Self(BinaryHeap::new())
    }
}

impl<E: Ord> Calendar<E> {
    #[inline]
    pub fn schedule(&mut self, time: f64, event: E) {
        debug_assert!(time.is_sign_positive());
        self.0.push(Entry(time, event));
    }

    /// The time of the next event; infinite if there is none.
    #[inline]
    pub fn next_time(&self) -> f64 {
        self.0.peek().map_or(f64::INFINITY, |entry| entry.0)
    }

    #[inline]
    pub fn pop(&mut self) -> Option<(f64, E)> {
        self.0.pop().map(|Entry(time, event)| (time, event))
    }

    /// How many events are pending.
    pub fn count(&self) -> usize {
        self.0.len()
    }

    /// Cancels the events that `keep` refuses, given their times.
    pub fn retain(&mut self, mut keep: impl FnMut(f64, &E) -> bool) {
        self.0.retain(|entry| keep(entry.0, &entry.1));
    }
}
