//! Asking the workers for something.

use std::rc::Rc;

use futures::{channel::oneshot, future::try_join_all};
use leptos::prelude::*;
use serde::{Serialize, de::DeserializeOwned};
use wasm_bindgen::{JsCast, JsValue};
use web_sys::{Blob, File};

use super::pool::{Answer, Failure, Job, Listener, Task, submit};
use crate::{
    engine::{FileRequest, Progress, Request, Response},
    import::{ImportOptions, Imported},
    report::Report,
    scheduler::Lane,
};

const UNREADABLE: Failure = Failure::Broken("The calculation gave an answer that cannot be read.");

/// Has a worker answer a request, with bytes or a file that travel beside the request and the response.
pub async fn call_with(
    job: &Job,
    lane: Lane,
    request: impl Serialize,
    payload: JsValue,
    progress: Option<Listener>,
) -> Answer {
    let request = serde_json::to_string(&request).unwrap_or_default();
    let message = js_sys::Array::of2(&request.into(), &payload);
    let (reply, answer) = oneshot::channel();
    submit(Task { job: job.clone(), lane, message, progress, reply });
    answer.await.ok().filter(|_| !job.is_cancelled()).unwrap_or(Err(Failure::Cancelled))
}

pub async fn call(job: &Job, lane: Lane, request: Request) -> Result<Response, Failure> {
    Ok(call_with(job, lane, request, JsValue::UNDEFINED, None).await?.0)
}

/// For a request that is answered with a report.
pub async fn report(job: &Job, lane: Lane, request: Request) -> Result<Report, Failure> {
    if let Response::Report(report) = call(job, lane, request).await? {
        Ok(report.into())
    } else {
        Err(UNREADABLE)
    }
}

/// For a request that is answered with a [`Response::Detail`].
pub async fn detail<T: DeserializeOwned>(
    job: &Job,
    request: Request,
    progress: Option<Listener>,
) -> Result<T, Failure> {
    read_detail(call_with(job, Lane::Asked, request, JsValue::UNDEFINED, progress).await?.0)
}

/// Reads one file, or pasted text.
pub async fn read_file<T: DeserializeOwned>(
    job: &Job,
    file: Blob,
    request: FileRequest,
    share_read: RwSignal<f64>,
) -> Result<T, Failure> {
    read_files(job, &[file], request, share_read).await
}

/// The system that some files of traces show together. A trace may be spread over several of them.
pub async fn import_traces(
    job: &Job,
    files: &[Blob],
    options: ImportOptions,
    share_read: RwSignal<f64>,
) -> Result<Imported, Failure> {
    let name = |file: &Blob| file.dyn_ref::<File>().map(File::name).unwrap_or_default();
    let request = FileRequest::Import { options, names: files.iter().map(name).collect() };
    let draft = read_files(job, files, request, share_read).await?;
    detail(job, Request::CheckImport(draft), None).await
}

async fn read_files<T: DeserializeOwned>(
    job: &Job,
    files: &[Blob],
    request: FileRequest,
    share_read: RwSignal<f64>,
) -> Result<T, Failure> {
    let files: js_sys::Array = files.iter().collect();
    let progress = Rc::new(move |progress| {
        if let Progress::Read(share) = progress {
            share_read.set(share);
        }
    });
    read_detail(call_with(job, Lane::File, request, files.into(), Some(progress)).await?.0)
}

fn read_detail<T: DeserializeOwned>(response: Response) -> Result<T, Failure> {
    let Response::Detail(text) = response else { return Err(UNREADABLE) };
    serde_json::from_str(&text).map_err(|_| UNREADABLE)
}

/// Runs `count` copies of `worker` at once, until all have ended or one has failed.
pub async fn together<F: Future<Output = Result<(), Failure>>>(
    count: usize,
    worker: impl Fn() -> F,
) -> Result<(), Failure> {
    try_join_all((0..count).map(|_| worker())).await.map(drop)
}
