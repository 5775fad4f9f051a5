//! The rows in which JMeter counts a request again: as a part of it, or in the sum of a transaction.

use crate::files::{formats::layout::Layout, number::Number};

/// A part follows its parent at once, but other threads may write between them.
const REMEMBERED: usize = 256;

#[derive(PartialEq)]
pub enum RowRole {
    Request,
    /// A redirect or an embedded resource: `orders-0` and `orders-1`, after `orders`.
    Part,
    Transaction,
}

#[derive(Clone, Default)]
struct Parent {
    label: String,
    thread: String,
    stamp: String,
    elapsed: String,
    has_parts: bool,
}

pub struct Roles {
    label: Option<usize>,
    thread: Option<usize>,
    stamp: Option<usize>,
    elapsed: Option<usize>,
    message: Option<usize>,
    /// A ring, whose oldest entry is at `next`.
    parents: Vec<Parent>,
    next: usize,
}

impl Roles {
    pub fn new(layout: &Layout) -> Self {
        let [label, thread, stamp, elapsed, message] =
            ["label", "threadname", "timestamp", "elapsed", "responsemessage"]
                .map(|name| layout.named(&[name]));
        Self {
            label,
            thread,
            stamp,
            elapsed,
            message,
            parents: vec![Parent::default(); REMEMBERED],
            next: 0,
        }
    }

    pub fn of<'a>(&mut self, cell: impl Fn(usize) -> &'a str) -> RowRole {
        const SUM: &str = "Number of samples in transaction";
        let [label, thread, stamp, elapsed, message] =
            [self.label, self.thread, self.stamp, self.elapsed, self.message]
                .map(|it| it.map_or("", &cell));
        if message.get(..SUM.len()).is_some_and(|start| start.eq_ignore_ascii_case(SUM)) {
            return RowRole::Transaction;
        }
        if self.is_part(label, thread, stamp) {
            return RowRole::Part;
        }
        let parent = &mut self.parents[self.next];
        label.clone_into(&mut parent.label);
        thread.clone_into(&mut parent.thread);
        stamp.clone_into(&mut parent.stamp);
        elapsed.clone_into(&mut parent.elapsed);
        parent.has_parts = false;
        self.next = (self.next + 1) % REMEMBERED;
        RowRole::Request
    }

    fn is_part(&mut self, label: &str, thread: &str, stamp: &str) -> bool {
        if !label.ends_with(|c: char| c.is_ascii_digit()) || !label.contains('-') {
            return false;
        }
        let (newer, older) = self.parents.split_at_mut(self.next);
        let mut latest_first = newer.iter_mut().rev().chain(older.iter_mut().rev());
        let Some(parent) = latest_first.find(|it| it.thread == thread) else { return false };
        let Some(numbers) = label.strip_prefix(&parent.label).and_then(|it| it.strip_prefix('-'))
        else {
            return false;
        };
        // A request of its own may be called step-1, but it starts after the one before has ended.
        let number = |cell: &str| Number::parse(cell).map(|it| it.value);
        let is_within = match (number(stamp), number(&parent.stamp), number(&parent.elapsed)) {
            (Some(own), Some(parents), Some(elapsed)) => (own - parents).abs() <= elapsed,
            _ => true,
        };
        let is_numbered = numbers.bytes().all(|byte| byte.is_ascii_digit() || byte == b'-');
        let is_part = is_numbered && is_within && (parent.has_parts || numbers == "0");
        parent.has_parts |= is_part;
        is_part
    }
}
