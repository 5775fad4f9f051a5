//! Servers with no waiting places. Erlang's B formula holds for any service times (Sevastyanov 1957).

use super::{
    Overload,
    erlang::{erlang_b, truncated_poisson},
    rates::{write_level, write_rates},
};
use crate::{
    distribution::Distribution,
    report::{ALL, Method, Quantity, Rows, TimeLaw},
};

impl TimeLaw for Distribution {
    fn moment(&self, k: i32) -> Option<f64> {
        Some(self.moment(k))
    }

    fn variance(&self) -> Option<f64> {
        Some(self.variance())
    }

    fn tail(&self, t: f64) -> Option<f64> {
        Some(self.tail(t))
    }

    fn quantile(&self, p: f64) -> Option<f64> {
        Some(self.tail_inverse(1.0 - p))
    }
}

pub fn write(model: &Overload, rows: &mut Rows) {
    let offered = model.load() * model.servers as f64;
    // One step of the recursion gives 1 − B without cancelling.
    let servers = model.servers as f64;
    let served = servers / (servers + offered * erlang_b(model.servers - 1, offered));
    let answered_within = |time: f64| {
        let Some(deadline) = model.deadline() else { return 1.0 - model.service.tail(time) };
        let edges = deadline.atoms().iter().take(200).map(|atom| atom.value);
        let breaks: Vec<f64> =
            edges.chain([time].into_iter().filter(|time| time.is_finite())).collect();
        let in_time =
            |service: f64| if service <= time { deadline.tail(service.next_down()) } else { 0.0 };
        model.service.expect(in_time, &breaks)
    };
    if model.limit.is_some() && rows.wants(Quantity::Goodput) {
        let in_time = if model.deadline().is_some() { answered_within(f64::INFINITY) } else { 1.0 };
        rows.put(ALL, Quantity::Goodput, model.arrival_rate * served * in_time, Method::Exact);
    }
    write_rates(model, served, rows);
    rows.time(ALL, Quantity::Wait, &Distribution::constant(0.0), Method::Exact);
    rows.time(ALL, Quantity::Sojourn, &model.service, Method::Exact);
    write_level(Quantity::ServiceLevel, |_| served, rows);
    write_level(Quantity::ResponseLevel, |time| served * answered_within(time), rows);
    rows.put(ALL, Quantity::QueueLength, offered * served, Method::Exact);
    rows.put(ALL, Quantity::BacklogMean, 0.0, Method::Exact);
    rows.likely_probabilities(
        ALL,
        Quantity::QueueLength,
        truncated_poisson(model.servers, offered),
        Method::Exact,
    );
}
