//! How a job's replica is chosen.

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Balancer {
    Random,
    RoundRobin,
    LeastOfTwo,
    LeastBusy,
}

impl Balancer {
    /// Whether it gives every replica an equal share, however busy that is.
    pub fn is_blind(self) -> bool {
        matches!(self, Self::Random | Self::RoundRobin)
    }
}
