//! Which simulations are worth running, and which of their figures can be trusted.

use super::{
    means::{Shares, mean_wait},
    parameters::{CLASS_NAMES, Class, HIGH, LOAD_TOLERANCE, NORMAL, Regime, Slotted, TIMES},
    simulator::{MOST_VACATIONS_DRAWN, UNFINISHED},
    solve::put_unsteady,
};
use crate::{
    input::{Error, Result},
    report::{ALL, Form, Metric, Note, Quantity, Remedy, format::significant},
    simulation::{Conclusion, Length, Run},
};

/// Steps in one replication.
const MOST_STEPS: f64 = 5e9;
/// Messages that one batch or one vacation may bring.
const LARGEST_BACKLOG: f64 = 1e6;
/// Figures that are expected to rest on fewer slots with arrivals are not trusted.
const FEWEST_BATCHES: f64 = 1000.0;

pub fn check_work(model: &Slotted, run: &Run) -> Result<()> {
    let rounded = |x: f64| significant(x, 2, true);
    let refuse_backlog = |path: String, what: &str, messages: f64| {
        if messages <= LARGEST_BACKLOG {
            return Ok(());
        }
        let messages = rounded(messages);
        let limit = rounded(LARGEST_BACKLOG);
        Err(Error::at(
            path,
            format!(
                "{what} about {messages} messages at once, but the limit for a simulation is {limit}"
            ),
        ))
    };
    let mut backlog = 0.0;
    for (class, own) in model.classes.iter().enumerate() {
        if model.regime(class) == Regime::Stable {
            refuse_backlog(
                format!("{}.arrivals", CLASS_NAMES[class]),
                "can bring",
                own.arrivals.scale(),
            )?;
            backlog += own.arrivals.scale();
        }
    }
    // A vacation takes a step for each slot with arrivals.
    let while_asleep =
        model.vacation.scale() * model.classes.iter().map(|class| class.rate.min(1.0)).sum::<f64>();
    refuse_backlog("vacation".to_owned(), "can be long enough to gather", while_asleep)?;

    let hazard = model.hazard();
    let draws = (hazard * model.vacation.mean() * MOST_VACATIONS_DRAWN).min(1.0)
        / model.vacation.decay(hazard).1;
    let per_message = model.load().min(1.0) / model.rate() + draws;
    let steps =
        (1.1 * run.settings.arrivals as f64 + backlog + while_asleep) * per_message.max(1.0);
    if steps > MOST_STEPS {
        return Err(Error::at(
            "simulation.arrivals",
            format!(
                "is {}, which takes about {} steps a replication with this feedback and these vacations, but the limit is {}",
                run.settings.arrivals,
                rounded(steps),
                rounded(MOST_STEPS)
            ),
        ));
    }
    Ok(())
}

pub fn conclude(model: &Slotted, conclusion: &mut Conclusion) {
    let regimes = [model.regime(HIGH), model.regime(NORMAL), model.overall_regime()];
    for (name, regime) in CLASS_NAMES.into_iter().chain([ALL]).zip(regimes) {
        if regime > Regime::Stable {
            put_unsteady(name, regime, conclusion.rows);
        }
    }
    if conclusion.pool.counter(UNFINISHED) > 0.0 {
        let stuck = if regimes[NORMAL] == Regime::Stable { NORMAL } else { HIGH };
        conclusion.omit(
            move |class, metric| TIMES.contains(&metric.quantity) && (class == ALL || class == CLASS_NAMES[stuck]),
            Note::new("Some messages were still waiting long after the run had ended, so their class's times are left out.").with_remedy(Remedy::more_arrivals()),
        );
    }
    let arrivals = conclusion.run.settings.arrivals as f64;
    let is_high = |class: &str| class == CLASS_NAMES[HIGH];
    let needs_steady_state = |metric: Metric| metric.quantity != Quantity::Utilization;
    if regimes[HIGH] == Regime::Stable {
        conclusion.check_length(relaxation_time(model, HIGH, arrivals), move |class, metric| {
            is_high(class) && needs_steady_state(metric)
        });
    }
    // No run is long enough at a load of exactly 1, but its shares of time are still nearly right.
    let most = if regimes[2] == Regime::Stable { f64::INFINITY } else { arrivals / 2.0 };
    conclusion.check_length(
        relaxation_time(model, NORMAL, arrivals).min(most),
        move |class, metric| {
            // In overload the server's share, too, is right only once the queue has stopped emptying.
            let settles = needs_steady_state(metric) || regimes[2] != Regime::Stable;
            let silent = class == CLASS_NAMES[NORMAL] && regimes[NORMAL] == Regime::Silent;
            settles && !is_high(class) && !silent
        },
    );
    for class in [HIGH, NORMAL].into_iter().filter(|&class| regimes[class] != Regime::Silent) {
        check_batches(model, class, conclusion);
    }
    let shares = Shares::of(model);
    for class in [HIGH, NORMAL].into_iter().filter(|&class| regimes[class] == Regime::Stable) {
        // A vacation that is shorter than the usual wait adds little to it, however rare it is.
        if model.vacation.scale() > mean_wait(model, &shares, class) {
            check_vacations(model, &shares, class, conclusion);
        }
    }
    conclusion.can_wait = [HIGH, NORMAL]
        .into_iter()
        .any(|class| regimes[class] == Regime::Stable && mean_wait(model, &shares, class) > 0.0);
    let lowest_stable = if regimes[NORMAL] == Regime::Stable { NORMAL } else { HIGH };
    if regimes[lowest_stable] == Regime::Stable {
        conclusion.check_length_for_tails(relaxation_time(model, lowest_stable, arrivals));
        if TIMES.iter().any(|time| conclusion.rows.wants(time.of(Form::Quantile))) {
            conclusion.rows.note("Quantiles are whole slots, so their intervals hold the true value more often than stated.");
        }
    }
}

