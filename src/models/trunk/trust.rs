//! Which simulations are worth running, and which of their figures can be trusted.

use super::{
    parameters::{Class, FULL_LOAD, Policy, Trunk},
    simulator::LARGEST_BACKLOG,
    totals::{BUSY_MESSAGES, CUT_HORIZONS, CUTS, SHORTENED, delay_counter},
    warm_up::{self, LONGEST_WARM_UP},
};
use crate::{
    distribution::Distribution,
    input::{Error, Result},
    queueing::passes::PassOrder,
    report::{
        ALL, Form, Metric, Note,
        Quantity::Delay,
        Remedy,
        format::{list, significant},
    },
    simulation::{Conclusion, Length, Run},
};

/// Packets in one replication.
const MOST_PACKETS: f64 = 5e9;
/// A delay that is expected to rest on fewer messages that find the link busy is not trusted.
const FEWEST_MESSAGES: f64 = 100.0;
/// Access lines, over all classes.
const MOST_LINES: f64 = 4e6;
/// Byte times without a quiet moment, past which the clock no longer tells one byte from the next.
const LONGEST_STRETCH: f64 = 1e14;

pub fn check_work(trunk: &Trunk, policy: &Policy, run: &Run) -> Result<()> {
    let refuse = |path: &str, cause: &str, amount: f64, unit: &str, limit: f64| {
        if amount <= limit {
            return Ok(());
        }
        let amount = significant(amount, 3, true);
        let limit = significant(limit, 3, true);
        Err(Error::at(
            path,
            format!("{cause} {amount} {unit}, but the limit for a simulation is {limit}"),
        ))
    };
    let sum = |of: &dyn Fn(&Class) -> f64| trunk.classes.iter().map(of).sum::<f64>();
    refuse("classes", "have", sum(&|class| class.lines.into()), "lines in all", MOST_LINES)?;

    let horizon = warm_up::given(trunk, run) + trunk.horizon(run);
    // The clock restarts when all lines are silent, which is rare once several send at a time.
    let longest = trunk.classes.iter().map(|class| class.mean_length * class.byte_spacing.max(1.0));
    let longest = longest.fold(0.0, f64::max);
    let stretch = longest + horizon.min(longest * sum(&Class::busy_lines).exp());
    refuse(
        "classes",
        "keep their lines sending for about",
        stretch,
        "byte times on end",
        LONGEST_STRETCH,
    )?;

    // A slow line may need a packet for every byte.
    let packets = |class: &Class| match class.byte_spacing > 1.0 && policy.order.takes_turns() {
        true => class.mean_length,
        false => policy.schedule.finish(class.mean_length).0,
    };
    let packets = horizon * sum(&|class| class.rate * packets(class));
    refuse("simulation.arrivals", "asks for up to", packets, "packets a replication", MOST_PACKETS)
}

pub fn conclude<'a>(trunk: &'a Trunk, policy: &Policy, conclusion: &mut Conclusion<'a, '_>) {
    let warm_up = warm_up::needed(trunk);
    if warm_up > warm_up::given(trunk, &conclusion.run) {
        let arrivals = 1.01 * warm_up * trunk.rate() / LONGEST_WARM_UP;
        conclusion.want(Length { warm_up: 0.0, arrivals });
        let text = "The run is too short for the slow lines to deliver their longest messages, so the intervals are marked doubtful.";
        conclusion.doubt(|_, _| true, Note::new(text).with_remedy(Remedy::arrivals(arrivals)));
    }
    check_heavy_tails(trunk, policy, conclusion);
    if !conclusion.rows.wants_any(Delay) {
        return;
    }
    let pool = conclusion.pool;
    let cuts = pool.counter(CUTS);
    let replications = f64::from(pool.replications());
    // A backlog that grows steadily holds three times as much delay in the second half as in the first.
    let can_overload = most_utilization(trunk, policy) >= FULL_LOAD;
    let grows = |class: usize| {
        let [first, second] = [0, 1].map(|half| pool.counter(&delay_counter(class, half)));
        can_overload
            && 2.0 * cuts > replications
            && second > 2.0 * first
            && second > pool.counter(CUT_HORIZONS)
    };
    let any_grows = (0..trunk.classes.len()).any(grows);
    let all_grow = policy.order == PassOrder::Fifo
        && (any_grows || trunk.load() + trunk.overhead_load(policy) >= FULL_LOAD);
    let classes = trunk.classes.iter().enumerate().filter(|&(class, _)| all_grow || grows(class));
    let mut growing: Vec<&str> = classes.map(|(_, class)| class.name.as_str()).collect();

    if pool.counter(SHORTENED) > 0.0 {
        let limit = significant(LARGEST_BACKLOG as f64, 3, true);
        conclusion.rows.note(format!(
            "Replications were shortened, so that no more than {limit} messages wait at once."
        ));
    }
    if growing.is_empty() && cuts > 0.0 {
        let text = format!(
            "{cuts} of {replications} replications never found the link idle, and were cut off at twice their length. It is close to saturation."
        );
        conclusion.rows.note(Note::new(text).with_topic("cut off"));
    }
    if growing.is_empty() {
        // However long the run should be, it measures what the paper measures, so its figures stay.
        let relaxation_time =
            relaxation_time(trunk, conclusion).min(conclusion.run.settings.arrivals as f64 / 2.0);
        conclusion.check_length(relaxation_time, |_, metric| metric.quantity == Delay);
        conclusion.check_length_for_tails(relaxation_time);
        check_rare_classes(trunk, conclusion);
        if trunk.load() < FULL_LOAD {
            return;
        }
    }
    let whose = match growing.len() {
        count if count == 0 || count == trunk.classes.len() => String::new(),
        _ => format!(" of {}", list(&growing)),
    };
    let cut = if cuts > 0.0 {
        format!(" {cuts} of {replications} replications were cut off.")
    } else {
        String::new()
    };
    growing.push(ALL);
    growing.iter().for_each(|name| conclusion.rows.unbounded(name, Delay, &[Form::Mean]));
    conclusion.omit_growing(
        move |class, metric| metric.quantity == Delay && growing.contains(&class),
        Note::new(format!("The link is overloaded, so the delay{whose} grows without limit.{cut}"))
            .with_topic(format!("overloaded{whose}")),
    );
}

