//! The browser's workers, which carry out the scheduler's orders.

use std::{
    cell::RefCell,
    collections::HashMap,
    rc::Rc,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
};

use futures::channel::oneshot;
use leptos::prelude::{document, window};
use wasm_bindgen::{JsCast, JsValue, closure::Closure};
use web_sys::{Event, MessageEvent, Worker};

use crate::{
    engine::{Progress, Response},
    input::Error,
    scheduler::{self, Lane, Loss, Role, Scheduler, Workers},
    web::dom,
};

/// Work that can be called off.
#[derive(Clone, Default)]
pub struct Job(Arc<AtomicBool>);

impl Job {
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }

    pub fn cancel(&self) {
        if !self.0.swap(true, Ordering::Relaxed) {
            with_pool(|_| ());
        }
    }
}

pub enum Failure {
    Cancelled,
    Refused(Error),
    /// A worker crashed, or none would start.
    Broken(&'static str),
}

impl Failure {
    pub fn into_error(self) -> Option<Error> {
        match self {
            Self::Cancelled => None,
            Self::Refused(error) => Some(error),
            Self::Broken(message) => Some(Error::new(message)),
        }
    }
}

/// A response, and the bytes that came beside it.
pub type Answer = Result<(Response, JsValue), Failure>;

pub type Listener = Rc<dyn Fn(Progress)>;

pub struct Task {
    pub job: Job,
    pub lane: Lane,
    /// The request as JSON, and the bytes or file that go with it.
    pub message: js_sys::Array,
    pub progress: Option<Listener>,
    pub reply: oneshot::Sender<Answer>,
}

impl scheduler::Task for Task {
    fn lane(&self) -> Lane {
        self.lane
    }

    fn is_cancelled(&self) -> bool {
        self.job.is_cancelled()
    }
}

struct Running {
    worker: Worker,
    _listener: Closure<dyn Fn(Event)>,
}

/// The running workers, by slot.
#[derive(Default)]
struct BrowserWorkers(HashMap<usize, Running>);

impl Workers<Task> for BrowserWorkers {
    fn start(&mut self, slot: usize, role: Role) -> bool {
        let Some(worker) = script_of(role).and_then(|script| Worker::new(&script).ok()) else {
            return false;
        };
        let listener = Closure::<dyn Fn(Event)>::new(move |event| hear(slot, &event));
        worker.set_onmessage(Some(listener.as_ref().unchecked_ref()));
        worker.set_onerror(Some(listener.as_ref().unchecked_ref()));
        self.0.insert(slot, Running { worker, _listener: listener });
        true
    }

    fn send(&mut self, slot: usize, task: &Task) {
        let _ = self.0[&slot].worker.post_message(&task.message);
    }

    fn stop(&mut self, slot: usize) {
        if let Some(Running { worker, .. }) = self.0.remove(&slot) {
            worker.set_onmessage(None);
            worker.set_onerror(None);
            worker.terminate();
        }
    }

    fn give_up(&mut self, task: Task, loss: Loss) {
        let _ = task.reply.send(Err(match loss {
            Loss::Cancelled => Failure::Cancelled,
            Loss::NoWorkerStarts if dom::is_sandboxed() => Failure::Broken(
                "This frame is sandboxed, so it cannot start the workers that compute. Its sandbox attribute needs allow-scripts and allow-same-origin.",
            ),
            Loss::NoWorkerStarts if task.lane == Lane::File => Failure::Broken(
                "The part that reads files is fetched when it is first needed, and could not be loaded: the connection is down, or the site has been updated. Try again, or reload the page; your inputs are kept in its address.",
            ),
            Loss::NoWorkerStarts => Failure::Broken(
                "The part that computes could not be loaded: the connection is down, or the site has been updated. Try again, or reload the page; your inputs are kept in its address.",
            ),
            Loss::CrashedTwice => Failure::Broken(
                "The calculation crashed twice, perhaps for lack of memory. Your inputs are kept.",
            ),
        }));
    }
}

fn script_of(role: Role) -> Option<String> {
    let selector = match role {
        Role::Keeper | Role::General => "meta[name=sojourn-worker]",
        Role::Reader => "meta[name=sojourn-reader]",
    };
    document().query_selector(selector).ok()??.get_attribute("content")
}

/// Takes a worker's message, or its error.
fn hear(slot: usize, event: &Event) {
    let message = event.dyn_ref::<MessageEvent>().map(|event| js_sys::Array::from(&event.data()));
    let read = |message: js_sys::Array| {
        let response = serde_json::from_str(&message.get(0).as_string()?).ok()?;
        Some((response, message.get(1)))
    };
    match message.and_then(read) {
        None => {
            event.prevent_default();
            with_pool(|pool| pool.scheduler.crashed(slot, &mut pool.workers));
        }
        Some((Response::Progress(progress), _)) => {
            let listener = POOL.with_borrow(|pool| {
                let task = pool.scheduler.task_of(slot)?;
                task.progress.clone().filter(|_| !task.job.is_cancelled())
            });
            if let Some(listener) = listener {
                listener(progress);
            }
        }
        Some((response, bytes)) => with_pool(|pool| {
            let Some(task) = pool.scheduler.freed(slot, dom::now()) else { return };
            if task.lane == Lane::First {
                dom::after_paint(|| with_pool(|pool| pool.scheduler.painted()));
            }
            let _ = task.reply.send(match response {
                Response::Refused(error) => Err(Failure::Refused(error)),
                response => Ok((response, bytes)),
            });
        }),
    }
}

struct Pool {
    scheduler: Scheduler<Task>,
    workers: BrowserWorkers,
    /// When the earliest timer will wake the scheduler.
    alarm: Option<f64>,
}

thread_local! {
    static POOL: RefCell<Pool> = RefCell::new(Pool {
        scheduler: Scheduler::new(width()),
        workers: BrowserWorkers::default(),
        alarm: None,
    });
}

fn with_pool(change: impl FnOnce(&mut Pool)) {
    POOL.with_borrow_mut(|pool| {
        change(pool);
        let now = dom::now();
        let next = pool.scheduler.advance(now, &mut pool.workers);
        if let Some(time) = next.filter(|&time| pool.alarm.is_none_or(|alarm| time < alarm)) {
            pool.alarm = Some(time);
            dom::after((time - now).ceil() as u64, ring);
        }
    });
}

fn ring() {
    with_pool(|pool| pool.alarm = None);
}

/// How many workers simulate at once.
pub fn width() -> usize {
    (window().navigator().hardware_concurrency() as usize).clamp(2, 8)
}

/// Whether the first figures after an edit are still being computed.
pub fn first_is_due() -> bool {
    POOL.with_borrow(|pool| pool.scheduler.first_is_due(dom::now()))
}

/// Whether they are being computed or painted.
pub fn first_has_precedence() -> bool {
    POOL.with_borrow(|pool| pool.scheduler.first_has_precedence(dom::now()))
}

pub fn expect_typing() {
    with_pool(|pool| pool.scheduler.expect_typing(dom::now()));
}

pub fn set_in_view(is_in_view: bool) {
    with_pool(|pool| pool.scheduler.set_in_view(is_in_view));
}

pub fn submit(task: Task) {
    with_pool(|pool| pool.scheduler.submit(task, dom::now()));
}
