//! The page's own WebAssembly as a worker. It is slower than the worker's module, but it is there already.

use wasm_bindgen_futures::spawn_local;

use super::parts::{self, Loaded, NOT_LOADED};
use crate::{
    engine::{Request, Responder, Task, respond_to_edit, worker},
    input::Error,
    models::add_solver,
};

pub fn serve() {
    worker::serve_with(|request, exchange| {
        spawn_local(async move {
            let responder = load_for(&request).await.ok().flatten();
            let responder = responder.ok_or_else(|| Error::new(NOT_LOADED));
            exchange.reply(responder.and_then(|respond| respond(request, &exchange)));
        });
    });
}

/// Loads what a request needs. Reading files is left to the worker's module.
async fn load_for(request: &Request) -> Loaded<Option<Responder>> {
    if let Some(model) = request.model() {
        add_solver(parts::solver(model).await?);
    }
    Ok(match request.task() {
        Task::Edit => Some(respond_to_edit),
        Task::Study => Some(parts::studies().await?),
        Task::File => None,
    })
}
