//! The rows of any analysis that knows the law of the wait.

use super::law::{Sojourn, Wait};
use crate::{
    models::overload::{
        Overload,
        rates::{write_level, write_rates_at},
    },
    report::{ALL, Method, Quantity, Rows},
};

/// The mean time between completions while all servers are busy. Delays are solved in this unit.
pub fn time_unit(model: &Overload) -> f64 {
    model.service.mean() / model.servers as f64
}

pub struct Served<'a> {
    /// The rate of arrivals.
    pub rate: f64,
    /// The share of them that are served.
    pub share: f64,
    pub wait: Wait<'a>,
}

impl Served<'_> {
    /// The mean number waiting that these jobs make, by Little's law.
    pub fn backlog(&self) -> f64 {
        self.rate * self.share * self.wait.power(1)
    }

    pub fn write_rates(&self, model: &Overload, rows: &mut Rows) {
        if let Some(limit) = model.limit.as_ref().filter(|_| rows.wants(Quantity::Goodput)) {
            let in_time = Sojourn { wait: &self.wait, service: &model.service }.within(limit);
            rows.put(ALL, Quantity::Goodput, self.rate * self.share * in_time, Method::Exact);
        }
        write_rates_at(model, self.rate, self.share, rows);
    }

    pub fn write_times(&self, model: &Overload, rows: &mut Rows) {
        let sojourn = Sojourn { wait: &self.wait, service: &model.service };
        rows.time(ALL, Quantity::Wait, &self.wait, Method::Exact);
        rows.time(ALL, Quantity::Sojourn, &sojourn, Method::Exact);
        write_level(Quantity::ServiceLevel, |t| self.share * self.wait.at_most(t), rows);
        write_level(
            Quantity::ResponseLevel,
            |t| self.share * sojourn.answered_within(t, model.limit.as_ref()),
            rows,
        );
    }

    /// The mean numbers present and waiting, given the latter.
    pub fn write_lengths(&self, model: &Overload, backlog: f64, rows: &mut Rows) {
        let busy = self.rate * self.share * model.service.mean();
        rows.put(ALL, Quantity::QueueLength, backlog + busy, Method::Exact);
        rows.put(ALL, Quantity::BacklogMean, backlog, Method::Exact);
    }

    /// All of the above, where no job waits without being served.
    pub fn write(&self, model: &Overload, rows: &mut Rows) {
        self.write_rates(model, rows);
        self.write_times(model, rows);
        self.write_lengths(model, self.backlog(), rows);
    }
}
