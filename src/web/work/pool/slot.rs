//! One worker, and what it is doing.

use leptos::prelude::document;
use wasm_bindgen::{JsCast, closure::Closure};
use web_sys::{Event, MessageEvent, Worker};

use super::{Job, POOL, Task, with_pool};
use crate::engine::Response;

pub struct Running {
    pub worker: Worker,
    pub is_starter: bool,
    /// The job whose simulation it gathers.
    pub bound: Option<Job>,
    /// A message that is posted before the worker says that it is ready would be lost.
    pub ready: bool,
    pub task: Option<(Task, f64)>,
    _handler: Closure<dyn Fn(Event)>,
}

#[derive(Default)]
pub struct Slot(pub Option<Running>);

impl Slot {
    pub fn is_wasted(&self) -> bool {
        self.0
            .as_ref()
            .and_then(|running| running.task.as_ref())
            .is_some_and(|(task, _)| task.job.is_cancelled())
    }

    pub fn is_idle_starter(&self) -> bool {
        self.0.as_ref().is_some_and(|running| {
            running.is_starter
                && running.task.is_none()
                && running.bound.as_ref().is_none_or(Job::is_cancelled)
        })
    }

    pub fn stop(&mut self) -> Option<Task> {
        let running = self.0.take()?;
        running.worker.set_onmessage(None);
        running.worker.set_onerror(None);
        running.worker.terminate();
        running.task.map(|(task, _)| task)
    }
}

/// Starts the worker that tells the pool of itself as `index`.
pub fn start(index: usize, fast: bool) -> Option<Running> {
    let script =
        document().query_selector("meta[name=sojourn-worker]").ok()??.get_attribute("content")?;
    let worker =
        Worker::new(&if fast { script } else { script.replace("worker.js", "starter.js") }).ok()?;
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
    Some(Running {
        worker,
        is_starter: !fast,
        bound: None,
        ready: false,
        task: None,
        _handler: handler,
    })
}
