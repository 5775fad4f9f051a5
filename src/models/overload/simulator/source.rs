//! The new requests of an open stream. They are drawn a batch at a time, which keeps the event loop short.

use rand_distr::{Distribution as _, Exp1};

use crate::{
    distribution::{Distribution, Random, Sampler},
    models::overload::Overload,
    queueing::arrivals::{Demand, Gaps},
    simulation::Run,
};

/// The most requests in a batch.
pub const BATCH: usize = 256;

/// The random streams. Retries have their own, so that first attempts are alike under every policy.
const GAPS: u32 = 0;
const SERVICES: u32 = 1;
const LIMITS: u32 = 2;
pub const RETRIES: u32 = 3;
pub const FORGOTTEN: u32 = 4;
const PATIENCES: u32 = 5;
const BATCH_SIZES: u32 = 6;

#[derive(Clone, Copy)]
pub struct Request {
    /// The time since the one before, without any burst.
    pub gap: f64,
    pub service: f64,
    /// Its patience or deadline, which is infinite if the scenario has neither.
    pub limit: f64,
    /// The wait after which it hangs up, which may be infinite.
    pub patience: f64,
}

/// One random quantity of each request, with a stream of its own.
struct Draws {
    sampler: Sampler,
    exponential_mean: Option<f64>,
    random: Random,
}

impl Draws {
    fn new(law: &Distribution, random: Random) -> Self {
        Self { sampler: law.sampler(), exponential_mean: law.exponential_mean(), random }
    }

    #[inline(always)]
    fn fill<'a>(&mut self, slots: impl Iterator<Item = &'a mut f64>) {
        // On a copy, and in a loop of its own, the compiler keeps the generator in registers.
        let mut random = self.random.clone();
        match self.exponential_mean {
            Some(mean) => slots.for_each(|slot| {
                let draw: f64 = Exp1.sample(&mut random);
                *slot = mean * draw;
            }),
            None => slots.for_each(|slot| *slot = self.sampler.sample(&mut random)),
        }
        self.random = random;
    }
}

pub struct Source {
    gaps: Box<dyn Gaps>,
    services: Draws,
    limits: Option<Draws>,
    patiences: Option<Draws>,
    batch: [Request; BATCH],
}

impl Source {
    /// `None` in a closed loop, whose clients make the requests.
    pub fn new(model: &Overload, run: &Run) -> Option<Self> {
        let Demand::Open { rate, traffic } = &model.demand else { return None };
        Some(Self {
            gaps: traffic.gaps(*rate, run.stream(GAPS), run.stream(BATCH_SIZES)),
            services: Draws::new(&model.service, run.stream(SERVICES)),
            limits: model.limit.as_ref().map(|limit| Draws::new(&limit.law, run.stream(LIMITS))),
            patiences: model.abandon.as_ref().map(|law| Draws::new(law, run.stream(PATIENCES))),
            batch: [Request {
                gap: 0.0,
                service: 0.0,
                limit: f64::INFINITY,
                patience: f64::INFINITY,
            }; BATCH],
        })
    }

    /// The next `count` requests, at most a [`BATCH`].
    #[inline(never)]
    pub fn draw(&mut self, count: usize) -> &[Request] {
        let batch = &mut self.batch[..count];
        let gaps = &mut [0.0; BATCH][..count];
        self.gaps.fill(gaps);
        batch.iter_mut().zip(gaps).for_each(|(request, gap)| request.gap = *gap);
        self.services.fill(batch.iter_mut().map(|request| &mut request.service));
        if let Some(limits) = &mut self.limits {
            limits.fill(batch.iter_mut().map(|request| &mut request.limit));
        }
        if let Some(patiences) = &mut self.patiences {
            patiences.fill(batch.iter_mut().map(|request| &mut request.patience));
        }
        batch
    }

    /// The requests of the last [`Self::draw`].
    pub fn drawn(&self) -> &[Request] {
        &self.batch
    }

    /// Hands the next `count` requests to `handle`, a batch at a time.
    #[inline(always)]
    pub fn supply(&mut self, count: u64, mut handle: impl FnMut(&[Request])) {
        for done in (0..count).step_by(BATCH) {
            handle(self.draw((count - done).min(BATCH as u64) as usize));
        }
    }
}
