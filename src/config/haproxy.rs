//! A backend of HAProxy 2.6.

use std::ops::RangeInclusive;

use super::{limits::Limits, text::Text};

/// In milliseconds. A timeout of 0 means that there is none.
pub const TIMEOUTS: RangeInclusive<f64> = 0.5..=24.0 * 86_400e3;

pub fn write(Limits { servers, waiting_places, timeout }: Limits, text: &mut Text) {
    text.line(0, "backend app");
    text.line(1, "mode http");
    if waiting_places != Some(0) {
        text.comment(
            1,
            "Without \"timeout queue\", a request would leave the queue after \"timeout connect\".",
        );
        let time =
            timeout.map_or("24d".to_owned(), |milliseconds| format!("{}ms", milliseconds.round()));
        text.line(1, &format!("timeout queue {time}"));
    }
    if let Some(places) = waiting_places {
        text.comment(
            1,
            "A server's \"maxqueue\" is no limit: it sends the excess to other servers. \"queue\" counts the whole backend.",
        );
        // Within a backend, its connections include the request that asks.
        let is_full = if places == 0 {
            format!("be_conn gt {servers}")
        } else {
            format!("queue ge {places}")
        };
        text.line(1, &format!("http-request deny deny_status 503 if {{ {is_full} }}"));
    }
    text.comment(1, "With \"option abortonclose\", a client that leaves frees its slot while the server still works.");
    text.line(1, "no option abortonclose");
    text.comment(
        1,
        "\"timeout server\" frees a slot in the same way, so keep it above the slowest response.",
    );
    text.comment(1, &format!("Put in your server's address. With several servers, their limits must add up to {servers}."));
    text.line(1, &format!("server app1 127.0.0.1:8080 maxconn {servers}"));
}
