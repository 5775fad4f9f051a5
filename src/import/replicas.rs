//! How many replicas a service has at one time, though a rollout gives them new names.

use std::collections::HashMap;

use crate::files::traces::Name;

struct Life {
    first: u64,
    last: u64,
    jobs: i32,
}

/// When each instance of a service was seen.
#[derive(Default)]
pub struct Instances {
    lives: HashMap<Name, Life>,
    starts: Vec<u64>,
}

impl Instances {
    pub fn add(&mut self, instance: Name, start: u64) {
        let life =
            self.lives.entry(instance).or_insert(Life { first: start, last: start, jobs: 0 });
        life.first = life.first.min(start);
        life.last = life.last.max(start);
        life.jobs += 1;
        self.starts.push(start);
    }

    pub fn seen(&self) -> usize {
        self.lives.len().max(1)
    }

    /// All that were seen, unless too few of their lives overlap for that to be chance.
    pub fn at_one_time(&self) -> usize {
        const DEVIATIONS: f64 = 2.0;
        // An instance that lives throughout is seen on both sides of the middle with this probability.
        let chances = || self.lives.values().map(|life| 1.0 - 0.5f64.powi(life.jobs - 1));
        let expected: f64 = chances().sum();
        let deviation = chances().map(|chance| chance * (1.0 - chance)).sum::<f64>().sqrt();
        let alive = self.usually_alive();
        if (alive as f64) < expected - DEVIATIONS * deviation - 0.5 {
            alive.max(1)
        } else {
            self.seen()
        }
    }

    /// The upper quartile, over the jobs, of the instances alive. A life is seen to start late and to end early,
    /// which rules out the median, and a rollout adds a few for a while, which rules out the maximum.
    fn usually_alive(&self) -> usize {
        let sorted = |end: fn(&Life) -> u64| {
            let mut times: Vec<u64> = self.lives.values().map(end).collect();
            times.sort_unstable();
            times
        };
        let firsts = sorted(|life| life.first);
        let lasts = sorted(|life| life.last);
        let alive_at = |&time: &u64| {
            firsts.partition_point(|&first| first <= time)
                - lasts.partition_point(|&last| last < time)
        };
        let mut alive: Vec<usize> = self.starts.iter().map(alive_at).collect();
        alive.sort_unstable();
        alive.get(3 * alive.len() / 4).copied().unwrap_or_default()
    }
}
