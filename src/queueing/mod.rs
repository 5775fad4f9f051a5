//! The parts that models share. Nothing here knows a model.

pub mod classes;
pub mod passes;
