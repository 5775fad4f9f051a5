use std::{cmp::Ordering, collections::BinaryHeap};

/// The most events that are kept in a sorted list.
const MOST_SOON: usize = 32;

/// Future events, taken in order of time. Simultaneous ones come in the order of `E` itself.
///
/// A short sorted list is quicker than a heap, so the soonest events are in one. Timers that are far off
/// stay in the heap, where they cost the others nothing.
pub struct Calendar<E> {
    /// The soonest is last. None comes after any of `later`.
    soon: Vec<Entry<E>>,
    later: BinaryHeap<Entry<E>>,
}

/// The sooner of two is the greater.
#[derive(Clone, Copy)]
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
        Self { soon: Vec::new(), later: BinaryHeap::new() }
    }
}

impl<E: Ord + Copy> Calendar<E> {
    #[inline(always)]
    pub fn schedule(&mut self, time: f64, event: E) {
        debug_assert!(time.is_sign_positive());
        let entry = Entry(time, event);
        if self.later.peek().is_some_and(|first| entry < *first) {
            return self.later.push(entry);
        }
        self.soon.push(entry);
        // The last of `open` is the free place. It moves past the events that are sooner.
        let mut open = &mut self.soon[..];
        while let [.., sooner, free] = open
            && sooner.0 < time
        {
            *free = *sooner;
            open.split_off_last_mut();
        }
        // Ties are rare, so the events themselves are compared in a loop of their own.
        while let [.., sooner, free] = open
            && sooner.0 == time
            && sooner.1 < event
        {
            *free = *sooner;
            open.split_off_last_mut();
        }
        if let Some(free) = open.last_mut() {
            *free = entry;
        }
        if self.soon.len() > MOST_SOON {
            self.put_off_half();
        }
    }

    #[cold]
    fn put_off_half(&mut self) {
        self.later.extend(self.soon.drain(..MOST_SOON / 2));
    }

    /// The time of the next event; infinite if there is none.
    #[inline(always)]
    pub fn next_time(&self) -> f64 {
        self.soon.last().or(self.later.peek()).map_or(f64::INFINITY, |entry| entry.0)
    }

    #[inline(always)]
    pub fn pop(&mut self) -> Option<(f64, E)> {
        let Entry(time, event) =
            if self.soon.is_empty() { self.later.pop() } else { self.soon.pop() }?;
        Some((time, event))
    }

    /// How many events are pending.
    pub fn count(&self) -> usize {
        self.soon.len() + self.later.len()
    }

    /// Cancels the events that `keep` refuses, given their times.
    pub fn retain(&mut self, mut keep: impl FnMut(f64, &E) -> bool) {
        self.soon.retain(|entry| keep(entry.0, &entry.1));
        self.later.retain(|entry| keep(entry.0, &entry.1));
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::distribution::Random;

    #[test]
    fn events_come_in_the_order_of_a_sorted_list() {
        let mut random = Random::seed_from_u64(1);
        let mut calendar = Calendar::default();
        let mut sorted = Vec::new();
        for step in 0..20_000 {
            // It fills and empties in turn, and few distinct times make many ties.
            let is_filling = step / 500 % 2 == 0;
            if random.random_bool(if is_filling { 0.7 } else { 0.25 }) {
                let time = random.random_range(0..40u8);
                let event = random.random_range(0..5u8);
                calendar.schedule(time.into(), event);
                sorted.push((time, event));
                sorted.sort_by(|a, b| b.cmp(a));
            } else {
                let expected = sorted.pop().map(|(time, event)| (f64::from(time), event));
                assert_eq!(calendar.next_time(), expected.map_or(f64::INFINITY, |next| next.0));
                assert_eq!(calendar.pop(), expected);
            }
            assert_eq!(calendar.count(), sorted.len());
        }
    }
}
