//! The reference cases, through the command line.

use crate::support::check_reference;

#[test]
fn exponential_service_solved() {
    check_reference("overload", "solve");
}

#[test]
fn exponential_service_simulated() {
    check_reference("overload", "simulate");
}

#[test]
fn several_servers_solved() {
    check_reference("servers", "solve");
}

#[test]
fn several_servers_simulated() {
    check_reference("servers", "simulate");
}

#[test]
fn general_service_solved() {
    check_reference("overload-general", "solve");
}

#[test]
fn general_service_simulated() {
    check_reference("overload-general", "simulate");
}
