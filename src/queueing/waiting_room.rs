//! Waiting jobs in order of arrival, each of which may leave at a time of its own.

use super::discipline::Order;
use crate::simulation::Calendar;

/// The `expiry` of a place whose job has left from the middle of the line.
const VACANT: f64 = -1.0;

#[derive(Clone, Copy, Default)]
pub struct Waiting<J> {
    pub job: J,
    pub arrival: f64,
    /// When it leaves unless it is served first.
    expiry: f64,
}

impl<J> Waiting<J> {
    pub fn since(arrival: f64, job: J) -> Self {
        Self { job, arrival, expiry: f64::INFINITY }
    }
}

/// Why a waiting job left.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Expiry {
    Timeout,
    HangUp,
}

/// A ring of jobs. Unlike a `VecDeque` it returns no `Option`, so that a job stays in registers on its way
/// in and out. Only take from one that is not empty.
///
/// Under one fixed timeout the oldest job is the next to leave. Only the others go into a calendar.
pub struct WaitingRoom<J> {
    /// Its length is a power of two. A job's place in it is its position modulo that.
    ring: Vec<Waiting<J>>,
    /// The positions in use. Neither end is vacant.
    first: usize,
    end: usize,
    vacancies: usize,
    out_of_turn: Calendar<(usize, Expiry)>,
    /// No waiting job's expiry is after this.
    latest_expiry: f64,
    /// No waiting job's expiry is before this. It is put off only when it comes, as most jobs are served first.
    next_expiry: f64,
}

impl<J: Copy + Default> WaitingRoom<J> {
    pub fn new() -> Self {
        Self {
            ring: vec![Waiting::default(); 16],
            first: 0,
            end: 0,
            vacancies: 0,
            out_of_turn: Calendar::default(),
            latest_expiry: 0.0,
            next_expiry: f64::INFINITY,
        }
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.first == self.end
    }

    /// The places in use, vacant ones included.
    #[inline(always)]
    pub fn span(&self) -> usize {
        self.end.wrapping_sub(self.first)
    }

    #[inline(always)]
    fn place(&mut self, position: usize) -> &mut Waiting<J> {
        let index = position & (self.ring.len() - 1);
        &mut self.ring[index]
    }

    /// Adds a job that leaves at `expiry`, for this `reason`, unless it is taken first.
    #[inline(always)]
    pub fn join(&mut self, job: J, arrival: f64, expiry: f64, reason: Expiry) {
        if self.span() == self.ring.len() {
            self.grow();
        }
        if self.is_empty() {
            (self.latest_expiry, self.next_expiry) = (0.0, f64::INFINITY);
        }
        if expiry < self.latest_expiry || reason == Expiry::HangUp {
            self.schedule(expiry, reason);
        }
        self.latest_expiry = if expiry > self.latest_expiry { expiry } else { self.latest_expiry };
        self.next_expiry = if expiry < self.next_expiry { expiry } else { self.next_expiry };
        *self.place(self.end) = Waiting { job, arrival, expiry };
        self.end = self.end.wrapping_add(1);
    }

    #[cold]
    fn grow(&mut self) {
        self.ring.extend_from_within(..);
    }

    #[inline(never)]
    fn schedule(&mut self, expiry: f64, reason: Expiry) {
        // Jobs that were served leave their entries behind.
        if self.out_of_turn.count() > 2 * self.span() + 64 {
            let mut calendar = std::mem::take(&mut self.out_of_turn);
            calendar.retain(|time, &(position, _)| self.expires_at(position, time));
            self.out_of_turn = calendar;
        }
        self.out_of_turn.schedule(expiry, (self.end, reason));
    }

    fn expires_at(&mut self, position: usize, time: f64) -> bool {
        position.wrapping_sub(self.first) < self.span() && self.place(position).expiry == time
    }

    #[inline(always)]
    pub fn take(&mut self, order: Order) -> Waiting<J> {
        let taken = match order {
            Order::Oldest => {
                self.first = self.first.wrapping_add(1);
                *self.place(self.first.wrapping_sub(1))
            }
            Order::Newest => {
                self.end = self.end.wrapping_sub(1);
                *self.place(self.end)
            }
        };
        if self.vacancies > 0 {
            self.trim();
        }
        taken
    }

    #[inline(never)]
    fn trim(&mut self) {
        while self.vacancies > 0 && self.place(self.first).expiry == VACANT {
            (self.first, self.vacancies) = (self.first.wrapping_add(1), self.vacancies - 1);
        }
        while self.vacancies > 0 && self.place(self.end.wrapping_sub(1)).expiry == VACANT {
            (self.end, self.vacancies) = (self.end.wrapping_sub(1), self.vacancies - 1);
        }
    }

    /// No job leaves by itself before this time.
    #[inline(always)]
    pub fn next_expiry(&self) -> f64 {
        self.next_expiry
    }

    /// Removes the job that leaves at [`Self::next_expiry`], if it is still there, and puts that time off.
    #[inline(always)]
    pub fn expire(&mut self) -> Option<(Waiting<J>, Expiry)> {
        let now = self.next_expiry;
        let expired = if self.out_of_turn.next_time() <= now {
            self.expire_out_of_turn()
        } else {
            (self.oldest_expiry() <= now).then(|| (self.take(Order::Oldest), Expiry::Timeout))
        };
        let in_turn = self.oldest_expiry();
        let out_of_turn = self.out_of_turn.next_time();
        self.next_expiry = if in_turn < out_of_turn { in_turn } else { out_of_turn };
        expired
    }

    #[inline(always)]
    fn oldest_expiry(&mut self) -> f64 {
        let expiry = self.place(self.first).expiry;
        std::hint::select_unpredictable(self.is_empty(), f64::INFINITY, expiry)
    }

    #[inline(never)]
    fn expire_out_of_turn(&mut self) -> Option<(Waiting<J>, Expiry)> {
        let (time, (position, reason)) = self.out_of_turn.pop()?;
        self.expires_at(position, time).then(|| {
            let expired = *self.place(position);
            self.place(position).expiry = VACANT;
            self.vacancies += 1;
            self.trim();
            (expired, reason)
        })
    }

    /// Forgets all times, so that the clock can start again. It must be empty.
    pub fn restart_clock(&mut self) {
        (self.out_of_turn, self.next_expiry) = (Calendar::default(), f64::INFINITY);
    }
}
