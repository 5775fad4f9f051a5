//! Decides which of the page's workers takes which request. It knows no browser: the caller gives it the
//! time and carries out its orders.
//!
//! One worker, the keeper, takes what must be quick and gathers the replications of the simulation. One
//! reads files. The others take everything else. A worker that stays busy with work that nobody wants is
//! replaced, and one that stays idle is released. Out of view, the keeper computes alone.

#[cfg(test)]
mod tests;

/// How long a worker may go on with cancelled work, in milliseconds. Starting another takes about as long.
const GRACE: f64 = 60.0;
/// How long other work waits for an edit's first figures, in milliseconds.
const HEAD_START: f64 = 150.0;
/// How long it then waits for them to be painted, in milliseconds. A hidden page paints nothing.
const PAINTING: f64 = 50.0;
/// The milliseconds after a keystroke in which another is likely.
const TYPING: f64 = 1500.0;
/// The milliseconds of idleness after which a worker is released, unless it is the keeper.
const LONGEST_IDLE: f64 = 5000.0;
/// The failed starts in a row after which no more workers are tried until the next request.
const FAILED_STARTS: u32 = 3;

/// Which requests go first, and where.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Lane {
    /// The first figures after an edit, which the keeper computes. They have a head start on all else.
    First,
    /// Only the keeper takes these.
    Keeper,
    /// Any worker that computes takes these.
    Prompt,
    /// What the user has asked for and waits for.
    Asked,
    Replication,
    Background,
    /// Only the reader takes these.
    File,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Keeper,
    General,
    Reader,
}

impl Role {
    fn takes(self, lane: Lane, is_in_view: bool) -> bool {
        match self {
            Self::Keeper if !is_in_view => lane != Lane::File,
            Self::Keeper => lane <= Lane::Prompt,
            Self::General => is_in_view && (Lane::Prompt..=Lane::Background).contains(&lane),
            Self::Reader => lane == Lane::File,
        }
    }
}

pub trait Task {
    fn lane(&self) -> Lane;
    fn is_cancelled(&self) -> bool;
}

/// Why a task will get no answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Loss {
    Cancelled,
    NoWorkerStarts,
    CrashedTwice,
}

/// What carries out the scheduler's orders. Workers are known by the number of their slot.
pub trait Workers<T> {
    /// Says whether the worker could be made. It reports later that it is ready, or has crashed.
    fn start(&mut self, slot: usize, role: Role) -> bool;
    fn send(&mut self, slot: usize, task: &T);
    fn stop(&mut self, slot: usize);
    fn give_up(&mut self, task: T, loss: Loss);
}

struct Attempt<T> {
    task: T,
    has_crashed: bool,
}

enum State<T> {
    Absent,
    /// A message that is posted before the worker says that it is ready would be lost.
    Starting,
    Idle {
        since: f64,
    },
    Busy {
        attempt: Attempt<T>,
        cancelled_at: Option<f64>,
    },
}

struct Slot<T> {
    role: Role,
    state: State<T>,
}

impl<T> Slot<T> {
    fn task(&self) -> Option<&T> {
        if let State::Busy { attempt, .. } = &self.state { Some(&attempt.task) } else { None }
    }

    /// Moves on to the `next` state, and gives back what the worker was doing.
    fn enter(&mut self, next: State<T>) -> Option<Attempt<T>> {
        let before = std::mem::replace(&mut self.state, next);
        if let State::Busy { attempt, .. } = before { Some(attempt) } else { None }
    }

    /// When the worker is to be stopped, if nothing else happens.
    fn stop_time(&self, is_in_view: bool) -> Option<f64> {
        let longest_idle = if is_in_view { LONGEST_IDLE } else { 0.0 };
        match self.state {
            State::Busy { cancelled_at, .. } => cancelled_at.map(|time| time + GRACE),
            State::Idle { since } => (self.role != Role::Keeper).then_some(since + longest_idle),
            State::Absent | State::Starting => None,
        }
    }
}

