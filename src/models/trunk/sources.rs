//! The access lines, which begin messages whatever the trunk does.
//!
//! Silences are exponential, so the silent lines of a class are one pool with one rate. Only the lines
//! in the middle of a message have an event, and the cost does not grow with the number of lines.

use rand::RngExt;
use rand_distr::Exp1;

use super::parameters::Trunk;
use crate::{
    distribution::{Random, Sampler},
    simulation::{Calendar, Run},
};

/// A message as its line begins it.
#[derive(Clone, Copy)]
pub struct Arrival {
    pub start: f64,
    pub length: f64,
    pub byte_spacing: f64,
    pub class: u32,
    /// Lines are numbered through all classes.
    pub line: u32,
}

impl Arrival {
    /// The first instant from which it could be sent without a pause.
    pub fn due(&self) -> f64 {
        self.start + (self.length - 1.0) * (self.byte_spacing - 1.0).max(0.0)
    }
}

struct LineGroup {
    silent: Vec<u32>,
    /// The rate at which one silent line begins a message.
    rate: f64,
    sizes: Sampler,
    byte_spacing: f64,
}

impl LineGroup {
    fn total_rate(&self) -> f64 {
        self.silent.len() as f64 * self.rate
    }
}

pub struct Sources {
    pools: Vec<LineGroup>,
    /// When each sending line, by class and number, falls silent.
    sending: Calendar<(u32, u32)>,
    next_start: f64,
    /// The rate of all silent lines just before `next_start`.
    rate: f64,
    timing: Random,
    sizing: Random,
}

impl Sources {
    pub fn new(trunk: &Trunk, run: &Run) -> Self {
        let mut numbered = 0;
        let pools = trunk.classes.iter().map(|class| {
            numbered += class.lines;
            LineGroup {
                silent: (numbered - class.lines..numbered).collect(),
                rate: class.rate / (f64::from(class.lines) - class.busy_lines()),
                sizes: class.size.sampler(),
                byte_spacing: class.byte_spacing,
            }
        });
        let mut sources = Self {
            pools: pools.collect(),
            sending: Calendar::default(),
            next_start: 0.0,
            rate: 0.0,
            timing: run.stream(0),
            sizing: run.stream(1),
        };
        sources.find_next_start();
        sources
    }

    pub fn next_start(&self) -> f64 {
        self.next_start
    }

    /// Makes the next start time 0 and returns the shift, unless a line will still be sending then.
    pub fn restart_clock(&mut self) -> Option<f64> {
        (self.sending.count() == 0).then(|| std::mem::take(&mut self.next_start))
    }

    /// Begins the next message.
    #[inline]
    pub fn begin(&mut self) -> Arrival {
        let mut class = 0;
        let mut left = self.rate * self.timing.random::<f64>();
        for (index, pool) in
            self.pools.iter().enumerate().filter(|(_, pool)| !pool.silent.is_empty())
        {
            (class, left) = (index, left - pool.total_rate());
            if left < 0.0 {
                break;
            }
        }
        let pool = &mut self.pools[class];
        let line =
            pool.silent.swap_remove(self.timing.random_range(0..pool.silent.len() as u32) as usize);
        let size = pool.sizes.sample(&mut self.sizing);
        let whole = size as i64 as f64;
        let rounds_up = size > whole && self.sizing.random::<f64>() < size - whole;
        let arrival = Arrival {
            start: self.next_start,
            length: (whole + f64::from(rounds_up)).max(1.0),
            byte_spacing: pool.byte_spacing,
            class: class as u32,
            line,
        };
        self.sending
            .schedule(arrival.start + arrival.length * arrival.byte_spacing, (arrival.class, line));
        self.find_next_start();
        arrival
    }

    /// Spends one exponential draw at the rate of the silent lines, which rises as more fall silent.
    #[inline]
    fn find_next_start(&mut self) {
        let (mut now, mut left) = (self.next_start, self.timing.sample::<f64, _>(Exp1));
        self.rate = self.pools.iter().map(LineGroup::total_rate).sum();
        while (self.sending.next_time() - now) * self.rate <= left {
            let Some((end, (class, line))) = self.sending.pop() else { break };
            (left, now) = (left - (end - now) * self.rate, end);
            let pool = &mut self.pools[class as usize];
            pool.silent.push(line);
            self.rate += pool.rate;
        }
        self.next_start = now + left / self.rate;
    }
}
