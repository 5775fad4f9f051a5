//! Random draws that belong to a job rather than to the order of events.
//!
//! A job's luck follows from its request's and from the calls that led to it. Every variant therefore
//! gives the same job the same work, whatever else happens in between.

use rand::SeedableRng;

use crate::distribution::{Random, Sampler};

#[derive(Clone, Copy, Default)]
pub struct Luck(pub u64);

/// What a draw is for. Each is independent of the others.
#[derive(Clone, Copy)]
pub enum Purpose {
    Error = 1,
    Replica,
    OtherReplica,
    Delay,
    Probability,
    Count,
    Hedge,
    Retry,
    Backoff,
    NextCall,
}

impl Luck {
    /// An independent luck for each `branch`, by the output function of SplitMix64 (Steele et al. 2014).
    #[inline(always)]
    pub fn branch(self, branch: u64) -> Self {
        let mut bits = self.0 ^ branch.wrapping_mul(0xd134_2543_de82_ef95);
        bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        Self(bits ^ (bits >> 31))
    }

    #[inline(always)]
    pub fn of(self, purpose: Purpose) -> Self {
        self.branch(purpose as u64)
    }

    #[inline(always)]
    pub fn happens(self, purpose: Purpose, probability: f64) -> bool {
        let uniform = || (self.of(purpose).0 >> 11) as f64 / (1u64 << 53) as f64;
        probability >= 1.0 || (probability > 0.0 && uniform() < probability)
    }

    /// One of 0 to `count` − 1.
    #[inline(always)]
    pub fn pick(self, purpose: Purpose, count: usize) -> usize {
        ((u128::from(self.of(purpose).0) * count as u128) >> 64) as usize
    }

    #[inline(always)]
    pub fn generator(self) -> Random {
        Random::seed_from_u64(self.0)
    }

    #[inline(always)]
    pub fn draw(self, sampler: &Sampler) -> f64 {
        sampler.sample(&mut self.generator())
    }
}
