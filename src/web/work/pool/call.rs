//! Asking the workers for something, and calling it off.

use std::{
    cell::RefCell,
    rc::Rc,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
    task::{Poll, Waker},
};

use serde::de::DeserializeOwned;
use wasm_bindgen::JsValue;

use crate::{
    engine::{self, Request, Response},
    input::Error,
    report::Report,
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
            super::reap_soon();
        }
    }
}

/// Which requests go first, and where.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Lane {
    /// The first figures after an edit, which the keeper computes. They have a head start on all else.
    First,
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

pub struct Task {
    pub job: Job,
    pub lane: Lane,
    /// The request as JSON, and the bytes or file that go with it.
    pub message: js_sys::Array,
    pub progress: Option<Rc<dyn Fn(f64)>>,
    /// Whether a starter will not do.
    pub needs_speed: bool,
    /// Whether its worker has to stay for as long as its job lasts.
    pub binds: bool,
    pub crashes: u32,
    pub reply: Rc<RefCell<(Option<Answer>, Option<Waker>)>>,
}

impl Task {
    /// The same request for the keeper, with nobody waiting for the answer.
    pub fn rehearsal(&self) -> Self {
        Self {
            job: Job::default(),
            lane: Lane::Keeper,
            message: self.message.clone(),
            progress: None,
            reply: Rc::default(),
            ..*self
        }
    }

    pub fn finish(self, answer: Answer) {
        let mut reply = self.reply.borrow_mut();
        reply.0 = Some(answer);
        reply.1.take().into_iter().for_each(Waker::wake);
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
    let needs_speed = request.task() == engine::Task::File;
    let task = Task {
        job: job.clone(),
        lane,
        message,
        progress,
        needs_speed,
        binds: matches!(request, Request::Begin { .. }),
        crashes: 0,
        reply: reply.clone(),
    };
    super::submit(task);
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

/// As [`call_with`], for a request that is answered with a [`Response::Detail`].
pub async fn detail<T: DeserializeOwned>(
    job: &Job,
    request: Request,
    payload: JsValue,
    progress: Option<Rc<dyn Fn(f64)>>,
) -> Result<T, Failure> {
    let detail = match call_with(job, Lane::Asked, request, payload, progress).await?.0 {
        Response::Detail(text) => serde_json::from_str(&text).ok(),
        _ => None,
    };
    detail.ok_or(Failure::Broken("The calculation gave an answer that cannot be read."))
}
