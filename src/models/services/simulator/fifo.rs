//! A first-in, first-out list that seldom holds more than one value, and is quickest then.

use std::collections::VecDeque;

pub struct Fifo<T> {
    first: Option<T>,
    rest: VecDeque<T>,
}

impl<T: Copy> Fifo<T> {
    pub fn new() -> Self {
        Self { first: None, rest: VecDeque::new() }
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.first.is_none()
    }

    #[inline(always)]
    pub fn push_back(&mut self, value: T) {
        match self.first {
            None => self.first = Some(value),
            Some(_) => self.rest.push_back(value),
        }
    }

    #[inline(always)]
    pub fn pop_front(&mut self) -> Option<T> {
        let first = self.first?;
        self.first = if self.rest.is_empty() { None } else { self.rest.pop_front() };
        Some(first)
    }
}
