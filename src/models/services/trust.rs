//! Which simulated figures have no steady state, and which cannot be trusted.

use super::{
    design::Design,
    simulator::counter,
    time_scales::{Seen, TimeScales, is_affordable, standard_shock},
};
use crate::{
    queueing::{
        arrivals::Demand,
        discipline::{Discipline, Order},
        recovery,
    },
    report::{
        ALL, Form, Metric,
        Quantity::*,
        format::{list, significant},
    },
    simulation::Conclusion,
};

/// Retries matter to the warm-up once there are so many for each request.
const NOTABLE_RETRIES: f64 = 0.002;
/// Changes that are too small to matter: in jobs, and as a share of the mean number present.
const NOTABLE_DRIFT: f64 = 30.0;
const NOTABLE_SHIFT: f64 = 0.002;
/// A service with fewer visits than this is judged apart, so that it casts no doubt on the others.
const NOTABLE_VISITS: f64 = 0.02;
/// The fewest requests before a shock, in a replication, against which a recovery can be judged.
const FEWEST_BASELINE_REQUESTS: f64 = 20.0;

pub fn conclude<'a>(design: &'a Design, conclusion: &mut Conclusion<'a, '_>) {
    conclude_shock(design, conclusion);
    if conclude_halt(design, conclusion) {
        return;
    }
    if design.duration.is_some() && conclusion.run.settings.duration.is_none() {
        conclusion.rows.note("The run lasts three times as long as it takes the last burst or fault to end. Set simulation.duration for another length.");
    }
    if conclusion.pool.counter(counter::REQUESTS) == 0.0 {
        return;
    }
    let users = design.demand.users().map_or(usize::MAX, |users| users.count);
    conclusion.can_wait =
        design.visited().any(|(_, service)| service.can_wait() && users > service.servers);
    let seen: Vec<Seen> =
        (0..design.services.len()).map(|index| Seen::new(conclusion.pool, index)).collect();
    let grows: Vec<bool> = (seen.iter().enumerate())
        .map(|(index, seen)| grows(design, index, seen, conclusion))
        .collect();
    if grows.contains(&true) {
        conclude_growing(design, &grows, conclusion);
    }
    conclude_settling(design, &seen, &grows, conclusion);
    doubt_heavy_tails(design, conclusion);
}

fn is_of_shock(metric: Metric) -> bool {
    matches!(metric.quantity, CollapseFraction | RecoveryTime)
}

fn is_steady(_: &str, metric: Metric) -> bool {
    !is_of_shock(metric)
}

fn names(design: &Design, chosen: impl Fn(usize) -> bool) -> Vec<&str> {
    let services = design.visited().filter(|(index, _)| chosen(*index));
    services.map(|(_, service)| service.name.as_str()).collect()
}

fn conclude_shock(design: &Design, conclusion: &mut Conclusion) {
    if !conclusion.rows.wants(CollapseFraction) && !conclusion.rows.wants(RecoveryTime) {
        return;
    }
    let (pool, of_shock) = (conclusion.pool, |_: &str, metric| is_of_shock(metric));
    if let Some((shock, duration)) = design.shock().zip(design.duration) {
        let baseline = pool.counter(counter::BASELINE_REQUESTS) / f64::from(pool.replications());
        if shock.end >= duration {
            return conclusion.rows.note("The burst or fault lasts to the end of the run, so there is no recovery time. Raise simulation.duration.");
        } else if baseline < FEWEST_BASELINE_REQUESTS {
            return conclusion.omit(of_shock, "There is too little useful work before the burst or fault to judge a recovery against. Let it start later.");
        }
    } else if let Some(shock) = standard_shock(design) {
        let stall = significant(shock.stall, 3, true);
        if !is_affordable(&shock, design, &conclusion.run) {
            return conclusion.rows.note(format!("The chance of collapse is left out, because a stall of {stall} and its retries are too many jobs to simulate. Add a burst or a fault to test a shorter shock."));
        } else if pool.counter(counter::SHOCK_HALTED) > 0.0 {
            conclusion.doubt(of_shock, "Some replications had more jobs after the stall than the simulation keeps. They count as collapsed.");
        }
        conclusion.rows.note(format!("The chance of collapse and the recovery time are for a stall of all servers that lasts {stall}."));
    }
    recovery::conclude(conclusion);
}

