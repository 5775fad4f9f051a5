//! From distributed traces to a `services` scenario.
//!
//! An [`Importer`] reads the files into a [`Draft`], which the model then checks and simulates.

mod draft;
mod graph;
mod importer;
mod replicas;
mod scenario;

use draft::ResponseTimes;
pub use draft::{Draft, Imported};
pub use importer::{ImportOptions, Importer};
