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

#[test]
fn the_traffic_cases_hold_under_solve() {
    check_reference("traffic", "solve");
}

#[test]
fn the_traffic_cases_hold_under_simulate() {
    check_reference("traffic", "simulate");
}

#[test]
fn the_trust_cases_hold_under_solve() {
    check_reference("trust", "solve");
}

#[test]
fn the_trust_cases_hold_under_simulate() {
    check_reference("trust", "simulate");
}

#[test]
fn the_trust_cases_hold_under_optimize() {
    check_reference("trust", "optimize");
}
