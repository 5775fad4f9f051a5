//! One server with any service times.

use super::{
    Overload,
    parameters::{Order, Policy},
};
use crate::report::Rows;

pub fn write(_: &Overload, _: Policy, rows: &mut Rows) {
    rows.note("The formulas need exponential service times, so only the simulation gives figures.");
}

pub fn matching_timeout(_: &Overload, _: Order, _: usize) -> Option<f64> {
    None
}