/// An upper bound on the share of the link that the traffic needs. Below 1, no backlog can grow for ever.
fn most_utilization(trunk: &Trunk, policy: &Policy) -> f64 {
    let passes = policy.schedule.listed();
    let in_turns = policy.order.takes_turns();
    let is_slow = |class: &Class| in_turns && class.byte_spacing > 1.0;
    // Messages that share packets save overhead, unless that moves them on to dearer passes.
    let is_plain = !in_turns || (passes.len() == 1 && !trunk.classes.iter().any(is_slow));
    if is_plain && policy.framing.is_none() {
        return trunk.load() + trunk.overhead_load(policy);
    }
    let smallest = passes.iter().map(|pass| pass.quantum).fold(f64::INFINITY, f64::min);
    let dearest = passes.iter().map(|pass| pass.overhead).fold(0.0, f64::max);
    let trailer = policy.framing.map_or(0.0, |framing| framing.trailer);
    let packets = |class: &Class| match is_slow(class) {
        true => class.mean_length,
        false => 1.0 + (class.mean_length - 1.0) / smallest,
    };
    let packet_rate: f64 = trunk.classes.iter().map(|class| class.rate * packets(class)).sum();
    trunk.load() + packet_rate * (dearest + trailer)
}

fn messages(conclusion: &Conclusion) -> f64 {
    conclusion.run.settings.arrivals as f64 * f64::from(conclusion.pool.replications())
}

fn check_rare_classes<'a>(trunk: &'a Trunk, conclusion: &mut Conclusion<'a, '_>) {
    for class in &trunk.classes {
        let delayed = messages(conclusion) * class.rate / trunk.rate() * trunk.load().min(1.0);
        if conclusion.rows.wants_class(&class.name) && delayed < FEWEST_MESSAGES {
            let arrivals =
                conclusion.run.settings.arrivals as f64 * 1.01 * FEWEST_MESSAGES / delayed;
            conclusion.want(Length { warm_up: 0.0, arrivals });
            conclusion.doubt(
                move |name, _| name == class.name,
                Note::new(format!("Hardly any message of {} found the link busy in this run, so its intervals are marked doubtful.", class.name)).with_remedy(Remedy::more_arrivals()),
            );
        }
    }
}

/// One at a time, a message waits out the longest of any class. In turns, its delay goes with its own length.
fn check_heavy_tails<'a>(trunk: &'a Trunk, policy: &Policy, conclusion: &mut Conclusion<'a, '_>) {
    let messages = messages(conclusion);
    let in_turns = policy.order.takes_turns();
    let pooled = Distribution::mixture(trunk.classes.iter().map(|class| (class.rate, &class.size)));
    if pooled.mean() == 0.0 {
        return;
    }
    conclusion.check_heavy_tail(&pooled, messages, move |class, metric: Metric| match in_turns {
        false => metric.form.residual_order(),
        true if class == ALL => metric.form.moment_order(),
        true => 1,
    });
    for class in trunk.classes.iter().filter(|class| in_turns && class.size.mean() > 0.0) {
        conclusion.check_heavy_tail(
            &class.size,
            messages * class.rate / trunk.rate(),
            move |name, metric| i32::from(name == class.name) * metric.form.moment_order(),
        );
    }
}

/// About how many messages it takes the trunk to forget its state. No formula knows where frames and
/// slow lines saturate it, so this goes by the busy period in which a typical message found itself.
fn relaxation_time(trunk: &Trunk, conclusion: &Conclusion) -> f64 {
    let [messages, squares] = BUSY_MESSAGES.map(|name| conclusion.pool.counter(name));
    let sum = |of: fn(&Class) -> f64| trunk.classes.iter().map(of).sum::<f64>();
    // 1 + cv² of a length: the messages that it takes to see the long ones.
    let spread =
        sum(|class| class.rate * class.size.moment(2)) * trunk.rate() / trunk.load().powi(2);
    squares / messages.max(1.0) + spread
}
