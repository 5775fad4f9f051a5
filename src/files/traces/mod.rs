//! The spans of distributed traces: OTLP, Jaeger and Zipkin in JSON.

mod attributes;
mod dialects;
mod forest;
mod spans;

pub use dialects::has_spans;
pub use forest::Forest;
pub use spans::{Name, Span, SpanKind, Spans};
