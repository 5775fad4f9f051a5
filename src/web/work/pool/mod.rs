//! The workers, and the queue of requests for them.
//!
//! One worker, the keeper, takes what must be quick, and gathers the replications of the simulation. The
//! others take everything else. A worker that stays busy with work that nobody wants is replaced.
//!
//! At first the workers are starters, which run the page's own WebAssembly. The faster module is downloaded
//! once the user begins to work, or the starters have been at it for long, and then takes their places.

mod call;
mod slot;

use std::cell::RefCell;

use leptos::prelude::window;
use wasm_bindgen::JsValue;

pub use self::call::{Failure, Job, Lane, call, call_with, detail, report};
use self::{
    call::Task,
    slot::{Running, Slot, start},
};
use crate::{engine::Response, web::dom};

/// How long a worker may go on with cancelled work, in milliseconds. Starting another takes about as long.
const GRACE: u64 = 60;
/// After so many workers in a row have failed to start, no more are tried until the next request.
const FAILED_STARTS: u32 = 3;
/// After so many milliseconds of work by the starters, the faster module is worth its download.
const LONG_WORK: f64 = 20_000.0;
/// How long other work waits for an edit's first figures, in milliseconds.
const HEAD_START: u64 = 150;
/// A request that took longer, in milliseconds, is not rehearsed.
const LONGEST_REHEARSAL: f64 = 200.0;

#[derive(Default)]
struct Pool {
    slots: Vec<Slot>,
    queue: Vec<Task>,
    failed_starts: u32,
    speed: Speed,
    /// The milliseconds that starters have worked.
    worked: f64,
    /// When the first figures were last asked for.
    edited: f64,
    /// Whether the first figures have come, but are yet to be painted.
    painting: bool,
    /// What the faster keeper answers first, so that its code is compiled before the next edit needs it.
    rehearsal: Option<Task>,
}

/// The state of the faster module.
#[derive(Default)]
enum Speed {
    #[default]
    Unwanted,
    /// A worker that takes no requests is loading it.
    Loading(Slot),
    Ready,
    /// It is tried again only for a request that needs it.
    Failed,
}

/// Stands for the worker of [`Speed::Loading`] among the numbers of the slots.
const SCOUT: usize = usize::MAX;

thread_local! {
    static POOL: RefCell<Pool> = RefCell::new(Pool {
        slots: (0..=width()).map(|_| Slot::default()).collect(),
        ..Pool::default()
    });
}

/// How many workers simulate at once.
pub fn width() -> usize {
    (window().navigator().hardware_concurrency() as usize).clamp(2, 8)
}

fn with_pool(change: impl FnOnce(&mut Pool)) {
    POOL.with_borrow_mut(|pool| {
        change(pool);
        pool.assign();
    });
}

impl Pool {
    fn first_is_due(&self) -> bool {
        let kept = self.slots[0].0.iter().flat_map(|running| &running.task).map(|(task, _)| task);
        let is_first = |task: &Task| task.lane == Lane::First && !task.job.is_cancelled();
        dom::now() - self.edited < HEAD_START as f64 && kept.chain(&self.queue).any(is_first)
    }

    fn assign(&mut self) {
        self.queue
            .extract_if(.., |task| task.job.is_cancelled())
            .for_each(|task| task.finish(Err(Failure::Cancelled)));
        let (fast, loading) =
            (matches!(self.speed, Speed::Ready), matches!(self.speed, Speed::Loading(_)));
        let first_is_due = self.first_is_due();
        let mut starting = 0;
        for index in 0..self.slots.len() {
            let suits = |task: &Task| {
                let in_lane =
                    if index == 0 { task.lane <= Lane::Prompt } else { task.lane > Lane::Keeper };
                in_lane && !(task.needs_speed && loading)
            };
            let waiting = self.queue.iter().filter(|task| suits(task)).count();
            let next = self
                .queue
                .iter()
                .enumerate()
                .filter(|(_, task)| suits(task))
                .min_by_key(|(_, task)| task.lane)
                .filter(|(_, task)| task.lane == Lane::First || !first_is_due)
                .filter(|_| index == 0 || !self.painting)
                .map(|(next, _)| next);
            if fast && self.slots[index].is_idle_starter() {
                self.slots[index].stop();
                self.slots[index].0 = start(index, true);
            }
            match (&mut self.slots[index].0, next) {
                (Some(running @ Running { ready: true, task: None, .. }), Some(next)) => {
                    let task = self.queue.remove(next);
                    let _ = running.worker.post_message(&task.message);
                    if task.binds {
                        running.bound = Some(task.job.clone());
                    }
                    running.task = Some((task, dom::now()));
                }
                (Some(Running { ready: false, .. }), _) if index > 0 => starting += 1,
                (slot @ None, _) if waiting > starting && self.failed_starts < FAILED_STARTS => {
                    *slot = start(index, fast);
                    self.failed_starts += if slot.is_none() { FAILED_STARTS } else { 0 };
                    starting += usize::from(index > 0);
                }
                _ => {}
            }
        }
        if self.failed_starts >= FAILED_STARTS {
            let (keeper, others) =
                (self.slots[0].0.is_some(), self.slots[1..].iter().any(|slot| slot.0.is_some()));
            let stranded = |task: &mut Task| {
                !((keeper && task.lane <= Lane::Prompt) || (others && task.lane > Lane::Keeper))
            };
            let failure = "The part that computes could not be loaded. Your inputs are kept; check the connection and try again.";
            self.queue
                .extract_if(.., stranded)
                .for_each(|task| task.finish(Err(Failure::Broken(failure))));
        }
    }

