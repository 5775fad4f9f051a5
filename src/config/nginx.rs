//! An upstream of nginx 1.22, which has no queue.

use super::{limits::Limits, text::Text};

pub fn write(Limits { servers, .. }: Limits, text: &mut Text) {
    text.comment(0, "The rest get status 502. Put this in the http block, and use it with proxy_pass http://app.");
    text.line(0, "upstream app {");
    text.comment(1, "Without a zone, each worker process would have a limit of its own.");
    text.line(1, "zone app 64k;");
    text.comment(1, &format!("Put in your server's address. With several servers, their limits must add up to {servers}."));
    text.line(1, &format!("server 127.0.0.1:8080 max_conns={servers};"));
    text.line(0, "}");
    text.comment(0, "Without this, a client that leaves frees its slot while the server still works, so the limit fails once clients time out. It may go in the location instead.");
    text.line(0, "proxy_ignore_client_abort on;");
    text.comment(
        0,
        "proxy_read_timeout frees a slot in the same way, so keep it above the slowest response.",
    );
}
