//! The orders of service that have no quantum and no overhead. Each is a file, and a row of [`ORDERS`].

mod by_class;
mod least_attained;
mod order;
mod preemptive_priority;
mod priority;
mod processor_sharing;
mod shortest_first;
mod shortest_remaining;
mod sizes;

pub use order::{Order, Rank, Rule};

pub const ORDERS: [Order; 6] = [
    processor_sharing::ORDER,
    priority::ORDER,
    preemptive_priority::ORDER,
    shortest_first::ORDER,
    shortest_remaining::ORDER,
    least_attained::ORDER,
];
