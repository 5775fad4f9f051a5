//! The integration tests, in one binary so that they link once.

mod support;

mod answers;
mod charts;
mod command_line;
mod config;
mod corpus;
mod coverage;
mod document;
mod examples;
mod fleet_settings;
mod limits;
mod links;
mod markdown;
mod notes;
mod overload;
mod pinned;
mod plans;
mod questions;
mod reading;
mod samples;
mod schema;
mod services;
mod slotted;
mod study;
mod time_sharing;
mod trunk;
mod verdict;
