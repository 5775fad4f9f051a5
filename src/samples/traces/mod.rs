//! Distributed traces: OTLP, Jaeger and Zipkin in JSON.

mod dialects;
mod forest;
mod spans;

pub use dialects::has_spans;
pub use spans::Spans;
