//! New requests. They are drawn a batch at a time, which keeps the event loop short.

use rand_distr::{Distribution as _, Exp1};

use crate::{
    distribution::{Random, Sampler},
    models::overload::Overload,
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

#[derive(Clone, Copy)]
pub struct Request {
    /// The time since the one before, at the steady rate.
    pub gap: f64,
    pub service: f64,
    /// Its patience or deadline, which is infinite if the scenario has neither.
    pub limit: f64,
}

pub struct Source {
    mean_gap: f64,
    service: Sampler,
    exponential_service: Option<f64>,
    limit: Option<Sampler>,
    gaps: Random,
    services: Random,
    limits: Random,
    batch: [Request; BATCH],
}

/// A loop of its own, on a copy of the generator, lets the compiler keep that in registers.
#[inline(always)]
fn fill_exponential<'a>(slots: impl Iterator<Item = &'a mut f64>, mean: f64, random: &mut Random) {
    let mut own = random.clone();
    for slot in slots {
        let draw: f64 = Exp1.sample(&mut own);
        *slot = mean * draw;
    }
    *random = own;
}

impl Source {
    pub fn new(model: &Overload, run: &Run) -> Self {
        Self {
            mean_gap: 1.0 / model.arrival_rate,
            service: model.service.sampler(),
            exponential_service: model.service.exponential_mean(),
            limit: model.limit.as_ref().map(|limit| limit.law.sampler()),
            gaps: run.stream(GAPS),
            services: run.stream(SERVICES),
            limits: run.stream(LIMITS),
            batch: [Request { gap: 0.0, service: 0.0, limit: f64::INFINITY }; BATCH],
        }
    }

    /// The next `count` requests, at most a [`BATCH`].
    #[inline(never)]
    pub fn draw(&mut self, count: usize) -> &[Request] {
        let batch = &mut self.batch[..count];
        fill_exponential(
            batch.iter_mut().map(|request| &mut request.gap),
            self.mean_gap,
            &mut self.gaps,
        );
        let services = batch.iter_mut().map(|request| &mut request.service);
        match self.exponential_service {
            Some(mean) => fill_exponential(services, mean, &mut self.services),
            None => services.for_each(|service| *service = self.service.sample(&mut self.services)),
        }
        if let Some(limit) = &self.limit {
            batch.iter_mut().for_each(|request| request.limit = limit.sample(&mut self.limits));
        }
        batch
    }

    /// Hands the next `count` requests to `handle`, a batch at a time.
    #[inline(always)]
    pub fn supply(&mut self, count: u64, mut handle: impl FnMut(&[Request])) {
        for done in (0..count).step_by(BATCH) {
            handle(self.draw((count - done).min(BATCH as u64) as usize));
        }
    }
}
