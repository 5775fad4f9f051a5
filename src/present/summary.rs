//! What is known of a checked scenario before anything is computed.

use super::ServerSettings;
use crate::report::{ALL, Metric, Quantity};

#[derive(Clone, Debug)]
pub struct Summary {
    /// The work offered as a share of what the servers can do, without overhead or retries.
    pub load: f64,
    /// The mean time that a job takes on an idle server, without overhead.
    pub mean_job_time: f64,
    /// The classes that have rows of their own, besides `all`.
    pub classes: Vec<String>,
    /// The class that charts open on. It may be `all`.
    pub main_class: String,
    /// The one figure by which the policies are usually judged.
    pub main_metric: Metric,
    /// The level by which a target on latency is best set, since it counts a lost request as a miss.
    pub latency_target: Option<Quantity>,
    /// Each policy as one queue and its servers, if that is all there is to the model.
    pub pools: Vec<ServerSettings>,
    /// Whether it follows the system over time, rather than measuring a steady state.
    pub is_transient: bool,
    /// The arrivals that a replication takes however short it is set to be, such as those of a burst.
    pub least_arrivals: f64,
    /// The jobs that an arrival makes, where it makes several. A run of many starts shorter.
    pub jobs_per_arrival: f64,
    /// The quantity whose mean `solve` reports as unbounded under an unstable policy. It is `None` if
    /// no policy can be unstable.
    pub sign_of_instability: Option<Quantity>,
    /// What the model can report but this scenario cannot, with what it would need.
    pub lacks: Vec<(Quantity, &'static str)>,
    /// What charts over time shade.
    pub periods: Vec<Period>,
}

/// A stretch of time in which something unusual goes on, such as a burst.
#[derive(Clone, Debug)]
pub struct Period {
    pub from: f64,
    pub to: f64,
    pub label: String,
}

impl Summary {
    /// The servers that share the only queue, if there is one.
    pub fn servers(&self) -> Option<usize> {
        self.pools.first().map(|pool| pool.servers)
    }

    /// That of a steady, stable system without classes.
    pub fn new(load: f64, mean_job_time: f64, main: Quantity) -> Self {
        Self {
            load,
            mean_job_time,
            classes: Vec::new(),
            main_class: ALL.to_owned(),
            main_metric: main.mean(),
            latency_target: None,
            pools: Vec::new(),
            is_transient: false,
            least_arrivals: 0.0,
            jobs_per_arrival: 1.0,
            sign_of_instability: None,
            lacks: Vec::new(),
            periods: Vec::new(),
        }
    }
}
