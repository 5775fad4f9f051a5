//! A backend of HAProxy 2.6.

use std::ops::RangeInclusive;

use super::{
    limits::{Backend, Limits},
    text::Text,
};
use crate::queueing::balancer::Balancer;

/// In milliseconds. A timeout of 0 means that there is none.
pub const TIMEOUTS: RangeInclusive<f64> = 0.5..=24.0 * 86_400e3;

/// The most servers that `roundrobin` takes.
const MOST_IN_ROUND_ROBIN: usize = 4095;

/// The `balance` that is nearest to a `balancer`. It is never `random`, which queues a request whose
/// server is full although others are free.
pub fn algorithm(balancer: Balancer, replicas: usize) -> &'static str {
    match balancer.is_blind() {
        true if replicas > MOST_IN_ROUND_ROBIN => "static-rr",
        true => "roundrobin",
        false => "leastconn",
    }
}

pub fn write(
    Limits { servers, waiting_places, timeout }: Limits,
    backend: &Backend,
    text: &mut Text,
) {
    let Backend { name, replicas, .. } = backend;
    let of_all = |each: usize| each as u64 * *replicas as u64;
    text.line(0, &format!("backend {name}"));
    text.line(1, "mode http");
    if let Some(balancer) = backend.choice() {
        text.line(1, &format!("balance {}", algorithm(balancer, *replicas)));
    }
    if waiting_places != Some(0) {
        text.comment(
            1,
            "Without \"timeout queue\", a request would leave the queue after \"timeout connect\".",
        );
        let time =
            timeout.map_or("24d".to_owned(), |milliseconds| format!("{}ms", milliseconds.round()));
        text.line(1, &format!("timeout queue {time}"));
    } else if *replicas > 1 {
        text.comment(
            1,
            "While a replica is down, the rule below lets its share wait. This turns them away.",
        );
        text.line(1, "timeout queue 1ms");
    }
    if let Some(places) = waiting_places {
        text.comment(
            1,
            "A server's \"maxqueue\" is no limit: it sends the excess to other servers. \"queue\" counts the whole backend.",
        );
        // Within a backend, its connections include the request that asks.
        let is_full = if places == 0 {
            format!("be_conn gt {}", of_all(servers))
        } else {
            format!("queue ge {}", of_all(places))
        };
        text.line(1, &format!("http-request deny deny_status 503 if {{ {is_full} }}"));
    }
    text.comment(1, "With \"option abortonclose\", a client that leaves frees its slot while the server still works.");
    text.line(1, "no option abortonclose");
    text.comment(
        1,
        "\"timeout server\" frees a slot in the same way, so keep it above the slowest response.",
    );
    text.comment(1, &backend.advice(servers));
    // The model's balancer passes over a replica that is out.
    let check = if *replicas > 1 { " check" } else { "" };
    for (number, address) in (1..).zip(backend.addresses()) {
        text.line(1, &format!("server {name}{number} {address} maxconn {servers}{check}"));
    }
}
