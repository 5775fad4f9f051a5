//! The jobs of one replication. Every policy sees the same ones.

use rand::RngExt;
use rand_distr::Exp1;

use crate::{
    distribution::{Random, Sampler},
    queueing::classes::Traffic,
    simulation::Run,
};

pub struct Arrivals {
    gaps: Random,
    choices: Random,
    sizes: Random,
    mean_gap: f64,
    /// For each class but the last, the random word from which a later class is chosen.
    edges: Vec<u64>,
    samplers: Vec<Sampler>,
    /// The number of the next job.
    pub number: u32,
    /// When it arrives, on a clock that starts anew with each busy period and so keeps its digits.
    pub time: f64,
    /// When that clock last started.
    pub origin: f64,
}

impl Arrivals {
    pub fn new(traffic: &Traffic, run: &Run) -> Self {
        let rate = traffic.rate();
        let mut share = 0.0;
        let edges = traffic.classes[..traffic.classes.len() - 1].iter().map(|class| {
            share += class.rate / rate;
            (share * u64::MAX as f64) as u64
        });
        Self {
            gaps: run.stream(0),
            choices: run.stream(1),
            sizes: run.stream(2),
            mean_gap: 1.0 / rate,
            edges: edges.collect(),
            samplers: traffic.classes.iter().map(|class| class.size.sampler()).collect(),
            number: 0,
            time: 0.0,
            origin: 0.0,
        }
    }

    /// The class and size of the next job.
    #[inline(always)]
    pub fn take(&mut self) -> (usize, f64) {
        let word: u64 = self.choices.random();
        let class = self.edges.iter().map(|&edge| usize::from(word >= edge)).sum::<usize>();
        self.number += 1;
        self.time += self.mean_gap * self.gaps.sample::<f64, _>(Exp1);
        (class, self.samplers[class].sample(&mut self.sizes))
    }

    /// Sets the clock to 0 at the next arrival.
    #[inline(always)]
    pub fn restart_clock(&mut self) {
        self.origin += self.time;
        self.time = 0.0;
    }
}
