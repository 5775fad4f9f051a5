//! Which simulated figures have no steady state, and which cannot be trusted.

use super::{
    breakers::check_breakers,
    design::Design,
    simulator::counter,
    solve::note_assumptions,
    time_scales::{Seen, TimeScales, standard_stall},
};
use crate::{
    queueing::{
        arrivals::Demand,
        discipline::{Discipline, Order},
        experiment::{
            is_of_shock,
            trust::{check_retry_reserve, check_settled, has_notable_retries, is_steady},
        },
        processor::Sharing,
    },
    report::{ALL, Form, Metric, Quantity::*, format::list},
    simulation::Conclusion,
};

/// A service with fewer visits than this is judged apart, so that it casts no doubt on the others.
const NOTABLE_VISITS: f64 = 0.02;

pub fn conclude<'a>(design: &'a Design, conclusion: &mut Conclusion<'a, '_>) {
    note_assumptions(design, conclusion.rows);
    let experiment = design.experiment();
    experiment.conclude_shock(standard_stall(design), conclusion);
    if conclude_halt(design, conclusion) {
        return;
    }
    experiment.explain_duration(conclusion);
    conclude_incident(design, conclusion);
    if conclusion.pool.counter(counter::REQUESTS) == 0.0 {
        return;
    }
    let users = design.demand.users().map_or(usize::MAX, |users| users.count);
    conclusion.can_wait =
        design.visited().any(|(_, service)| service.can_wait() && users > service.servers);
    let seen: Vec<Seen> =
        (0..design.services.len()).map(|index| Seen::new(conclusion.pool, index)).collect();
    let bounded = design.bounded();
    let grows: Vec<bool> = (seen.iter().enumerate())
        .map(|(index, seen)| {
            design.can_grow(index, &bounded) && grows(design, index, seen, conclusion)
        })
        .collect();
    if grows.contains(&true) {
        conclude_growing(design, &grows, conclusion);
    }
    conclude_settling(design, &seen, &grows, conclusion);
    doubt_heavy_tails(design, conclusion);
}

fn names(design: &Design, chosen: impl Fn(usize) -> bool) -> Vec<&str> {
    let services = design.visited().filter(|(index, _)| chosen(*index));
    services.map(|(_, service)| service.name.as_str()).collect()
}

/// The figures of the requests that start during a burst or a passing fault.
fn conclude_incident(design: &Design, conclusion: &mut Conclusion) {
    if design.shock().is_none() {
        return;
    }
    let is_of_requests =
        |metric: Metric| matches!(metric.quantity, SuccessFraction | Sojourn | ResponseLevel);
    if Metric::all().any(|metric| is_of_requests(metric) && conclusion.rows.wants(metric)) {
        conclusion.rows.note("Successes and response times are of the requests that start during the burst or fault, followed to their end.");
    }
    conclusion.observations = conclusion.pool.mean(counter::INCIDENT_REQUESTS).max(1.0);
    if conclusion.pool.counter(counter::UNFINISHED) > 0.0 {
        conclusion.doubt(move |_, metric| is_of_requests(metric), "Some requests of the burst or fault had not ended long after the run. They count as failures and have no response time, so those figures are marked doubtful.");
    }
}

/// Tells whether any replication ended early.
fn conclude_halt(design: &Design, conclusion: &mut Conclusion) -> bool {
    let pool = conclusion.pool;
    let note = if pool.counter(counter::CROWDED) > 0.0 {
        let grew = names(design, |index| {
            pool.counter(&counter::of(counter::LONG_AT_THE_END, index)) > 0.0
        });
        let cause = format!(" The queue of {} kept growing.", list(&grew));
        let cause = if grew.is_empty() { "" } else { &cause };
        format!(
            "The run ended once two million jobs were present, so its figures are left out.{cause}"
        )
    } else if pool.counter(counter::ENDLESS) > 0.0 {
        "The run ended because retries multiplied its jobs several hundred times, so its figures are left out.".to_owned()
    } else {
        return false;
    };
    let has_grown = |index| pool.counter(&counter::of(counter::LONG_AT_THE_END, index)) > 0.0;
    if (0..design.services.len())
        .any(|index| has_grown(index) && design.services[index].queue.is_unlimited())
    {
        let is_of_requests =
            |metric: Metric| matches!(metric.quantity, Sojourn | SuccessFraction | ResponseLevel);
        conclusion.omit_growing(
            move |class, metric| class == ALL && is_of_requests(metric),
            note.clone(),
        );
    }
    conclusion.omit(is_steady, note);
    true
}

