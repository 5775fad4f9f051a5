//! The engine in a web worker. A message is a pair: a request or response as JSON, and its attachment.
//! A request may have a list of attachments instead.

use std::{cell::RefCell, ops::Range};

use js_sys::{Array, Uint8Array};
use serde::de::DeserializeOwned;
use wasm_bindgen::{JsCast, JsValue, closure::Closure};
use web_sys::{Blob, DedicatedWorkerGlobalScope, FileReaderSync, MessageEvent};

use super::{Host, Progress, Response, reader, respond};
use crate::input::{Error, Result};

fn scope() -> DedicatedWorkerGlobalScope {
    js_sys::global().unchecked_into()
}

fn post(response: &Response, attachment: Option<Uint8Array>) {
    let text = JsValue::from(serde_json::to_string(response).unwrap_or_default());
    let _ = match attachment {
        Some(bytes) => scope()
            .post_message_with_transfer(&Array::of2(&text, &bytes), &Array::of1(&bytes.buffer())),
        None => scope().post_message(&Array::of1(&text)),
    };
}

/// One request being answered.
struct Exchange {
    /// Each a `Uint8Array` or a `Blob`.
    incoming: Vec<JsValue>,
    outgoing: RefCell<Option<Uint8Array>>,
}

impl Host for Exchange {
    fn now(&self) -> f64 {
        js_sys::Date::now()
    }

    fn progress(&self, progress: Progress) {
        post(&Response::Progress(progress), None);
    }

    fn attachment_lengths(&self) -> Vec<u64> {
        let length = |attachment: &JsValue| match attachment.dyn_ref::<Blob>() {
            Some(blob) => blob.size() as u64,
            None => attachment.dyn_ref::<Uint8Array>().map_or(0, |bytes| bytes.length().into()),
        };
        self.incoming.iter().map(length).collect()
    }

    fn attachment(&self, index: usize, Range { start, end }: Range<u64>) -> Result<Vec<u8>> {
        let attachment = &self.incoming[index];
        let Some(blob) = attachment.dyn_ref::<Blob>() else {
            return Ok(Uint8Array::new(attachment).subarray(start as u32, end as u32).to_vec());
        };
        let slice = blob.slice_with_f64_and_f64(start as f64, end as f64);
        let buffer = slice.and_then(|slice| FileReaderSync::new()?.read_as_array_buffer(&slice));
        buffer
            .map(|buffer| Uint8Array::new(&buffer).to_vec())
            .map_err(|_| Error::new("the file cannot be read; it may have changed or moved"))
    }

    fn attach(&self, bytes: &[u8]) {
        self.outgoing.replace(Some(bytes.into()));
    }
}

/// Computes for the page for as long as the worker lives.
pub fn serve_figures() {
    serve(respond);
}

/// Reads files for the page for as long as the worker lives.
pub fn serve_files() {
    serve(reader::respond);
}

fn serve<R: DeserializeOwned + 'static>(answer: fn(R, &dyn Host) -> Result<Response>) {
    console_error_panic_hook::set_once();
    let handler = Closure::<dyn FnMut(MessageEvent)>::new(move |event: MessageEvent| {
        let message = Array::from(&event.data());
        let incoming = Array::of1(&message.get(1)).flat(1).to_vec();
        let exchange = Exchange { incoming, outgoing: RefCell::default() };
        let response = serde_json::from_str(&message.get(0).as_string().unwrap_or_default())
            .map_err(|error| Error::new(format!("the worker cannot read its request: {error}")))
            .and_then(|request| answer(request, &exchange));
        post(&response.unwrap_or_else(Response::Refused), exchange.outgoing.take());
    });
    scope().set_onmessage(Some(handler.into_js_value().unchecked_ref()));
    post(&Response::Ready, None);
}