    fn reap(&mut self) {
        for slot in self.slots.iter_mut().filter(|slot| slot.is_wasted()) {
            // One that began just now may be a later, quick piece of work, which has its own grace.
            if slot
                .0
                .as_ref()
                .and_then(|running| running.task.as_ref())
                .is_some_and(|(_, since)| dom::now() - since >= GRACE as f64 - 5.0)
            {
                slot.stop().into_iter().for_each(|task| task.finish(Err(Failure::Cancelled)));
            }
        }
    }

    fn receive(&mut self, index: usize, response: Response, payload: JsValue) {
        if index == SCOUT {
            return self.settle_speed(Speed::Ready);
        }
        let Some(running) = &mut self.slots[index].0 else { return };
        let took = running.task.as_ref().map_or(0.0, |(_, since)| dom::now() - since);
        self.worked += took;
        if let Some((task, _)) = running.task.as_ref().filter(|(task, _)| task.lane == Lane::First)
        {
            self.rehearsal =
                (running.is_starter && took < LONGEST_REHEARSAL).then(|| task.rehearsal());
            self.painting = true;
            dom::after_paint(|| with_pool(|pool| pool.painting = false));
        }
        match (response, running.task.take()) {
            (Response::Ready, _) => {
                (running.ready, self.failed_starts) = (true, 0);
                self.queue.extend(self.rehearsal.take_if(|_| index == 0 && !running.is_starter));
            }
            (Response::Refused(error), Some((task, _))) => {
                task.finish(Err(Failure::Refused(error)))
            }
            (response, Some((task, _))) => task.finish(Ok((response, payload))),
            (_, None) => {}
        }
        if self.worked > LONG_WORK {
            self.seek_speed(false);
        }
    }

    /// Starts to load the faster module; `again` even if that has failed before.
    fn seek_speed(&mut self, again: bool) {
        if matches!(self.speed, Speed::Unwanted) || (again && matches!(self.speed, Speed::Failed)) {
            self.speed =
                start(SCOUT, true).map_or(Speed::Failed, |scout| Speed::Loading(Slot(Some(scout))));
        }
    }

    fn settle_speed(&mut self, speed: Speed) {
        if let Speed::Loading(mut scout) = std::mem::replace(&mut self.speed, speed) {
            scout.stop();
        }
    }

    fn crashed(&mut self, index: usize) {
        if index == SCOUT {
            return self.settle_speed(Speed::Failed);
        }
        match self.slots[index].0 {
            Some(Running { ready: false, is_starter: true, .. }) => self.failed_starts += 1,
            Some(Running { ready: false, .. }) => self.settle_speed(Speed::Failed),
            _ => {}
        }
        match self.slots[index].stop() {
            Some(task) if task.crashes == 0 => self.queue.push(Task { crashes: 1, ..task }),
            Some(task) => task.finish(Err(Failure::Broken(
                "The calculation crashed twice, perhaps for lack of memory. Your inputs are kept.",
            ))),
            None => {}
        }
    }
}

/// Whether the first figures after an edit are still being computed.
pub fn first_is_due() -> bool {
    POOL.with_borrow(Pool::first_is_due)
}

/// From now on, the faster module is worth its download.
pub fn prefer_speed() {
    with_pool(|pool| pool.seek_speed(false));
}

fn submit(task: Task) {
    with_pool(|pool| {
        if pool.queue.is_empty() {
            pool.failed_starts = pool.failed_starts.min(FAILED_STARTS - 1);
        }
        if task.needs_speed {
            pool.seek_speed(true);
        }
        if task.lane == Lane::First {
            pool.edited = dom::now();
            dom::after(HEAD_START + 5, || with_pool(|_| ()));
        }
        pool.queue.push(task);
    });
}

fn reap_soon() {
    if POOL.with_borrow(|pool| pool.slots.iter().any(Slot::is_wasted)) {
        dom::after(GRACE, || with_pool(Pool::reap));
    }
}
