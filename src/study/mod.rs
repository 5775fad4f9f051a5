//! Sweeps and searches.