/// Call [`Self::advance`] after each of the other methods, after cancelling a task, and at the time it gives.
pub struct Scheduler<T> {
    slots: Vec<Slot<T>>,
    queue: Vec<Attempt<T>>,
    failed_starts: u32,
    head_start_ends: f64,
    painting_ends: f64,
    typing_ends: f64,
    is_in_view: bool,
}

impl<T: Task> Scheduler<T> {
    /// `general` is the most workers to run, besides the keeper and the reader.
    pub fn new(general: usize) -> Self {
        let general = std::iter::repeat_n(Role::General, general);
        let roles = [Role::Keeper].into_iter().chain(general).chain([Role::Reader]);
        Self {
            slots: roles.map(|role| Slot { role, state: State::Absent }).collect(),
            queue: Vec::new(),
            failed_starts: 0,
            head_start_ends: 0.0,
            painting_ends: 0.0,
            typing_ends: 0.0,
            is_in_view: true,
        }
    }

    pub fn submit(&mut self, task: T, now: f64) {
        if self.queue.is_empty() {
            self.failed_starts = self.failed_starts.min(FAILED_STARTS - 1);
        }
        // A dragged slider sends edit after edit, and a head start for each would hold the charts for ever.
        let is_charting =
            self.wanted().any(|task| matches!(task.lane(), Lane::Prompt | Lane::Asked));
        if task.lane() == Lane::First && !is_charting {
            self.head_start_ends = now + HEAD_START;
        }
        self.queue.push(Attempt { task, has_crashed: false });
    }

    pub fn task_of(&self, slot: usize) -> Option<&T> {
        self.slots[slot].task()
    }

    /// A worker has started, or has answered the task that this gives back.
    pub fn freed(&mut self, slot: usize, now: f64) -> Option<T> {
        let task = self.slots[slot].enter(State::Idle { since: now }).map(|attempt| attempt.task);
        match &task {
            None => self.failed_starts = 0,
            Some(task) if task.lane() == Lane::First && now < self.head_start_ends => {
                self.painting_ends = now + PAINTING
            }
            Some(_) => {}
        }
        task
    }

    /// The first figures are on the screen.
    pub fn painted(&mut self) {
        self.painting_ends = 0.0;
    }

    /// For a while, simulations leave one core to the page, so that the next keystroke is answered at once.
    pub fn expect_typing(&mut self, now: f64) {
        self.typing_ends = now + TYPING;
    }

    pub fn set_in_view(&mut self, is_in_view: bool) {
        self.is_in_view = is_in_view;
    }

    /// A worker has crashed or failed to load. Its task is tried once more.
    pub fn crashed(&mut self, slot: usize, workers: &mut impl Workers<T>) {
        if matches!(self.slots[slot].state, State::Starting) {
            self.failed_starts += 1;
        }
        workers.stop(slot);
        match self.slots[slot].enter(State::Absent) {
            Some(Attempt { task, has_crashed: true }) => workers.give_up(task, Loss::CrashedTwice),
            Some(Attempt { task, .. }) => self.queue.push(Attempt { task, has_crashed: true }),
            None => {}
        }
    }

    /// Whether the first figures after an edit are still being computed.
    pub fn first_is_due(&self, now: f64) -> bool {
        now < self.head_start_ends && self.wanted().any(|task| task.lane() == Lane::First)
    }

    /// Whether they are being computed or painted. Whatever else takes a core then delays them.
    pub fn first_has_precedence(&self, now: f64) -> bool {
        self.first_is_due(now) || now < self.painting_ends
    }

    /// Whether a simulation goes on, whose replications so far would be lost with the keeper.
    fn keeper_is_needed(&self) -> bool {
        let is_wanted = |lane| self.wanted().any(|task| task.lane() == lane);
        !is_wanted(Lane::First) && (is_wanted(Lane::Keeper) || is_wanted(Lane::Replication))
    }

    /// The tasks that run or wait, and have not been cancelled.
    fn wanted(&self) -> impl Iterator<Item = &T> {
        let queued = self.queue.iter().map(|attempt| &attempt.task);
        self.slots.iter().filter_map(Slot::task).chain(queued).filter(|task| !task.is_cancelled())
    }

