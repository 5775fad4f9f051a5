//! The workers, and the queue of requests for them.
//!
//! One worker, the keeper, takes what must be quick, and gathers the replications of the simulation. The
//! others take everything else. A worker that stays busy with work that nobody wants is replaced.
//!
//! A worker runs either the page's own WebAssembly, as a starter, or the complete and faster module,
//! which is downloaded only when a request needs it or the user begins to work.

use std::{
    cell::RefCell,
    rc::Rc,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
    task::{Poll, Waker},
};

use leptos::prelude::{document, window};
use wasm_bindgen::{JsCast, JsValue, closure::Closure};
use web_sys::{Event, MessageEvent, Worker};

use crate::{
    engine::{Request, Response},
    input::Error,
    report::Report,
    web::dom,
};

/// How long a worker may go on with cancelled work, in milliseconds. Starting another takes about as long.
const GRACE: u64 = 60;
/// After so many workers in a row have failed to start, no more are tried until the next request.
const FAILED_STARTS: u32 = 3;

/// Work that can be called off.
#[derive(Clone, Default)]
pub struct Job(Arc<AtomicBool>);

impl Job {
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }

    pub fn cancel(&self) {
        if !self.0.swap(true, Ordering::Relaxed)
            && POOL.with_borrow(|pool| pool.slots.iter().any(Slot::is_wasted))
        {
            dom::after(GRACE, || with_pool(Pool::reap));
        }
    }
}

/// Which requests go first, and where.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Lane {
    /// Only the keeper takes these.
    Keeper,
    /// Any worker takes these.
    Prompt,
    /// What the user has asked for and waits for.
    Asked,
    Replication,
    Background,
}

pub enum Failure {
    Cancelled,
    Refused(Error),
    /// A worker crashed, or none would start.
    Broken(&'static str),
}

impl Failure {
    pub fn message(&self) -> Option<String> {
        match self {
            Self::Cancelled => None,
            Self::Refused(error) => Some(error.to_string()),
            Self::Broken(message) => Some((*message).to_owned()),
        }
    }
}

pub type Answer = Result<(Response, JsValue), Failure>;

struct Task {
    job: Job,
    lane: Lane,
    /// The request as JSON, and the bytes or file that go with it.
    message: js_sys::Array,
    progress: Option<Rc<dyn Fn(f64)>>,
    /// Whether a starter will not do.
    needs_complete: bool,
    crashes: u32,
    reply: Rc<RefCell<(Option<Answer>, Option<Waker>)>>,
}

impl Task {
    fn finish(self, answer: Answer) {
        let mut reply = self.reply.borrow_mut();
        reply.0 = Some(answer);
        reply.1.take().into_iter().for_each(Waker::wake);
    }
}

struct Running {
    worker: Worker,
    complete: bool,
    /// A message that is posted before the worker says that it is ready would be lost.
    ready: bool,
    task: Option<(Task, f64)>,
    _handler: Closure<dyn Fn(Event)>,
}

#[derive(Default)]
struct Slot(Option<Running>);

impl Slot {
    fn is_wasted(&self) -> bool {
        self.0
            .as_ref()
            .and_then(|running| running.task.as_ref())
            .is_some_and(|(task, _)| task.job.is_cancelled())
    }

