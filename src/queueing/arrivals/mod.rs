//! Where requests come from: an open stream of some shape, or a closed loop of users.

mod bursty;
mod demand;
mod poisson;
mod process;
mod profile;
mod recorded;
mod renewal;
mod traffic;

pub use bursty::Bursty;
pub use demand::{ARRIVAL_RATE, BURST, Burst, Demand, TRAFFIC, USERS, Users};
pub use process::Gaps;
pub use renewal::Renewal;
pub use traffic::{AnyProcess, Traffic};
