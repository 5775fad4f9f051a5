//! The trunk, from one packet to the next.
//!
//! Under `fifo` each message gets a channel of its own, which joins the list when the message is due
//! and keeps the trunk until it is empty.

use std::collections::VecDeque;

use super::{
    backlog::{Backlog, Message},
    parameters::{Hysteresis, Policy, Trunk},
    sources::Sources,
    totals::{SHORTENED, Totals},
};
use crate::{
    queueing::passes::PassOrder,
    simulation::{Calendar, Fate, Measures, Observer, Pause, Run},
};

/// The messages that a replication may hold at once. One that needs more is run again, shorter.
pub const LARGEST_BACKLOG: u64 = 2_000_000;
/// The jobs that a packet counts as in a run's budget: it has a line to start and stop, and lists to join.
const EVENTS_PER_PACKET: f64 = 2.0;
/// Past this the clock starts again at the next quiet moment, so that it keeps its fractions of a byte.
const LATE: f64 = 1e6;

/// How far apart two times near `time` may be and still count as equal.
fn tie(time: f64) -> f64 {
    1e-6 + 1e-15 * time
}

/// The frame that is open.
#[derive(Default)]
struct Frame {
    bytes: f64,
    has_priority: bool,
    /// The messages whose last byte it holds.
    completes: Vec<Message>,
}

struct Simulator<'a, O> {
    policy: &'a Policy,
    speed: f64,
    sources: Sources,
    backlog: Backlog,
    priority: VecDeque<u32>,
    robin: VecDeque<u32>,
    /// When each channel that is on no list, but in the middle of a message, joins one.
    rejoining: Calendar<u32>,
    frame: Frame,
    /// The clock, which reads 0 at `origin`.
    now: f64,
    origin: f64,
    /// On that clock: from when the run may stop, and when it is cut.
    horizon: f64,
    cutoff: f64,
    begun: u64,
    ended: u64,
    packets: u64,
    overflowed: bool,
    totals: Totals,
    observer: O,
}

/// One replication that lets `warm_up` byte times pass before it measures, and what watched it.
pub fn simulate<O: Observer + Default>(
    trunk: &Trunk,
    policy: &Policy,
    run: &Run,
    warm_up: f64,
) -> (Measures, O) {
    let planned = warm_up + trunk.horizon(run);
    let mut horizon = planned;
    loop {
        let mut simulator = Simulator::new(trunk, policy, run, horizon);
        let elapsed = simulator.run(warm_up * horizon / planned);
        if simulator.overflowed {
            horizon = 0.45 * (simulator.origin + simulator.sources.next_start()).min(2.0 * horizon);
            continue;
        }
        let mut measures = simulator.totals.measures(trunk, policy, run, elapsed);
        if simulator.now > simulator.cutoff {
            simulator.totals.count_cut(horizon, &mut measures);
        }
        measures.count(SHORTENED, f64::from(horizon < planned));
        measures.work(EVENTS_PER_PACKET * simulator.packets as f64);
        return (measures, simulator.observer);
    }
}

impl<'a, O: Observer + Default> Simulator<'a, O> {
    fn new(trunk: &Trunk, policy: &'a Policy, run: &Run, horizon: f64) -> Self {
        let lines = trunk.classes.iter().map(|class| class.lines as usize).sum();
        Self {
            policy,
            speed: trunk.speed,
            sources: Sources::new(trunk, run),
            backlog: Backlog::new(if policy.order.takes_turns() { lines } else { 0 }),
            priority: VecDeque::new(),
            robin: VecDeque::new(),
            rejoining: Calendar::default(),
            frame: Frame::default(),
            now: 0.0,
            origin: 0.0,
            horizon,
            cutoff: 2.0 * horizon,
            begun: 0,
            ended: 0,
            packets: 0,
            overflowed: false,
            totals: Totals::new(trunk, run),
            observer: O::default(),
        }
    }

