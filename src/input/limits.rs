//! The limits that every model shares. `docs/scenarios.md` lists them for users.

/// Bytes in a scenario file or link.
pub const SCENARIO_BYTES: usize = 2_000_000;
/// Levels of lists and objects within each other. A mixture of mixtures takes three more.
pub const NESTING: usize = 32;
/// Policies compared in one scenario.
pub const POLICIES: usize = 32;
/// Classes of traffic in one scenario.
pub const CLASSES: usize = 32;
/// Quantiles, and thresholds, in one scenario.
pub const REPORT_POINTS: usize = 200;
/// Values of a discrete distribution.
pub const DISCRETE_VALUES: usize = 10_000;
/// Parts of a mixture, those of nested mixtures included.
pub const MIXTURE_PARTS: usize = 64;
/// Characters in a title.
pub const TITLE_CHARACTERS: usize = 1000;
/// Characters in a name or a unit.
pub const NAME_CHARACTERS: usize = 200;
/// The largest time, size or rate. Fourth moments of a product of two still fit in a double.
pub const LARGEST: f64 = 1e15;
/// The smallest time, size or rate other than 0.
pub const SMALLEST: f64 = 1e-15;
/// Arrivals measured in one replication.
pub const ARRIVALS: f64 = 1e9;
/// Replications in one simulation.
pub const REPLICATIONS: f64 = 10_000.0;
