//! The real systems whose settings can be written, and what each can do.

use serde::{Deserialize, Serialize};

use crate::{present::ServerSettings, report::format::figure};

/// The most waiting places that stand in for a timeout. A Java queue cannot have many more.
const MOST_PLACES: f64 = 1e9;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "wasm", derive(schemars::JsonSchema))]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
pub enum System {
    Haproxy,
    Nginx,
    Tomcat,
    Tower,
}

/// What a system lacks, and the nearest policy that it has, for where no best one can be found.
pub struct Lack {
    pub what: String,
    pub nearest: String,
    /// The waiting places and the timeout of that policy.
    pub places: Option<usize>,
    pub timeout: Option<f64>,
}

impl System {
    pub const ALL: [Self; 4] = [Self::Haproxy, Self::Nginx, Self::Tomcat, Self::Tower];

    pub fn name(self) -> &'static str {
        ["HAProxy", "nginx", "Tomcat", "tower"][self as usize]
    }

    pub fn has_queue_timeout(self) -> bool {
        self == Self::Haproxy
    }

    /// Whether it stands in front of a fleet, rather than in each replica.
    pub(super) fn is_proxy(self) -> bool {
        matches!(self, Self::Haproxy | Self::Nginx)
    }

    /// The nearest number of waiting places that it can be given.
    pub(super) fn nearest_places(self, places: Option<usize>) -> Option<usize> {
        match (self, places) {
            (Self::Nginx, _) => Some(0),
            // A Java queue and a Tokio channel each need room for one.
            (Self::Tomcat, Some(0)) => Some(1),
            (Self::Tower, Some(1)) => Some(2),
            _ => places,
        }
    }

    /// What keeps it from this queue, whose `timeout` is in the scenario's unit.
    pub(super) fn lack(self, pool: &ServerSettings, timeout: Option<f64>) -> Option<Lack> {
        let lacks_timeout = timeout.is_some() && !self.has_queue_timeout();
        let what = match (pool.special, self.nearest_places(pool.waiting_places)) {
            (Some(special), _) => special.to_owned(),
            (None, Some(0)) if pool.waiting_places != Some(0) => {
                "a queue, except in its paid edition".to_owned()
            }
            _ if lacks_timeout => "a timeout for its queue".to_owned(),
            (None, places) if places != pool.waiting_places => {
                let wanted = pool.waiting_places.unwrap_or_default();
                format!(
                    "a queue of {wanted} waiting {}",
                    if wanted == 1 { "place" } else { "places" }
                )
            }
            _ => return None,
        };
        // A queue of this length takes about the timeout to drain.
        let drained =
            timeout.filter(|_| lacks_timeout).map(|time| (time * pool.service_rate).round());
        let drained = drained.map(|places| places.min(MOST_PLACES) as usize);
        let places =
            self.nearest_places([pool.waiting_places, drained].into_iter().flatten().min());
        let timeout = timeout.filter(|_| !lacks_timeout);
        let nearest = match (timeout.map(figure), places.map(|places| pool.servers + places)) {
            (Some(time), Some(all)) => {
                format!("fifo-timeout with timeout {time} and capacity {all}")
            }
            (Some(time), None) => format!("fifo-timeout with timeout {time}"),
            (None, Some(all)) => format!("fifo-blocking with capacity {all}"),
            (None, None) => "fifo".to_owned(),
        };
        Some(Lack { what, nearest, places, timeout })
    }
}
