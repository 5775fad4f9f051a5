//! A queue and its servers, in the terms of a real server's settings.

#[derive(Clone, Copy, Debug)]
pub struct ServerSettings {
    pub servers: usize,
    /// The jobs that all servers together finish in a unit of time.
    pub service_rate: f64,
    /// The longest wait after which most clients would still get their answer in time, if they give up at all.
    pub useful_wait: Option<f64>,
    pub waiting_places: Option<usize>,
    pub wait: Wait,
    /// What it does beyond serving the oldest first and turning newcomers away, in words.
    pub special: Option<&'static str>,
}

/// The longest that a job may wait.
#[derive(Clone, Copy, Debug)]
pub enum Wait {
    Unlimited,
    Given(f64),
    /// It matches a capacity, so its time is a result.
    Matched,
}

impl ServerSettings {
    /// Whether nothing bounds its queue.
    pub fn is_unlimited(&self) -> bool {
        self.waiting_places.is_none() && matches!(self.wait, Wait::Unlimited)
    }
}