/// Tells whether any replication ended early.
fn conclude_halt(design: &Design, conclusion: &mut Conclusion) -> bool {
    let pool = conclusion.pool;
    let note = if pool.counter(counter::CROWDED) > 0.0 {
        let grew = names(design, |index| pool.counter(&counter::of(counter::GREW, index)) > 0.0);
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
    conclusion.omit(is_steady, note);
    true
}

/// Whether a service's queue grows without limit.
fn grows(design: &Design, index: usize, seen: &Seen, conclusion: &Conclusion) -> bool {
    let (service, pool) = (&design.services[index], conclusion.pool);
    let is_open = design.demand.users().is_none();
    if !service.queue.is_unlimited() || !(is_open || design.can_abandon()) {
        return false;
    }
    let (grew, load) = (pool.counter(&counter::of(counter::GREW, index)), design.load_of(index));
    let gets_its_visits = load * seen.visits >= 0.995 * design.visits[index];
    if is_open && load >= 1.0 && gets_its_visits && !(service.cancels && design.can_abandon()) {
        return true;
    }
    // Retries can tip one replication and spare the next. Without them a queue grows in all or in none.
    let can_snowball = design.has_retries() && design.has_deadlines();
    let may_be_overloaded = load >= 1.0
        || service.blocks()
        || !service.faults.is_empty()
        || design.made_calls().any(|call| call.attempts() > 1 || call.hedge.is_some());
    may_be_overloaded
        && (grew >= f64::from(pool.replications()) / 2.0 || (can_snowball && grew > 0.0))
}

fn conclude_growing<'a>(design: &'a Design, grows: &[bool], conclusion: &mut Conclusion<'a, '_>) {
    // Newest first never gets to the jobs that pile up, so those that it serves have a steady wait.
    let is_stuck =
        |index: usize| grows[index] && design.services[index].queue.usual_order() == Order::Oldest;
    let reaches = design.reaching(is_stuck);
    let (growing, stuck) = (names(design, |index| grows[index]), names(design, is_stuck));
    let callers = names(design, |index| reaches[index]);
    let is_overloaded =
        (0..grows.len()).any(|index| is_stuck(index) && design.load_of(index) >= 1.0);
    // What still gets through depends on when a collapse came. Under plain overload it tends to a limit,
    // which is 0 if callers give up.
    let keeps_successes = stuck.is_empty() || (design.has_retries() && !is_overloaded);
    let keeps_goodput = keeps_successes || !design.has_deadlines();
    let note = format!(
        "The queue of {} grows without limit, so the figures that depend on it are left out.",
        list(&growing)
    );
    let has_stuck = !stuck.is_empty();
    let depends = move |class: &str, metric: Metric| match metric.quantity {
        Wait | ResidenceMean => stuck.contains(&class),
        Sojourn => callers.contains(&class) || (class == ALL && has_stuck),
        QueueLengthTimeline => class == ALL || growing.contains(&class),
        SuccessFraction | ResponseLevel => !keeps_successes,
        Goodput | GoodputTimeline => !keeps_goodput,
        _ => false,
    };
    conclusion.omit(depends, note);
    let is_critical = (0..grows.len()).any(|index| grows[index] && design.load_of(index) == 1.0);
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
    let (requests, time) = (pool.counter(counter::REQUESTS), pool.counter(counter::TIME));
    let rate = if time > 0.0 { requests / time } else { design.request_rate() };
    let is_rare = |index: usize| seen[index].visits < NOTABLE_VISITS;
    let scales_of = |rare: bool| {
        (design.visited().filter(|(index, _)| !grows[*index] && is_rare(*index) == rare))
            .map(|(index, _)| TimeScales::new(design, index, &seen[index]))
            .fold(TimeScales::default(), TimeScales::max)
    };
    let (usual, rare) = (scales_of(false), scales_of(true));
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

    let has_retries = pool.counter(counter::RETRIES) > NOTABLE_RETRIES * requests;
    let backoff = if has_retries { design.backoff_time() } else { 0.0 };
    let needs = [
        (usual.settling, "the queues have filled"),
        (rate * design.starting_time(), "the longest jobs have built up"),
        (rate * backoff, "the retries have built up"),
    ];
    if let Some((needed, what)) = needs.into_iter().max_by(|a, b| a.0.total_cmp(&b.0)) {
        conclusion.check_warm_up(needed, what, is_steady);
    }

    if grows.contains(&true) {
        return;
    }
    for (index, service) in design.visited() {
        let change = |name| conclusion.clear_change(&counter::of(name, index));
        let notable_shift = NOTABLE_SHIFT * seen[index].present;
        let evidence = if change(counter::DRIFT).is_some_and(|growth| growth > NOTABLE_DRIFT) {
            "was still growing when it ended"
        } else if change(counter::SHIFT).is_some_and(|shift| shift.abs() > notable_shift)
            // Few replications agree by chance, and the more often the more services there are.
            && f64::from(pool.replications()) >= (design.services.len() as f64).min(10.0)
        {
            "had not settled after the warm-up"
        } else {
            continue;
        };
        return conclusion
            .unsettled(&format!("the queue of {} {evidence}", service.name), is_steady);
    }
}

fn doubt_heavy_tails<'a>(design: &'a Design, conclusion: &mut Conclusion<'a, '_>) {
    for (index, service) in design.visited() {
        // A job waits for the rest of another's work, whose moments are one order higher.
        let waits_it_out = service.servers == 1
            && service.queue.discipline.longest_wait().is_none()
            && !service.queue.discipline.pushes_out();
        let reaches = design.reaching(|other| other == index);
        let callers = names(design, |other| reaches[other]);
        let is_cut_short =
            design.made_calls().all(|call| call.to != index || call.deadline().is_some());
        let order_of = move |class: &str, metric: Metric| {
            let is_own = class == service.name;
            let order = match metric.form {
                _ if is_of_shock(metric) || !(class == ALL || callers.contains(&class)) => {
                    return 0;
                }
                Form::Mean => 1,
                Form::Sd => 2,
                Form::Moment => 3,
                Form::Plain | Form::Quantile | Form::Exceeds | Form::Probability | Form::Level => {
                    return 1;
                }
            };
            match metric.quantity {
                Wait if is_own && waits_it_out => order + 1,
                Sojourn if is_own || !is_cut_short => order + i32::from(waits_it_out),
                _ => 1,
            }
        };
        let draws = conclusion.pool.counter(&counter::of(counter::STARTED, index));
        conclusion.check_heavy_tail(&service.work, draws, order_of);
    }
}