    /// Does all that can be done now, and gives the next time at which there may be more.
    pub fn advance(&mut self, now: f64, workers: &mut impl Workers<T>) -> Option<f64> {
        for attempt in self.queue.extract_if(.., |attempt| attempt.task.is_cancelled()) {
            workers.give_up(attempt.task, Loss::Cancelled);
        }
        self.assign(now, workers);
        self.stop_unwanted(now, workers);
        self.start_wanted(workers);
        self.give_up_stranded(workers);

        let holds = [self.head_start_ends, self.painting_ends, self.typing_ends];
        let holds = holds.into_iter().filter(|_| !self.queue.is_empty());
        let times =
            self.slots.iter().filter_map(|slot| slot.stop_time(self.is_in_view)).chain(holds);
        times.filter(|&time| time > now).min_by(f64::total_cmp)
    }

    fn assign(&mut self, now: f64, workers: &mut impl Workers<T>) {
        let others_wait = self.first_has_precedence(now);
        let is_free = |slot: &&Slot<T>| slot.role == Role::General && slot.task().is_none();
        let mut free_cores = self.slots.iter().filter(is_free).count();
        for (index, slot) in self.slots.iter_mut().enumerate() {
            if !matches!(slot.state, State::Idle { .. }) {
                continue;
            }
            let is_spared = now < self.typing_ends && slot.role == Role::General && free_cores == 1;
            let lanes = self.queue.iter().map(|attempt| attempt.task.lane()).enumerate();
            let next = lanes
                .filter(|&(_, lane)| slot.role.takes(lane, self.is_in_view))
                .filter(|&(_, lane)| lane == Lane::First || !others_wait)
                .filter(|&(_, lane)| lane < Lane::Replication || !is_spared)
                .min_by_key(|&(_, lane)| lane);
            if let Some((position, _)) = next {
                let attempt = self.queue.remove(position);
                workers.send(index, &attempt.task);
                free_cores -= usize::from(slot.role == Role::General);
                slot.state = State::Busy { attempt, cancelled_at: None };
            }
        }
    }

    fn stop_unwanted(&mut self, now: f64, workers: &mut impl Workers<T>) {
        let keeper_is_needed = self.keeper_is_needed();
        for (index, slot) in self.slots.iter_mut().enumerate() {
            let is_spared = |task: &T| {
                slot.role == Role::Keeper && keeper_is_needed && task.lane() > Lane::Keeper
            };
            if let State::Busy { attempt, cancelled_at } = &mut slot.state
                && attempt.task.is_cancelled()
                && !is_spared(&attempt.task)
            {
                cancelled_at.get_or_insert(now);
            }
            if slot.stop_time(self.is_in_view).is_some_and(|time| time <= now) {
                workers.stop(index);
                if let Some(attempt) = slot.enter(State::Absent) {
                    workers.give_up(attempt.task, Loss::Cancelled);
                }
            }
        }
    }

    fn start_wanted(&mut self, workers: &mut impl Workers<T>) {
        for index in 0..self.slots.len() {
            let role = self.slots[index].role;
            let waiting = self
                .queue
                .iter()
                .filter(|attempt| role.takes(attempt.task.lane(), self.is_in_view));
            let available = self.slots.iter().filter(|slot| {
                slot.role == role && matches!(slot.state, State::Starting | State::Idle { .. })
            });
            let is_wanted = waiting.count() > available.count();
            let is_absent = matches!(self.slots[index].state, State::Absent);
            if is_wanted && is_absent && self.failed_starts < FAILED_STARTS {
                if workers.start(index, role) {
                    self.slots[index].state = State::Starting;
                } else {
                    self.failed_starts = FAILED_STARTS;
                }
            }
        }
    }

    fn give_up_stranded(&mut self, workers: &mut impl Workers<T>) {
        if self.failed_starts < FAILED_STARTS {
            return;
        }
        let is_stranded = |attempt: &mut Attempt<T>| {
            let mut present = self.slots.iter().filter(|slot| !matches!(slot.state, State::Absent));
            !present.any(|slot| slot.role.takes(attempt.task.lane(), self.is_in_view))
        };
        for attempt in self.queue.extract_if(.., is_stranded) {
            workers.give_up(attempt.task, Loss::NoWorkerStarts);
        }
    }
}
