//! The table of arrival processes, and batches, which any of them may bring.

use std::ops::Deref;

use super::{
    bursty::Bursty,
    poisson::Poisson,
    process::{Gaps, Process},
    profile::Profile,
    recorded::Recorded,
    renewal::Renewal,
};
use crate::{
    distribution::{Count, CountSampler, Random},
    input::{Node, Result, Shape},
};

/// Each entry is a [`Process`] with a `KIND` and a `read`.
macro_rules! processes {
    ($($name:ident),*) => {
        /// It is an enum so that a formula has to say which processes it holds for.
        #[derive(Clone, Debug)]
        pub enum AnyProcess {
            $($name($name)),*
        }

        pub static SHAPE: Shape = Shape::Tagged(&[$($name::KIND),*]);

        impl AnyProcess {
            fn read(traffic: &Node) -> Result<Self> {
                $(if traffic.kind() == $name::KIND.key {
                    return $name::read(traffic).map(Self::$name);
                })*
                unreachable!("the check admits only these kinds")
            }
        }

        impl Deref for AnyProcess {
            type Target = dyn Process;

            fn deref(&self) -> &Self::Target {
                match self {
                    $(Self::$name(process) => process),*
                }
            }
        }
    };
}

processes! { Poisson, Renewal, Bursty, Profile, Recorded }

/// The shape of an open stream of requests. Each method takes their long-run `rate`.
#[derive(Clone, Debug)]
pub struct Traffic {
    pub process: AnyProcess,
    /// The requests that come at each arrival, if not always one.
    pub batch: Option<Count>,
}

impl Default for Traffic {
    fn default() -> Self {
        Self { process: AnyProcess::Poisson(Poisson), batch: None }
    }
}

impl Traffic {
    pub(super) fn read(traffic: &Node) -> Result<Self> {
        let read_batch =
            |batch: Node| Count::read_positive(&batch, "a batch has at least 1 request");
        let batch = traffic.find("batch").map(read_batch).transpose()?;
        Ok(Self {
            process: AnyProcess::read(traffic)?,
            batch: batch.filter(|batch| batch.mean() > 1.0),
        })
    }

    /// The requests in each of the `steps` of a typical stretch, if `traffic` is valid.
    #[cfg(feature = "web")]
    pub fn sample_counts(traffic: &serde_json::Value, rate: f64, steps: usize) -> Option<Vec<f64>> {
        use rand::SeedableRng;
        const MOST_REQUESTS: f64 = 5000.0;
        let traffic = Self::read(&Node::root(&crate::input::check(traffic, &SHAPE).ok()?)).ok()?;
        let usual = (5.0 * steps as f64 / rate).max(4.0 * traffic.process.relaxation_time());
        let span = traffic.cycle(rate).unwrap_or(usual);
        // Heavy traffic is thinned out, where that keeps its pattern.
        let rate = rate.min(MOST_REQUESTS / span);
        let span = traffic.cycle(rate).unwrap_or(span);
        if rate * span > 100.0 * MOST_REQUESTS
            || traffic.process.relaxation_time() * rate < 0.01
                && traffic.process.relaxation_time() > 0.0
        {
            return None;
        }
        let mut gaps = traffic.gaps(rate, Random::seed_from_u64(1), Random::seed_from_u64(2));
        let mut counts = vec![0.0; steps];
        let mut now = 0.0;
        for _ in 0..(200.0 * MOST_REQUESTS) as usize {
            now += gaps.next();
            let Some(count) = counts.get_mut((now / span * steps as f64) as usize) else { break };
            *count += 1.0;
        }
        Some(counts)
    }

    fn mean_batch(&self) -> f64 {
        self.batch.as_ref().map_or(1.0, Count::mean)
    }

    /// The gaps between requests, which within a batch are 0.
    pub fn gaps(&self, rate: f64, timing: Random, sizing: Random) -> Box<dyn Gaps> {
        let arrivals = self.process.gaps(rate / self.mean_batch(), timing);
        match &self.batch {
            None => arrivals,
            Some(batch) => {
                Box::new(Batches { arrivals, size: batch.sampler(), left: 0, random: sizing })
            }
        }
    }

    /// See [`Process::dispersion`].
    pub fn dispersion(&self, rate: f64) -> f64 {
        let mean = self.mean_batch();
        let variance = self.batch.as_ref().map_or(0.0, Count::variance);
        variance / mean + mean * self.process.dispersion(rate / mean)
    }

    pub fn cycle(&self, rate: f64) -> Option<f64> {
        self.process.cycle(rate / self.mean_batch())
    }
}

struct Batches {
    arrivals: Box<dyn Gaps>,
    size: CountSampler,
    /// The requests of this batch that are yet to come.
    left: u64,
    random: Random,
}

impl Gaps for Batches {
    fn next(&mut self) -> f64 {
        if self.left > 0 {
            self.left -= 1;
            return 0.0;
        }
        self.left = self.size.sample(&mut self.random) - 1;
        self.arrivals.next()
    }
}