/// Whether a queue that nothing keeps short grows without limit.
fn grows(design: &Design, index: usize, seen: &Seen, conclusion: &Conclusion) -> bool {
    let service = &design.services[index];
    let pool = conclusion.pool;
    let is_open = design.demand.users().is_none();
    let grew = pool.counter(&counter::of(counter::GREW, index));
    let load = design.sure_load_of(index);
    let gets_its_visits = load * seen.visits >= 0.995 * design.visits[index];
    if is_open && load >= 1.0 && gets_its_visits && !(service.cancels && design.can_abandon()) {
        return true;
    }
    // Retries can tip one replication and spare the next. Without them a queue grows in all or in none.
    let can_snowball = design.has_retries() && design.has_deadlines();
    let may_be_overloaded = load >= 1.0
        || service.blocks()
        || !service.faults.is_empty()
        || service.autoscale.is_some()
        || design.made_calls().any(|call| call.attempts() > 1 || call.hedge.is_some());
    may_be_overloaded
        && (grew >= f64::from(pool.replications()) / 2.0 || (can_snowball && grew > 0.0))
}

fn conclude_growing<'a>(design: &'a Design, grows: &[bool], conclusion: &mut Conclusion<'a, '_>) {
    // Newest first never gets to the jobs that pile up, so those that it serves have a steady wait.
    let is_stuck =
        |index: usize| grows[index] && design.services[index].queue.usual_order() == Order::Oldest;
    let reaches = design.reaching(is_stuck);
    let growing = names(design, |index| grows[index]);
    let stuck = names(design, is_stuck);
    let callers = names(design, |index| reaches[index]);
    // Behind a blind balancer, a slow replica's queue can grow while the others keep up.
    let is_uneven = |index: usize| {
        let service = &design.services[index];
        let pooled_load = design.load_of(index) * service.capacity() / service.pooled_capacity();
        design.load_of(index) >= 1.0 && pooled_load < 1.0
    };
    let stuck_ones = || (0..grows.len()).filter(|&index| is_stuck(index));
    let is_overloaded =
        stuck_ones().any(|index| design.sure_load_of(index) >= 1.0 && !is_uneven(index));
    let loses_a_part = design.has_deadlines() && stuck_ones().all(is_uneven);
    // What still gets through depends on when a collapse came. Under plain overload it tends to a limit,
    // which is 0 if callers give up.
    let keeps_successes =
        stuck.is_empty() || loses_a_part || (design.has_retries() && !is_overloaded);
    let keeps_goodput = keeps_successes || !design.has_deadlines();
    let note = format!(
        "The queue of {} grows without limit, so the figures that depend on it are left out.",
        list(&growing)
    );
    let has_stuck = !stuck.is_empty();
    let depends = move |class: &str, metric: Metric| match metric.quantity {
        Wait | ResidenceMean => stuck.contains(&class),
        Sojourn => callers.contains(&class) || (class == ALL && has_stuck),
        UnthrottledSojourn => has_stuck,
        QueueLengthTimeline => class == ALL || growing.contains(&class),
        SuccessFraction | ResponseLevel => !keeps_successes,
        Goodput | GoodputTimeline => !keeps_goodput,
        _ => false,
    };
    conclusion.omit_growing(depends, note);
    let is_critical =
        (0..grows.len()).any(|index| grows[index] && design.sure_load_of(index) == 1.0);
    if is_critical || (has_stuck && design.has_deadlines()) {
        conclusion.doubt(is_steady, "The other figures depend on how long the queue has grown, so their intervals are marked doubtful.");
    }
}

