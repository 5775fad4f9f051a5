//! Measured times to a distribution.
