//! What input may look like, and what to say when it does not.
//!
//! Each model declares its keys once, as a table of [`Field`]s. That table checks documents, draws the
//! page's form, lists what a sweep may vary and generates the JSON Schema.

mod check;
mod decimal;
mod error;
pub mod limits;
mod names;
mod node;
pub mod pointer;
mod shape;
pub mod text;
pub mod time_units;
pub mod typed;
mod vocabulary;

pub use check::{check, check_fields, nearest, show_number};
pub use decimal::{decimal, share_or_number};
pub use error::{Error, ErrorKind, Result};
pub use names::{ALL, class_names, distinct_names, policy_names};
pub use node::Node;
pub use shape::{Field, Kind, Number, Presence, Shape, Unit};
pub use vocabulary::{Keys, Vocabulary};