/// The queues that have a steady state, which the run may be too short to reach.
fn conclude_settling<'a>(
    design: &'a Design,
    seen: &[Seen],
    grows: &[bool],
    conclusion: &mut Conclusion<'a, '_>,
) {
    let pool = conclusion.pool;
    let [requests, time] = [counter::REQUESTS, counter::TIME].map(|name| pool.counter(name));
    let rate = if time > 0.0 { requests / time } else { design.request_rate() };
    let is_rare = |index: usize| seen[index].visits < NOTABLE_VISITS;
    let scales_of = |rare: bool| {
        (design.visited().filter(|(index, _)| !grows[*index] && is_rare(*index) == rare))
            .map(|(index, _)| TimeScales::new(design, index, &seen[index]))
            .fold(TimeScales::default(), TimeScales::max)
    };
    let [usual, rare] = [false, true].map(scales_of);
    let of_traffic = match &design.demand {
        Demand::Open { traffic, .. } => rate * traffic.process.relaxation_time(),
        Demand::Closed(users) => users.count as f64,
    };
    let relaxation = usual.relaxation.max(of_traffic);
    conclusion.check_length(relaxation, is_steady);
    conclusion.check_length_for_tails(relaxation);
    if rare.relaxation > relaxation {
        let names = names(design, is_rare);
        conclusion.check_length(rare.relaxation, move |class, _| names.contains(&class));
    }

    let backoff = if has_notable_retries(pool) { design.backoff_time() } else { 0.0 };
    let needs = [
        (usual.settling, "the queues have filled"),
        (rate * design.starting_time(), "the longest jobs have built up"),
        (rate * design.scaling_time(), "the fleets have found their size"),
        (rate * backoff, "the retries have built up"),
    ];
    if let Some((needed, what)) = needs.into_iter().max_by(|a, b| a.0.total_cmp(&b.0)) {
        conclusion.check_warm_up(needed, what, is_steady);
    }

    check_retry_reserve(conclusion);
    check_breakers(design, rate, conclusion);
    if !grows.contains(&true) {
        let queues =
            design.visited().map(|(index, own)| (index, format!("the queue of {}", own.name)));
        check_settled(&queues.collect::<Vec<_>>(), conclusion);
    }
}

fn doubt_heavy_tails<'a>(design: &'a Design, conclusion: &mut Conclusion<'a, '_>) {
    for (index, service) in design.visited() {
        // A job waits for the rest of another's work, whose moments are one order higher.
        let is_one_loop =
            service.cpu.is_some_and(|cpu| cpu.sharing == Sharing::InTurn { cores: 1 });
        let waits_it_out = (service.servers == 1 || is_one_loop)
            && service.queue.discipline.longest_wait().is_none()
            && !service.queue.discipline.pushes_out();
        let reaches = design.reaching(|other| other == index);
        let callers = names(design, |other| reaches[other]);
        let is_cut_short =
            design.made_calls().all(|call| call.to.service != index || call.deadline().is_some());
        let order_of = move |class: &str, metric: Metric| {
            let is_own = class == service.name;
            let order = match metric.form {
                _ if is_of_shock(metric) || !(class == ALL || callers.contains(&class)) => {
                    return 0;
                }
                Form::Mean | Form::Sd | Form::Moment => metric.form.moment_order(),
                Form::Plain | Form::Quantile | Form::Exceeds | Form::Probability | Form::Level => {
                    return 1;
                }
            };
            match metric.quantity {
                Wait if is_own && waits_it_out => order + 1,
                Sojourn | UnthrottledSojourn if is_own || !is_cut_short => {
                    order + i32::from(waits_it_out)
                }
                _ => 1,
            }
        };
        let draws = conclusion.pool.counter(&counter::of(counter::STARTED, index));
        conclusion.check_heavy_tail(&service.work, draws, order_of);
    }
}
