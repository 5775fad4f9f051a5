//! Plays the rules slot by slot while there is work, and jumps over the slots in which nothing happens.

use rand::RngExt;
use rand_distr::Exp1;

use super::parameters::{CLASS_NAMES, HIGH, NORMAL, Regime, Slotted, TIMES};
use crate::{
    distribution::{CountSampler, Random},
    report::{ALL, FOLLOWED_COUNTS, Quantity},
    simulation::{Fate, Measures, Observer, Pause, Run, Tally, Trace},
};

/// Counts the replications that ended before all their measured messages had left.
pub const UNFINISHED: &str = "unfinished";
/// The jobs that a slot of service counts as in a run's budget.
const EVENTS_PER_SLOT: f64 = 1.5;
/// Where a sleep would take more vacations than about this, they are not drawn one by one.
pub const MOST_VACATIONS_DRAWN: f64 = 16.0;

struct Message {
    number: u64,
    arrival: u64,
    slots_served: u64,
}

/// One class: its source, its messages and their times.
struct Queue {
    batches: CountSampler,
    hazard: f64,
    feedback: f64,
    /// The slots up to and including the next one with arrivals.
    until_arrival: f64,
    present: u64,
    /// Those present whose times are measured. The rest are only counted, so overload takes no memory.
    followed: Vec<Message>,
    /// Messages numbered below this are followed when they arrive.
    follow_below: u64,
    arrival_stream: Random,
    service_stream: Random,
    times: [Tally; 2],
}

impl Queue {
    fn draw_gap(&mut self) {
        self.until_arrival = if self.hazard == 0.0 {
            f64::INFINITY
        } else {
            (self.arrival_stream.sample::<f64, _>(Exp1) / self.hazard).floor() + 1.0
        };
    }
}

/// The slots begun with each queue length, and then with any longer.
#[derive(Clone)]
struct Lengths([f64; FOLLOWED_COUNTS + 1]);

impl Default for Lengths {
    fn default() -> Self {
        Self([0.0; _])
    }
}

/// Slots counted by what happened in them.
#[derive(Clone, Default)]
struct Totals {
    busy: [f64; 2],
    close: f64,
    vacation: f64,
    sleeps: f64,
    /// For each class and for both.
    lengths: [Lengths; 3],
    length_sums: [f64; 3],
}

struct Simulator<O> {
    queues: [Queue; 2],
    close_times: CountSampler,
    vacations: CountSampler,
    /// Length-biased vacations, for when a sleep holds too many to draw.
    last_vacations: Option<CountSampler>,
    timer_stream: Random,
    order_stream: Random,
    /// Slots since `origin`. It starts again with each busy period, so that it stays exact.
    clock: u64,
    origin: f64,
    arrived: u64,
    totals: Totals,
    observer: O,
}

impl<O: Observer> Simulator<O> {
    fn new(model: &Slotted, run: &Run, observer: O) -> Self {
        let queues = [HIGH, NORMAL].map(|class| {
            let own = &model.classes[class];
            let mut queue = Queue {
                batches: own.arrivals.positive_sampler(),
                hazard: own.arrivals.hazard(),
                feedback: own.feedback,
                until_arrival: 0.0,
                present: 0,
                followed: Vec::new(),
                follow_below: 0,
                arrival_stream: run.stream(class as u32),
                service_stream: run.stream(2 + class as u32),
                times: [run.tally(), run.tally()],
            };
            queue.draw_gap();
            queue
        });
        let sleeps_long = model.hazard() * model.vacation.mean() * MOST_VACATIONS_DRAWN < 1.0;
        Self {
            queues,
            close_times: model.close_time.sampler(),
            vacations: model.vacation.sampler(),
            last_vacations: sleeps_long.then(|| model.vacation.length_biased_sampler()),
            timer_stream: run.stream(4),
            order_stream: run.stream(5),
            clock: 0,
            origin: 0.0,
            arrived: 0,
            totals: Totals::default(),
            observer,
        }
    }

