//! Whole distributions when first passes have priority (Doshi and Rege 1985). FIFO is the case in which
//! a job's whole service is its first pass.

mod pass_laws;
mod robin;
mod stages;
mod stretched;

use std::cell::OnceCell;

pub use stages::put_priority;
use stretched::{StretchedLaw, stretched_moments};

use super::class_rows::put_unbounded;
use crate::{
    math::moments::{BINOMIALS, Moments, of_sum},
    queueing::{
        classes::is_stable,
        first_wait::{
            lengths::Lengths,
            refine::put_distribution,
            wait::{SojournLaw, WaitLaw},
        },
        passes::Table,
    },
    report::{
        ALL, Form,
        Method::{self, Exact},
        Quantity::{self, *},
        Rows,
    },
};

/// The queue in which first passes wait. Its loads are stable.
struct FirstQueue<'a> {
    table: &'a Table<'a>,
    /// The arrival rate times the moments of a first pass, and the like sum over later passes.
    first: Moments,
    later: Moments,
    /// `None` under FIFO.
    thinning: Option<f64>,
    laws: OnceCell<[Lengths; 2]>,
}

impl<'a> FirstQueue<'a> {
    fn new(table: &'a Table<'a>, thinning: Option<f64>) -> Self {
        let (first, later) = thinning.map_or((table.jobs, [0.0; 5]), |thinning| {
            (table.passes[0], table.later_passes(thinning))
        });
        Self { table, first, later, thinning, laws: OnceCell::new() }
    }

    /// The laws of first and of later passes.
    fn laws(&self) -> &[Lengths; 2] {
        self.laws.get_or_init(|| match self.thinning {
            Some(thinning) => {
                [pass_laws::first_pass(self.table), pass_laws::later_passes(self.table, thinning)]
            }
            None => [pass_laws::service(self.table, None), Lengths::new(Vec::new(), Vec::new())],
        })
    }

    /// The first three moments of the wait, from equation (16).
    fn wait_moments(&self) -> Moments {
        let mut wait = [1.0, 0.0, 0.0, 0.0, 0.0];
        for n in 1..=3 {
            let queued: f64 = (1..=n)
                .map(|k| BINOMIALS[n][k] * self.first[k + 1] * wait[n - k] / (k + 1) as f64)
                .sum();
            wait[n] = (queued + self.later[n + 1] / (n + 1) as f64) / (1.0 - self.first[1]);
        }
        wait
    }

    /// Writes all but the means of the first wait, and of the times of the classes that wait only once.
    /// A class is given by its number, and all jobs by `None`.
    fn put_times(&self, classes: &[Option<usize>], rows: &mut Rows) {
        let table = self.table;
        let wait = self.wait_moments();
        let name =
            |class: Option<usize>| class.map_or(ALL, |class| &table.traffic.classes[class].name);
        let first_wait = self.thinning.map(|_| (ALL, FirstWait));
        let waits: Vec<_> = first_wait
            .into_iter()
            .chain(classes.iter().map(|&class| (name(class), Wait)))
            .collect();
        for &(class, quantity) in &waits {
            put_spread(rows, class, quantity, &wait, variance(&wait), Exact);
        }
        for &class in classes {
            let (service, [service_variance, overhead_variance]) = service_of(table, class);
            rows.put(
                name(class),
                Delay.of(Form::Sd),
                (variance(&wait) + overhead_variance).sqrt(),
                Exact,
            );
            put_spread(
                rows,
                name(class),
                Sojourn,
                &of_sum(&wait, &service),
                variance(&wait) + service_variance,
                Exact,
            );
        }

        if !waits.iter().any(|wait| rows.wants_distribution(wait.1))
            && !rows.wants_distribution(Sojourn)
        {
            return;
        }
        let ([first, later], loads) = (self.laws(), [self.first[1], table.utilization().min(1.0)]);
        let law = WaitLaw::new(table.jobs[0], first, later, loads, wait[1]);
        put_distribution(rows, &waits, &law, Exact);
        for &class in classes {
            if rows.wants_distribution(Sojourn) && rows.wants_class(name(class)) {
                let own = class.map(|_| pass_laws::service(table, class));
                let sojourn = SojournLaw::new(&law, own.as_ref().unwrap_or(first));
                put_distribution(rows, &[(name(class), Sojourn)], &sojourn, Exact);
            }
        }
    }
}

fn variance(moments: &Moments) -> f64 {
    (moments[2] - moments[1] * moments[1]).max(0.0)
}

/// The moments of the service time of a class or of all jobs, and the variances of that and of the overhead.
fn service_of(table: &Table, class: Option<usize>) -> (Moments, [f64; 2]) {
    let classes = &table.classes;
    if let Some(own) = class.map(|class| &classes[class]) {
        return (own.service, [own.service_variance, own.overhead_variance]);
    }
    let variances = [
        table.traffic.pooled_variance(|i| (classes[i].service[1], classes[i].service_variance)),
        table.traffic.pooled_variance(|i| (classes[i].overhead_mean, classes[i].overhead_variance)),
    ];
    (table.jobs.map(|moment| moment / table.jobs[0]), variances)
}

fn put_spread(
    rows: &mut Rows,
    class: &str,
    quantity: Quantity,
    moments: &Moments,
    variance: f64,
    method: Method,
) {
    rows.put(class, quantity.of(Form::Sd), variance.sqrt(), method);
    for k in [2, 3] {
        rows.put_at(class, quantity.of(Form::Moment), Some(k as f64), moments[k], method);
    }
}

/// The mean and the spread of a busy period or a cycle.
fn put_stretched_moments(rows: &mut Rows, quantity: Quantity, moments: &Moments, method: Method) {
    rows.put(ALL, quantity, moments[1], method);
    put_spread(rows, ALL, quantity, moments, variance(moments), method);
}

fn put_stretched_law(rows: &mut Rows, quantity: Quantity, law: &StretchedLaw, method: Method) {
    put_distribution(rows, &[(ALL, quantity)], law, method);
    if law.smeared.get() {
        rows.note(format!(
            "The {} takes some exact values that the grid cannot hold, so its tail is smoothed over about a thousandth of the time around each of them.",
            quantity.about().label
        ));
    }
}

fn put_busy_period(table: &Table, rows: &mut Rows) {
    if !is_stable(table.utilization()) {
        return rows.unbounded(ALL, BusyPeriod, &[Form::Mean]);
    }
    let moments = stretched_moments(&service_of(table, None).0, &table.jobs);
    put_stretched_moments(rows, BusyPeriod, &moments, Exact);
    if rows.wants_distribution(BusyPeriod) && rows.wants_class(ALL) {
        let service = pass_laws::service(table, None);
        let law = StretchedLaw::new(table.jobs[0], &service, &service, None, moments[1]);
        put_stretched_law(rows, BusyPeriod, &law, Exact);
    }
}

/// Writes the rows of FIFO other than the means of its classes.
pub fn put_fifo(table: &Table, rows: &mut Rows) {
    if is_stable(table.utilization()) {
        let classes: Vec<_> = (0..table.classes.len()).map(Some).chain([None]).collect();
        FirstQueue::new(table, None).put_times(&classes, rows);
    } else {
        put_unbounded(table, rows, &[Wait, Delay, Sojourn].map(|time| (time.of(Form::Sd), None)));
    }
    put_busy_period(table, rows);
}
