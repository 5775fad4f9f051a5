//! Sojourn is a queueing calculator. A [`Scenario`] describes traffic and the policies to compare;
//! [`solve`] gives their exact figures and [`simulate`] checks them, both as a [`Report`] of rows.
//!
//! ```
//! let scenario = sojourn::Scenario::parse(r#"{
//!     "model": "overload",
//!     "arrival_rate": 0.5,
//!     "service": {"kind": "exponential", "mean": 1},
//!     "policies": [{"kind": "fifo"}]
//! }"#)?;
//! let report = sojourn::solve(&scenario)?;
//! let wait = report.rows.iter().find(|row| row.metric.to_string() == "wait_mean").unwrap();
//! assert!((wait.value.unwrap() - 1.0).abs() < 1e-12);
//! # Ok::<(), sojourn::Error>(())
//! ```

// In dependency order: a module uses only those above it.
mod math;

mod input;

mod distribution;

mod report;

mod files;

mod fit;

mod simulation;

mod queueing;

mod present;

mod model;

mod models;

mod scenario;

mod compute;

mod import;

mod study;

mod config;

mod markdown;

mod questions;

mod curves;

mod document;

mod charts;

#[cfg(feature = "wasm")]
mod engine;

#[cfg(any(test, feature = "web"))]
mod scheduler;

#[cfg(feature = "web")]
#[doc(hidden)]
pub mod web;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;

pub use compute::{simulate, solve};
#[cfg(feature = "wasm")]
#[doc(hidden)]
pub use engine::worker;
pub use input::Error;
pub use report::{Method, Metric, Report, Row};
pub use scenario::Scenario;

/// What the project's own binaries, tests, benchmarks and fuzzers need. It may change in any release.
#[doc(hidden)]
pub mod unstable {
    pub mod charts {
        pub use crate::{charts::*, curves::*};
    }
    pub mod present {
        pub use crate::present::*;
    }
    pub mod compute {
        pub use crate::{
            compute::*,
            report::Ask,
            simulation::{Fate, Pause, Trace, TracedJob},
        };
    }
    pub mod document {
        pub use crate::document::*;
    }
    pub mod questions {
        pub use crate::questions::*;
    }
    pub mod config {
        pub use crate::config::*;
    }
    pub mod markdown {
        pub use crate::markdown::*;
    }
    pub mod samples {
        pub use crate::{files::*, fit::*, import::*};
    }
    pub mod scenario {
        pub use crate::{input::text::decode, scenario::*};
    }
    pub mod study {
        pub use crate::study::*;
    }
}
