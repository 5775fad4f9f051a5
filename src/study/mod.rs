//! Studies: how a figure changes with one number of the scenario, which value of it is best, whether
//! the targets are met, and which replicas meet them.
//!
//! [`knobs`], [`apply`], [`unstable`] and all of [`Plan`] but [`Plan::point`] call no solver, so the
//! page can use them without linking one.

mod answer;
mod boundary;
mod cautions;
mod check;
mod checks;
mod kinks;
mod knob;
mod limit;
mod notes;
mod optimize;
mod place;
mod plan;
mod point;
mod question;
mod request;
mod search;
mod sentence;
mod series;
mod sizing;
mod spread;
mod trials;
mod wording;

pub use request::{Goal, Series, Study, Tune};

use crate::scenario::figure;
pub use check::{Replicator, check, in_turn};
pub use checks::{Check, Checks, judge, outcome_of};
pub use figure::{can_have, has_classes};
pub use knob::{Knob, knobs, usual_knob};
pub use limit::Limit;
pub use notes::unstable;
pub use optimize::{find, optimize, optimize_with};
pub use place::{apply, policies_with, set_load};
pub use plan::{MOST_STEPS, Plan};
pub use point::{sweep, sweep_with};
pub use question::{Finding, Optimum, Progress};
pub use series::{MOST_CURVES, Member};
pub use sizing::{Sizing, size};
pub use spread::{Spread, one_by_one};
pub use wording::StudyLabels;