    /// Runs until it may stop, or overflows. Returns the time that the totals of bytes cover.
    ///
    /// Measuring starts and ends when the link has nothing to send, so it takes in whole busy periods.
    fn run(&mut self, warm_up: f64) -> f64 {
        let mut at_cutoff = None;
        let mut begun_when_idle = 0;
        let mut opened = (warm_up == 0.0).then_some(0.0);
        while !self.overflowed {
            if self.now >= self.cutoff && at_cutoff.is_none() {
                at_cutoff = Some((self.totals.sent, self.origin + self.now));
            }
            if self.find_work() {
                self.send_packet();
                if self.begun > self.ended || self.now < self.horizon {
                    continue;
                }
            }
            let messages =
                (self.begun - std::mem::replace(&mut begun_when_idle, self.begun)) as f64;
            self.totals.busy_messages[0] += messages;
            self.totals.busy_messages[1] += messages * messages;
            let idle_until = self.now.max(self.next_start().min(self.rejoining.next_time()));
            if opened.is_none() && self.origin + idle_until >= warm_up && self.now < self.horizon {
                opened = Some(warm_up.max(self.origin + self.now));
                self.totals.forget_warm_up();
            }
            // A trace follows its messages to their ends.
            if idle_until >= self.horizon && (self.begun == self.ended || warm_up > 0.0) {
                break;
            }
            self.wait_for_work();
        }
        let elapsed = self.origin + self.now.max(self.horizon);
        let (sent, elapsed) = at_cutoff.unwrap_or((self.totals.sent, elapsed));
        self.totals.sent = sent;
        elapsed - opened.unwrap_or(0.0)
    }

    /// A time on the clock, in the scenario's unit.
    fn shown(&self, time: f64) -> f64 {
        (self.origin + time) / self.speed
    }

    fn next_start(&self) -> f64 {
        let start = self.sources.next_start();
        if start < self.cutoff { start } else { f64::INFINITY }
    }

    fn wait_for_work(&mut self) {
        if self.now.max(self.sources.next_start()) > LATE
            && self.begun == self.ended
            && let Some(shift) = self.sources.restart_clock()
        {
            self.origin += shift;
            self.horizon -= shift;
            self.cutoff -= shift;
        }
        self.now = self.next_start().min(self.rejoining.next_time());
        self.catch_up();
    }

    /// Lets everything happen, in order, that the lines do up to and including this instant.
    #[inline]
    fn catch_up(&mut self) {
        let until = self.now + tie(self.now);
        loop {
            let start = self.next_start();
            let rejoin = self.rejoining.next_time();
            if start > until && rejoin > until || self.overflowed {
                return;
            }
            if start < rejoin {
                self.begin_message();
            } else if let Some((_, channel)) = self.rejoining.pop() {
                self.join(channel);
            }
        }
    }

    fn begin_message(&mut self) {
        let arrival = self.sources.begin();
        self.observer.arrive(self.begun, arrival.class as usize, self.shown(arrival.start));
        let in_turns = self.policy.order.takes_turns();
        let channel = if in_turns { arrival.line } else { self.backlog.open_channel() };
        let was_empty = self.backlog.first(channel).is_none();
        self.backlog.push(channel, arrival, self.begun);
        self.begun += 1;
        self.overflowed = self.begun - self.ended >= LARGEST_BACKLOG;
        if !in_turns && arrival.due() > arrival.start {
            self.rejoining.schedule(arrival.due(), channel);
        } else if was_empty && !self.backlog.channels[channel as usize].listed {
            self.join(channel);
        }
    }

    fn join(&mut self, channel: u32) {
        let state = &mut self.backlog.channels[channel as usize];
        (state.listed, state.packets) = (true, 0);
        match self.policy.order {
            PassOrder::PriorityRoundRobin => self.priority.push_back(channel),
            PassOrder::Fifo | PassOrder::RoundRobin => self.robin.push_back(channel),
        }
    }

    fn leave_lists(&mut self, channel: u32) {
        self.backlog.channels[channel as usize].listed = false;
        if let Some(message) = self.backlog.first(channel) {
            self.rejoining.schedule(message.ready_at(), channel);
        }
    }

    fn has_byte(&mut self, channel: u32) -> bool {
        let until = self.now + tie(self.now);
        self.backlog.first(channel).is_some_and(|message| message.ready_at() <= until)
    }

    /// Whether there is anything to send. Robin heads with no byte ready lose their place on the way.
    #[inline]
    fn find_work(&mut self) -> bool {
        if !self.priority.is_empty() {
            return true;
        }
        while let Some(&head) = self.robin.front() {
            if self.policy.hysteresis == Hysteresis::Off || self.has_byte(head) {
                return true;
            }
            self.robin.pop_front();
            self.leave_lists(head);
        }
        false
    }