    fn stop(&mut self) -> Option<Task> {
        let running = self.0.take()?;
        running.worker.set_onmessage(None);
        running.worker.set_onerror(None);
        running.worker.terminate();
        running.task.map(|(task, _)| task)
    }
}

struct Pool {
    slots: Vec<Slot>,
    queue: Vec<Task>,
    failed_starts: u32,
    prefers_speed: bool,
}

thread_local! {
    static POOL: RefCell<Pool> = RefCell::new(Pool { slots: (0..=width()).map(|_| Slot::default()).collect(), queue: Vec::new(), failed_starts: 0, prefers_speed: false });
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
    fn assign(&mut self) {
        self.queue
            .extract_if(.., |task| task.job.is_cancelled())
            .for_each(|task| task.finish(Err(Failure::Cancelled)));
        let mut starting = 0;
        for index in 0..self.slots.len() {
            let suits = |task: &Task| {
                if index == 0 { task.lane <= Lane::Prompt } else { task.lane > Lane::Keeper }
            };
            let waiting = self.queue.iter().filter(|task| suits(task)).count();
            let next = self
                .queue
                .iter()
                .enumerate()
                .filter(|(_, task)| suits(task))
                .min_by_key(|(_, task)| task.lane)
                .map(|(next, _)| next);
            let complete = next.is_some_and(|next| self.queue[next].needs_complete);
            if complete
                && matches!(self.slots[index].0, Some(Running { complete: false, task: None, .. }))
            {
                self.slots[index].stop();
            }
            match (&mut self.slots[index].0, next) {
                (Some(running @ Running { ready: true, task: None, .. }), Some(next)) => {
                    let task = self.queue.remove(next);
                    let _ = running.worker.post_message(&task.message);
                    running.task = Some((task, dom::now()));
                }
                (Some(Running { ready: false, .. }), _) if index > 0 => starting += 1,
                (slot @ None, _) if waiting > starting && self.failed_starts < FAILED_STARTS => {
                    *slot = start(index, complete);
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
        let Some(running) = &mut self.slots[index].0 else { return };
        match (response, running.task.take()) {
            (Response::Ready, _) => (running.ready, self.failed_starts) = (true, 0),
            (Response::Refused(error), Some((task, _))) => {
                task.finish(Err(Failure::Refused(error)))
            }
            (response, Some((task, _))) => task.finish(Ok((response, payload))),
            (_, None) => {}
        }
    }

    fn crashed(&mut self, index: usize) {
        self.failed_starts +=
            u32::from(self.slots[index].0.as_ref().is_some_and(|running| !running.ready));
        match self.slots[index].stop() {
            Some(task) if task.crashes == 0 => self.queue.push(Task { crashes: 1, ..task }),
            Some(task) => task.finish(Err(Failure::Broken(
                "The calculation crashed twice, perhaps for lack of memory. Your inputs are kept.",
            ))),
            None => {}
        }
    }
}

fn start(index: usize, complete: bool) -> Option<Running> {
    let script =
        document().query_selector("meta[name=sojourn-worker]").ok()??.get_attribute("content")?;
    let worker =
        Worker::new(&if complete { script } else { script.replace("worker.js", "starter.js") })
            .ok()?;
    let handler = Closure::<dyn Fn(Event)>::new(move |event: Event| {
        let Some(message) =
            event.dyn_ref::<MessageEvent>().map(|event| js_sys::Array::from(&event.data()))
        else {
            event.prevent_default();
            return with_pool(|pool| pool.crashed(index));
        };
        match serde_json::from_str(&message.get(0).as_string().unwrap_or_default()) {
            Ok(Response::Progress(share)) => {
                let listener = POOL.with_borrow(|pool| {
                    let (task, _) = pool.slots[index].0.as_ref()?.task.as_ref()?;
                    task.progress.clone().filter(|_| !task.job.is_cancelled())
                });
                listener.into_iter().for_each(|listener| listener(share));
            }
            Ok(response) => with_pool(|pool| pool.receive(index, response, message.get(1))),
            Err(_) => with_pool(|pool| pool.crashed(index)),
        }
    });
    worker.set_onmessage(Some(handler.as_ref().unchecked_ref()));
    worker.set_onerror(Some(handler.as_ref().unchecked_ref()));
    Some(Running { worker, complete, ready: false, task: None, _handler: handler })
}

/// From now on, simulations are worth the download of the faster module.
pub fn prefer_speed() {
    POOL.with_borrow_mut(|pool| pool.prefers_speed = true);
}

fn suits_a_starter(request: &Request) -> bool {
    match request {
        Request::Solve { scenario, .. }
        | Request::Grid { scenario, .. }
        | Request::Begin { scenario, .. }
        | Request::Replicate { scenario, .. } => scenario["model"] == "overload",
        Request::Steps(feed) => feed.document["model"] == "overload" && !feed.is_study(),
        Request::Gather { .. } => true,
        _ => false,
    }
}

/// Has a worker answer a request.
pub async fn call(job: &Job, lane: Lane, request: Request) -> Result<Response, Failure> {
    Ok(call_with(job, lane, request, JsValue::UNDEFINED, None).await?.0)
}

/// As [`call`], with bytes or a file that travel beside the request and the response, and progress.
pub async fn call_with(
    job: &Job,
    lane: Lane,
    request: Request,
    payload: JsValue,
    progress: Option<Rc<dyn Fn(f64)>>,
) -> Answer {
    let message =
        js_sys::Array::of2(&serde_json::to_string(&request).unwrap_or_default().into(), &payload);
    let reply = Rc::new(RefCell::new((None, None)));
    let slow = lane >= Lane::Replication && POOL.with_borrow(|pool| pool.prefers_speed);
    let needs_complete = slow || !suits_a_starter(&request);
    let task = Task {
        job: job.clone(),
        lane,
        message,
        progress,
        needs_complete,
        crashes: 0,
        reply: reply.clone(),
    };
    with_pool(|pool| {
        if pool.queue.is_empty() {
            pool.failed_starts = pool.failed_starts.min(FAILED_STARTS - 1);
        }
        pool.queue.push(task);
    });
    let answer = std::future::poll_fn(|context| {
        let mut reply = reply.borrow_mut();
        reply.1 = Some(context.waker().clone());
        reply.0.take().map_or(Poll::Pending, Poll::Ready)
    });
    let answer = answer.await;
    if job.is_cancelled() { Err(Failure::Cancelled) } else { answer }
}

/// As [`call`], for a request that is answered with a report.
pub async fn report(job: &Job, lane: Lane, request: Request) -> Result<Report, Failure> {
    Ok(if let Response::Report(report) = call(job, lane, request).await? {
        report
    } else {
        Report::default()
    })
}
