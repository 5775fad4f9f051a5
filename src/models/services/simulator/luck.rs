//! Random draws that belong to a job rather than to the order of events.
//!
//! A job's luck follows from its request's and from the calls that led to it. Every variant therefore
//! gives the same job the same work, whatever else happens in between.

use std::convert::Infallible;

use rand::{SeedableRng, TryRng, rand_core::utils::fill_bytes_via_next_word};

use crate::distribution::{Random, Sampler};

#[derive(Clone, Copy, Default)]
pub struct Luck(pub u64);

/// A replication's random streams.
pub mod stream {
    pub const GAPS: u32 = 0;
    pub const BATCH_SIZES: u32 = 1;
    /// The luck of each request.
    pub const LUCK: u32 = 2;
    /// Where each replica is in the period of its CPU's limit.
    pub const PHASES: u32 = 3;
}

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
    Draw,
    Client,
    FirstTurn,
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
        sampler.sample(&mut Draws(self))
    }
}

/// The few numbers that one draw takes. Seeding a [`Random`] for them would cost more than the draw.
struct Draws(Luck);

impl TryRng for Draws {
    type Error = Infallible;

    #[inline(always)]
    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        let next = self.0.of(Purpose::Draw);
        Ok(std::mem::replace(&mut self.0, next).0)
    }

    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        self.try_next_u64().map(|bits| (bits >> 32) as u32)
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        fill_bytes_via_next_word(bytes, || self.try_next_u64())
    }
}
