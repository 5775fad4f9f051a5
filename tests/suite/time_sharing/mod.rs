//! The `time-sharing` model.

use crate::support::check_reference;

#[test]
fn round_robin_reference_solves() {
    check_reference("round-robin", "solve");
}
