//! The parts that models share. Nothing here knows a model.

pub mod arrivals;
pub mod balancer;
pub mod classes;
pub mod clients;
pub mod completions;
pub mod discipline;
pub mod experiment;
pub mod first_wait;
pub mod passes;
pub mod processor;
pub mod retries;
pub mod station;
mod waiting_room;