    fn send_packet(&mut self) {
        let is_priority = !self.priority.is_empty();
        let list = if is_priority { &mut self.priority } else { &mut self.robin };
        let Some(channel) = list.pop_front() else { return };
        let packets = &mut self.backlog.channels[channel as usize].packets;
        let pass = self.policy.schedule.pass(*packets as usize);
        *packets = packets.saturating_add(1);
        self.packets += 1;
        self.send_overhead(pass.overhead);
        let data = self.send_data(channel, pass.quantum);
        let sent = &mut self.totals.sent;
        sent.overhead += pass.overhead;
        sent.data += data;
        sent.priority_data += if is_priority { data } else { 0.0 };

        self.catch_up();
        let lingers = match self.policy.hysteresis {
            Hysteresis::Off => false,
            Hysteresis::Always => true,
            Hysteresis::FullPacket => !is_priority || data == pass.quantum,
        };
        let order = self.policy.order;
        match order {
            PassOrder::Fifo if self.backlog.first(channel).is_some() => {
                self.robin.push_front(channel)
            }
            PassOrder::Fifo => self.backlog.close_channel(channel),
            PassOrder::RoundRobin | PassOrder::PriorityRoundRobin => {
                if lingers || self.has_byte(channel) {
                    self.robin.push_back(channel);
                } else {
                    self.leave_lists(channel);
                }
            }
        }
        self.extend_frame(pass.overhead + data, is_priority);
    }

    fn send_overhead(&mut self, bytes: f64) {
        if bytes > 0.0 {
            self.observer.pause(
                Pause::Overhead,
                self.shown(self.now),
                self.shown(self.now + bytes),
            );
            self.now += bytes;
        }
    }

    /// Sends a channel's bytes for as long as one is ready, up to the `quantum`. Returns how many went.
    fn send_data(&mut self, channel: u32, quantum: f64) -> f64 {
        let mut data = 0.0;
        let in_turns = self.policy.order.takes_turns();
        while data < quantum {
            if self.backlog.first(channel).is_none() {
                self.catch_up();
            }
            let Some(message) = self.backlog.first(channel) else { break };
            let mut bytes = (message.arrival.length - message.sent).min(quantum - data);
            let lag = message.arrival.byte_spacing - 1.0;
            if in_turns && lag > 0.0 {
                // The trunk gains `lag` on a slow line with each byte, until it has used up the line's lead.
                let lead = self.now + tie(self.now) - message.ready_at();
                if lead < 0.0 {
                    break;
                }
                bytes = bytes.min(1.0 + (lead / lag) as i64 as f64);
            }
            message.sent += bytes;
            let message = *message;
            self.observer.serve(message.number, self.shown(self.now), self.shown(self.now + bytes));
            self.now += bytes;
            data += bytes;
            if message.sent >= message.arrival.length {
                self.backlog.remove_first(channel);
                match self.policy.framing {
                    Some(_) => self.frame.completes.push(message),
                    None => self.end_message(&message),
                }
            }
        }
        data
    }

    /// Counts a packet into the frame, and closes the frame if it should.
    fn extend_frame(&mut self, bytes: f64, is_priority: bool) {
        let Some(framing) = &self.policy.framing else { return };
        self.frame.bytes += bytes;
        self.frame.has_priority |= is_priority;
        let limit = if self.frame.has_priority { framing.priority_limit } else { framing.limit };
        let ends_priority = framing.sorted && self.frame.has_priority && self.priority.is_empty();
        if self.frame.bytes <= limit && !ends_priority && self.find_work() {
            return;
        }
        self.send_overhead(framing.trailer);
        self.totals.sent.trailers += framing.trailer;
        self.totals.sent.frames += 1.0;
        (self.frame.bytes, self.frame.has_priority) = (0.0, false);
        while let Some(message) = self.frame.completes.pop() {
            self.end_message(&message);
        }
        self.catch_up();
    }

    #[inline]
    fn end_message(&mut self, message: &Message) {
        let class = message.arrival.class as usize;
        let end = self.now;
        let ideal_end = message.arrival.due() + message.arrival.length;
        // A delay of whole bytes, 0 above all, must not pass a threshold through rounding.
        let delay = (end - ideal_end).max(0.0);
        let whole = (delay + 0.5) as i64 as f64;
        let delay = if (delay - whole).abs() <= tie(end) { whole } else { delay };
        self.totals.delays[class].record(delay / self.speed);
        let halves = &mut self.totals.delay_by_half[class];
        if end <= self.horizon {
            halves[0] += delay;
        } else {
            halves[0] += (self.horizon - ideal_end).max(0.0);
            halves[1] += (end.min(self.cutoff) - ideal_end.max(self.horizon)).max(0.0);
        }
        self.ended += 1;
        self.observer.leave(message.number, self.shown(end), Fate::Served);
    }
}
