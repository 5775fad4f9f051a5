//! Roots, quadrature, special functions and power series. Nothing here knows about queues.

pub mod fft;
pub mod linear;
pub mod long_sum;
pub mod moments;
pub mod panel;
pub mod quadrature;
pub mod roots;
pub mod special;
