//! An upstream of nginx 1.22, which has no queue.

use super::{
    limits::{Backend, Limits},
    text::Text,
};
use crate::queueing::balancer::Balancer;

/// The shared memory of an upstream, and what each further server adds, in kilobytes.
const LEAST_ZONE: usize = 64;
const ZONE_FOR_A_SERVER: usize = 2;

pub fn write(Limits { servers, .. }: Limits, backend: &Backend, text: &mut Text) {
    let Backend { name, replicas, .. } = backend;
    text.comment(0, &format!("The rest get status 502. Put this in the http block, and use it with proxy_pass http://{name}."));
    text.line(0, &format!("upstream {name} {{"));
    match backend.choice() {
        None | Some(Balancer::RoundRobin) => {}
        Some(Balancer::Random) => text.line(1, "random;"),
        Some(Balancer::LeastOfTwo) => text.line(1, "random two least_conn;"),
        Some(Balancer::LeastBusy) => text.line(1, "least_conn;"),
    }
    text.comment(1, "Without a zone, each worker process would have a limit of its own.");
    text.line(1, &format!("zone {name} {}k;", LEAST_ZONE + ZONE_FOR_A_SERVER * (replicas - 1)));
    text.comment(1, &backend.advice(servers));
    for address in backend.addresses() {
        text.line(1, &format!("server {address} max_conns={servers};"));
    }
    text.line(0, "}");
    text.comment(0, "Without this, a client that leaves frees its slot while the server still works, so the limit fails once clients time out. It may go in the location instead.");
    text.line(0, "proxy_ignore_client_abort on;");
    text.comment(
        0,
        "proxy_read_timeout frees a slot in the same way, so keep it above the slowest response.",
    );
}
