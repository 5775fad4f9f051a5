//! A queue and its servers, in the terms of a real server's settings.

use crate::queueing::{
    balancer::Balancer,
    discipline::{AnyDiscipline, Discipline, Order, Policy},
};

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

/// A service, in the terms of the settings of its replicas and of a proxy in front of them.
#[derive(Clone, Debug)]
pub struct FleetSettings {
    pub replica: ServerSettings,
    pub balancer: Balancer,
    /// The own work offered as a share of what it can do, unless users wait for their replies.
    pub open_load: Option<f64>,
    pub autoscales: bool,
    pub has_cpu: bool,
    pub cancels: bool,
    /// Whether a job makes calls, and gives up its server meanwhile.
    pub frees_server_in_calls: bool,
    /// Whether any caller's replicas each balance alone.
    pub has_local_callers: bool,
    /// What the calls to it have, such as "timeouts", and what its own calls have.
    pub rules_of_callers: Vec<&'static str>,
    pub rules_of_calls: Vec<&'static str>,
}

impl ServerSettings {
    /// Those of a `policy` whose clients never give up.
    pub(crate) fn of(policy: Policy, servers: usize, service_rate: f64) -> Self {
        let discipline = policy.discipline;
        let special = match discipline {
            AnyDiscipline::Codel(_) => Some("CoDel"),
            AnyDiscipline::Adaptive(_) => Some("a timeout that adapts"),
            AnyDiscipline::InOrder(_) | AnyDiscipline::Timeout(_) => match policy.usual_order() {
                Order::Newest => Some("serving the newest first"),
                Order::Oldest => discipline.pushes_out().then_some("pushing the oldest out"),
            },
        };
        let wait = match discipline {
            AnyDiscipline::Timeout(timeout) if timeout.matches.is_some() => Wait::Matched,
            _ => discipline.longest_wait().map_or(Wait::Unlimited, Wait::Given),
        };
        let waiting_places = policy.capacity.map(|capacity| capacity - servers);
        Self { servers, service_rate, useful_wait: None, waiting_places, wait, special }
    }

    /// Whether nothing bounds its queue.
    pub fn is_unlimited(&self) -> bool {
        self.waiting_places.is_none() && matches!(self.wait, Wait::Unlimited)
    }
}
