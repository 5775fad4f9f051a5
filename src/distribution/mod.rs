//! Distributions of times and sizes.
//!
//! Whatever a scenario writes, mixtures of mixtures included, becomes one flat [`Distribution`]: a
//! sorted list of atoms and a list of continuous parts.

mod bounded_pareto;
mod continuous;
mod count;
mod exponential;
mod family;
mod gamma;
mod law;
mod lognormal;
mod read;
mod sampler;
mod uniform;

pub use continuous::Continuous;
pub use count::{COUNTS, Count, CountSampler};
pub use law::{Atom, Distribution};
pub use read::DISTRIBUTION;
pub use sampler::{Random, Sampler};

#[cfg(test)]
mod tests;