/// A class's figures rest on how many of its batches a run sees. Its largest hold up all but a higher class.
fn check_batches(model: &Slotted, class: usize, conclusion: &mut Conclusion) {
    let own = &model.classes[class];
    let name = CLASS_NAMES[class];
    let sizes = own.arrivals.roughly_when_positive();
    let arrivals = conclusion.run.settings.arrivals as f64;
    let messages = arrivals * f64::from(conclusion.pool.replications()) * own.rate / model.rate();
    let batches = messages / sizes.mean();
    if batches < FEWEST_BATCHES && conclusion.rows.wants_class(name) {
        conclusion
            .want(Length { warm_up: 0.0, arrivals: arrivals * 1.01 * FEWEST_BATCHES / batches });
        conclusion.doubt(
            move |class, _| class == name,
            Note::new(format!("Messages of {name} priority came too seldom in this run, so their intervals are marked doubtful.")).with_remedy(Remedy::more_arrivals()),
        );
    }
    conclusion.check_heavy_tail(&sizes, batches, move |whose, metric| match metric.quantity {
        _ if class == NORMAL && whose == CLASS_NAMES[HIGH] => 0,
        Quantity::Utilization => i32::from(whose == name || whose == ALL),
        _ => metric.form.residual_order(),
    });
}

/// A message waits out what is left of a vacation, and only those in which one arrives are seen.
fn check_vacations(model: &Slotted, shares: &Shares, class: usize, conclusion: &mut Conclusion) {
    let messages =
        conclusion.run.settings.arrivals as f64 * f64::from(conclusion.pool.replications());
    let interrupted = -(-model.hazard() * model.vacation.scale()).exp_m1();
    let seen = messages / model.rate() * shares.vacation_rate * interrupted;
    conclusion.check_heavy_tail(
        &model.vacation.roughly_when_positive(),
        seen,
        move |whose, metric| {
            i32::from(whose == CLASS_NAMES[class] || whose == ALL) * metric.form.residual_order()
        },
    );
}

/// About how many arrivals it takes a class, with the one above it, to forget its state.
fn relaxation_time(model: &Slotted, class: usize, arrivals: f64) -> f64 {
    let work_variance = |own: &Class| {
        (own.arrivals.variance() + own.rate * own.feedback) * own.mean_service().powi(2)
    };
    let variance: f64 = model.classes[..=class].iter().map(work_variance).sum();
    let load = model.load_through(class);
    let queueing = variance / (load * (1.0 - load).abs().max(LOAD_TOLERANCE)).powi(2);

    // Vacations count as far as they make the wait, and each is one observation, however many it delays.
    let shares = Shares::of(model);
    let residual = shares.residual_vacation(model);
    let vacation = &model.vacation;
    let waiting = if model.regime(class) == Regime::Stable { class } else { HIGH };
    let sleeping = if residual > 0.0 && model.regime(waiting) == Regime::Stable {
        let part = residual / (1.0 - load) / mean_wait(model, &shares, waiting);
        let unevenness = 1.0 + vacation.binomial_moment(4) / vacation.binomial_moment(2).powi(2);
        let between = unevenness * model.rate() / shares.vacation_rate;
        // Missing the vacations behind a small part of the wait is cause for doubt, not for omission.
        match part {
            0.1.. => part.min(1.0) * between,
            1e-3.. => (part * between).min(arrivals / 4.0),
            _ => 0.0,
        }
    } else {
        0.0
    };
    queueing * model.rate() + sleeping
}
