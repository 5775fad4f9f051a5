//! Which simulated figures have no steady state, which cannot be trusted, and how long a run they need.

use super::{
    Simulator,
    regime::{CUT, FEWEST_EVENTS},
};
use crate::{
    models::time_sharing::{
        orders::{Rank, Rule},
        policy::Policy,
    },
    queueing::passes::PassOrder,
    report::{ALL, Metric, Note, Quantity::*, Remedy},
    simulation::{Conclusion, Length},
};

/// Whose jobs a job may have to wait out to their end, however long they are.
#[derive(Clone, Copy, PartialEq)]
enum Blockers {
    Nobody,
    /// Its own class and those listed before it.
    ClassesAhead,
    Everyone,
}

fn is_queueing(_: &str, metric: Metric) -> bool {
    !matches!(metric.quantity, Service | Utilization | PriorityUtilization)
}

fn is_time_in_system(metric: Metric) -> bool {
    matches!(metric.quantity, Wait | Delay | Sojourn)
}

impl<'a> Simulator<'a> {
    pub fn conclude(self, conclusion: &mut Conclusion<'a, '_>) {
        let stability = &self.regime.stability;
        if !stability.all {
            conclusion.omit_growing(
                move |class, metric| !self.has_steady_state(class, metric),
                stability.saturation_note.clone(),
            );
        }
        if conclusion.pool.counter(CUT) > 0.0 {
            conclusion.omit(
                |_, metric| metric.quantity != Service,
                "A rare, very long job outlasted the run or held up over a million others, so the simulation cannot measure the waits.",
            );
        } else if stability.some {
            self.check_settling(conclusion);
            self.check_rare_events(conclusion);
        }
        self.check_heavy_tails(conclusion);
    }

    /// Whether a figure of a saturated server has a steady state.
    fn has_steady_state(self, class: &str, metric: Metric) -> bool {
        let stability = &self.regime.stability;
        let mut classes = self.traffic.classes.iter().zip(&stability.classes);
        match metric.quantity {
            Service | Utilization | PriorityUtilization => true,
            FirstWait | PassWaitMean | PriorityQueueLength => stability.some,
            Wait | Delay | Sojourn => {
                class != ALL && classes.any(|(own, &stable)| stable && own.name == class)
            }
            _ => false,
        }
    }

    fn check_settling(self, conclusion: &mut Conclusion<'a, '_>) {
        let traffic = self.traffic;
        let stability = &self.regime.stability;
        conclusion.check_length(stability.relaxation_time, is_queueing);
        conclusion.check_length_for_tails(stability.relaxation_time);
        if stability.all {
            let longest = traffic.pooled_size(traffic.classes.len()).settling_time();
            let arrivals = traffic.rate() * longest / (1.0 - self.regime.utilization);
            conclusion.check_warm_up(arrivals, "the longest jobs have built up", is_queueing);
        }
    }

    fn check_rare_events(self, conclusion: &mut Conclusion<'a, '_>) {
        let traffic = self.traffic;
        let regime = self.regime;
        let replications = f64::from(conclusion.pool.replications());
        // Whether what happens to this share of the jobs is too rare, which asks for a longer run.
        let is_rare = |conclusion: &mut Conclusion, share: f64| {
            let needed = FEWEST_EVENTS / (share * replications);
            conclusion.want(Length { warm_up: 0.0, arrivals: needed });
            needed > conclusion.run.settings.arrivals as f64
        };
        if is_rare(conclusion, regime.utilization) {
            conclusion.doubt(
                is_queueing,
                Note::new(
                    "Hardly any job had to wait in this run, so the intervals are marked doubtful.",
                )
                .with_remedy(Remedy::more_arrivals()),
            );
        }
        for class in &traffic.classes {
            let share = class.rate / traffic.rate() * regime.utilization.min(1.0);
            if conclusion.rows.wants_class(&class.name) && is_rare(conclusion, share) {
                conclusion.doubt(
                    move |name, metric| name == class.name && is_queueing(name, metric),
                    Note::new(format!("Hardly any job of {} had to wait in this run, so its intervals are marked doubtful.", class.name)).with_remedy(Remedy::more_arrivals()),
                );
            }
        }
        let has_stages = matches!(
            self.policy,
            Policy::Sliced(slicing) if slicing.order == PassOrder::PriorityRoundRobin
        );
        let entering = regime.reaching.get(1).filter(|_| has_stages && regime.stability.all);
        if entering.is_some_and(|&share| is_rare(conclusion, share)) {
            conclusion.doubt(
                |_, metric| matches!(metric.quantity, RrQueueLength | RrSojournMean | Cycle),
                "Hardly any job needed a second pass in this run, so the round robin's intervals are marked doubtful.",
            );
        }
    }

    fn blockers(self) -> Blockers {
        match self.policy {
            Policy::Sliced(slicing) if slicing.order.takes_turns() => Blockers::Nobody,
            Policy::Sliced(_) => Blockers::Everyone,
            Policy::Unsliced(order) => match order.rule {
                Rule::Everyone | Rule::LeastAttained => Blockers::Nobody,
                Rule::Lowest { preemptive: false, .. } => Blockers::Everyone,
                Rule::Lowest { preemptive: true, rank: Rank::Class } => Blockers::ClassesAhead,
                Rule::Lowest { preemptive: true, rank: Rank::WorkLeft } => Blockers::Nobody,
            },
        }
    }

    /// A class's times rest on its own longest jobs, and on those that it may have to wait out.
    fn check_heavy_tails(self, conclusion: &mut Conclusion<'a, '_>) {
        let traffic = self.traffic;
        let blockers = self.blockers();
        let jobs =
            conclusion.run.settings.arrivals as f64 * f64::from(conclusion.pool.replications());
        let on_all_sizes = move |class: &str, metric: Metric| match metric.quantity {
            _ if is_time_in_system(metric) => match (blockers, class) {
                (Blockers::Everyone, _) | (Blockers::ClassesAhead, ALL) => {
                    metric.form.residual_order()
                }
                (Blockers::ClassesAhead, _) => 0,
                (Blockers::Nobody, ALL) => metric.form.moment_order(),
                (Blockers::Nobody, _) => 1,
            },
            Service | Utilization if class != ALL => 0,
            PriorityUtilization => 0,
            Service | BusyPeriod => metric.form.moment_order(),
            _ => 1,
        };
        conclusion.check_heavy_tail(
            &traffic.pooled_size(traffic.classes.len()),
            jobs,
            on_all_sizes,
        );

        let mut jobs_ahead = 0.0;
        for (index, class) in traffic.classes.iter().enumerate() {
            let own_jobs = jobs * class.rate / traffic.rate();
            conclusion.check_heavy_tail(&class.size, own_jobs, move |name, metric| {
                let is_own = match metric.quantity {
                    Wait | Delay => blockers != Blockers::Everyone,
                    _ => true,
                };
                i32::from(name == class.name && is_own) * metric.form.moment_order()
            });
            jobs_ahead += own_jobs;
            if blockers == Blockers::ClassesAhead {
                let sizes = traffic.pooled_size(index + 1);
                conclusion.check_heavy_tail(&sizes, jobs_ahead, move |name, metric| {
                    let waits = name == class.name && is_time_in_system(metric);
                    i32::from(waits) * metric.form.residual_order()
                });
            }
        }
    }
}
