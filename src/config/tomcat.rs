//! A connector of Tomcat 10.1.

use super::{limits::Limits, text::Text};

/// The defaults that a policy may run into.
const MAX_CONNECTIONS: usize = 8192;
const MIN_SPARE_THREADS: usize = 10;

pub fn write(Limits { servers, waiting_places, .. }: Limits, text: &mut Text) {
    let mut attributes = format!("maxThreads=\"{servers}\"");
    if servers < MIN_SPARE_THREADS {
        attributes += &format!(" minSpareThreads=\"{servers}\"");
    }
    match waiting_places {
        Some(places) => {
            text.comment(0, "The rest get a closed connection, not a status. acceptCount is no such limit: it counts only past maxConnections.");
            text.comment(0, "The connector has maxQueueSize from Tomcat 10.1.25 on, and logs a stack trace for each refusal.");
            attributes += &format!(" maxQueueSize=\"{places}\"");
        }
        None => {
            text.comment(0, "The queue is then bounded only by maxConnections and acceptCount.")
        }
    }
    let held = servers + waiting_places.unwrap_or_default();
    if held >= MAX_CONNECTIONS {
        text.comment(0, "maxConnections must leave room for all who are served or wait, and for idle connections.");
        attributes += &format!(" maxConnections=\"{}\"", held + MAX_CONNECTIONS);
    }
    text.comment(
        0,
        "A connector with a shared Executor ignores its own threads and queue: set them there.",
    );
    text.line(0, &format!("<Connector port=\"8080\" protocol=\"HTTP/1.1\" {attributes} />"));
}