    fn now(&self) -> f64 {
        self.origin + self.clock as f64
    }

    fn until_arrival(&self) -> f64 {
        self.queues[HIGH].until_arrival.min(self.queues[NORMAL].until_arrival)
    }

    /// Counts `slots` slots that begin with the present queues.
    fn hold(&mut self, slots: f64) {
        let [high, normal] = [HIGH, NORMAL].map(|class| self.queues[class].present);
        for (which, length) in [high, normal, high.saturating_add(normal)].into_iter().enumerate() {
            self.totals.lengths[which].0[length.min(FOLLOWED_COUNTS as u64) as usize] += slots;
            self.totals.length_sums[which] += slots * length as f64;
        }
    }

    /// Ends `slots` slots, of which only the last may have arrivals.
    fn admit(&mut self, slots: f64) {
        let now = self.now();
        for (class, queue) in self.queues.iter_mut().enumerate() {
            queue.until_arrival -= slots;
            if queue.until_arrival > 0.0 {
                continue;
            }
            let batch = queue.batches.sample(&mut queue.arrival_stream);
            let arrived = self.arrived.saturating_add(batch);
            for number in self.arrived..arrived.min(queue.follow_below) {
                queue.followed.push(Message { number, arrival: self.clock, slots_served: 0 });
                self.observer.arrive(number, class, now);
            }
            queue.present = queue.present.saturating_add(batch);
            self.arrived = arrived;
            queue.draw_gap();
        }
    }

    /// Runs to the end of the next slot of service.
    fn step(&mut self) {
        if self.queues.iter().all(|queue| queue.present == 0) {
            self.idle();
        }
        self.hold(1.0);
        self.clock += 1;
        let now = self.now();
        let class = if self.queues[HIGH].present > 0 { HIGH } else { NORMAL };
        self.totals.busy[class] += 1.0;
        let queue = &mut self.queues[class];
        let leaves =
            queue.feedback == 0.0 || queue.service_stream.random::<f64>() >= queue.feedback;
        let drawn =
            if queue.present == 1 { 0 } else { self.order_stream.random_range(0..queue.present) };
        if drawn < queue.followed.len() as u64 {
            let message = &mut queue.followed[drawn as usize];
            message.slots_served += 1;
            self.observer.serve(message.number, now - 1.0, now);
            if leaves {
                let message = queue.followed.swap_remove(drawn as usize);
                let sojourn = self.clock - message.arrival;
                queue.times[0].record((sojourn - message.slots_served) as f64);
                queue.times[1].record(sojourn as f64);
                self.observer.leave(message.number, now, Fate::Served);
            }
        }
        queue.present -= u64::from(leaves);
        self.admit(1.0);
    }

    /// Runs from an empty system to the start of the next service.
    fn idle(&mut self) {
        let start = self.now();
        let gap = self.until_arrival();
        let timer = self.close_times.sample(&mut self.timer_stream) as f64;
        self.hold(gap);
        self.totals.close += gap.min(timer);
        (self.origin, self.clock) = (start + gap, 0);
        self.admit(gap);
        if gap <= timer {
            return;
        }
        let mut left = self.vacation_left(gap - timer);
        self.totals.sleeps += 1.0;
        self.totals.vacation += gap - timer + left as f64;
        while left > 0 {
            let slots = left.min(self.until_arrival() as u64);
            self.hold(slots as f64);
            self.clock += slots;
            left -= slots;
            self.admit(slots as f64);
        }
        self.observer.pause(Pause::Asleep, start + timer, self.now());
    }

    /// The slots left of the vacation under way when a sleep's first arrival comes, `asleep` slots in.
    fn vacation_left(&mut self, asleep: f64) -> u64 {
        let random = &mut self.timer_stream;
        let Some(last_vacations) = &self.last_vacations else {
            let mut end = 0;
            while end < asleep as u64 {
                end += self.vacations.sample(random);
            }
            return end - asleep as u64;
        };
        // Any slot of any vacation may bring the first arrival, provided that none of the slots before
        // it in that vacation did. The empty vacations before it bear on nothing that follows.
        let hazard = self.queues[HIGH].hazard + self.queues[NORMAL].hazard;
        loop {
            let length = last_vacations.sample(random);
            let before = random.random_range(0..length);
            if random.sample::<f64, _>(Exp1) >= hazard * before as f64 {
                return length - before - 1;
            }
        }
    }

