//! Distributed traces: OTLP, Jaeger and Zipkin in JSON.

mod dialects;
mod forest;
mod graph;
mod import;
mod scenario;
mod spans;

pub use dialects::has_spans;
pub use import::{ImportOptions, Imported, Importer};
pub use spans::Spans;
