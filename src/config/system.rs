//! The real systems whose settings can be written, and what each can do.

use serde::{Deserialize, Serialize};

use crate::{present::ServerSettings, report::format::figure};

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
}

impl System {
    pub const ALL: [Self; 4] = [Self::Haproxy, Self::Nginx, Self::Tomcat, Self::Tower];

    pub fn name(self) -> &'static str {
        ["HAProxy", "nginx", "Tomcat", "tower"][self as usize]
    }

    pub fn has_queue_timeout(self) -> bool {
        self == Self::Haproxy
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
        let nearest = match timeout.filter(|_| !lacks_timeout) {
            Some(timeout) => {
                let limit = pool
                    .waiting_places
                    .map(|places| format!(" and capacity {}", pool.servers + places));
                format!(
                    "fifo-timeout with timeout {}{}",
                    figure(timeout),
                    limit.unwrap_or_default()
                )
            }
            None => {
                // A queue of this length takes about the timeout to drain.
                let drained = timeout.map(|timeout| (timeout * pool.service_rate).round() as usize);
                let places = [pool.waiting_places, drained].into_iter().flatten().min();
                match self.nearest_places(places) {
                    Some(places) => format!(
                        "fifo-blocking with capacity {}",
                        pool.servers.saturating_add(places)
                    ),
                    None => "fifo".to_owned(),
                }
            }
        };
        Some(Lack { what, nearest })
    }
}