    /// Takes steps until `arrivals` more messages have arrived, and at least one.
    fn run_for(&mut self, arrivals: u64) {
        self.arrived = 0;
        self.step();
        while self.arrived < arrivals {
            self.step();
        }
    }

    /// Takes at most `steps` steps to see the followed messages leave, and says whether they did.
    fn drain(&mut self, mut steps: u64) -> bool {
        self.queues.iter_mut().for_each(|queue| queue.follow_below = 0);
        while self.queues.iter().any(|queue| !queue.followed.is_empty()) {
            if steps == 0 {
                return false;
            }
            self.step();
            steps -= 1;
        }
        true
    }
}

pub fn replicate(model: &Slotted, run: &Run) -> Measures {
    let mut simulator = Simulator::new(model, run, ());
    simulator.run_for(run.settings.warm_up());
    simulator.totals = Totals::default();
    for class in [HIGH, NORMAL].into_iter().filter(|&class| model.regime(class) == Regime::Stable) {
        simulator.queues[class].follow_below = u64::MAX;
    }
    simulator.run_for(run.settings.arrivals);
    let totals = simulator.totals.clone();
    let busy = totals.busy[HIGH] + totals.busy[NORMAL];
    let finished = simulator.drain(3 * busy as u64 + 2_000_000);

    let mut measures = Measures::default();
    measures.count(UNFINISHED, f64::from(!finished));
    let length = run.settings.length();
    measures.work(EVENTS_PER_SLOT * busy * (1.0 + length.warm_up / length.arrivals));
    let slots = busy + totals.close + totals.vacation;
    let [high, normal] = simulator.queues.map(|queue| queue.times);
    let mut both = high.clone();
    both.iter_mut().zip(&normal).for_each(|(tally, other)| tally.merge(other));
    let groups = [
        (CLASS_NAMES[HIGH], model.regime(HIGH), totals.busy[HIGH], high),
        (CLASS_NAMES[NORMAL], model.regime(NORMAL), totals.busy[NORMAL], normal),
        (ALL, model.overall_regime(), busy, both),
    ];
    for (which, (name, regime, busy, times)) in groups.into_iter().enumerate() {
        if regime == Regime::Stable {
            measures.share(name, Quantity::Utilization, None, busy, slots);
            TIMES.iter().zip(&times).for_each(|(&time, tally)| measures.time(name, time, tally));
        } else {
            measures.ratio(name, Quantity::Utilization, None, busy, slots);
        }
        if regime <= Regime::Stable {
            measures.ratio(name, Quantity::QueueLength, None, totals.length_sums[which], slots);
        }
        if regime == Regime::Stable {
            let held = &totals.lengths[which].0[..FOLLOWED_COUNTS];
            measures.occupancy(name, Quantity::QueueLength, held, slots);
        }
    }
    let idles = model.overall_regime() == Regime::Stable;
    for (quantity, total, possible) in [
        (Quantity::CloseFraction, totals.close, idles && model.close_time.mean() > 0.0),
        (Quantity::VacationFraction, totals.vacation, idles),
        (Quantity::VacationPeriodRate, totals.sleeps, idles),
    ] {
        if possible {
            measures.share(ALL, quantity, None, total, slots);
        } else {
            measures.ratio(ALL, quantity, None, total, slots);
        }
    }
    measures
}

pub fn trace(model: &Slotted, run: &Run) -> Trace {
    let mut simulator = Simulator::new(model, run, Trace::default());
    simulator.queues.iter_mut().for_each(|queue| queue.follow_below = Trace::JOBS as u64);
    simulator.run_for(Trace::JOBS as u64);
    simulator.drain(10_000);
    simulator.observer
}
