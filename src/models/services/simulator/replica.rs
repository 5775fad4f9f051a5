//! One replica: a station, a processor, and where it is in its life.

use super::{
    agenda::{Agenda, Event, ReplicaId},
    slab::Handle,
};
use crate::{
    models::services::design::{Health, Service},
    queueing::{processor::Processor, station::Station},
};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Life {
    /// It has been ordered, and takes no jobs yet.
    Starting,
    /// It takes jobs.
    Up,
    /// It takes no more, and finishes those that it has.
    Draining,
    Down,
}

pub struct Replica {
    pub station: Station<Handle>,
    pub processor: Processor<Handle>,
    pub life: Life,
    /// When it has started.
    pub ready_at: f64,
    /// What faults do to work that starts now.
    pub health: Health,
    /// The times of its [`Event::QueueAlarm`] and [`Event::CpuAlarm`]; infinite if none is due. An event for
    /// any other time has been overtaken.
    pub queue_alarm: f64,
    pub cpu_alarm: f64,
}

impl Replica {
    /// `phase`, from 0 to 1, places the periods of its CPU's limit.
    pub fn new(rules: &Service, now: f64, phase: f64) -> Self {
        Self {
            station: Station::new(rules.servers, &rules.queue).remembering(usize::MAX),
            processor: Processor::new(rules.cpu, now, phase),
            life: Life::Down,
            ready_at: now,
            health: Health::SOUND,
            queue_alarm: f64::INFINITY,
            cpu_alarm: f64::INFINITY,
        }
    }

    /// Takes it out of service. The jobs that it has run on.
    pub fn retire(&mut self) {
        self.life = if self.station.present() > 0 { Life::Draining } else { Life::Down };
    }

    /// Call it when a job has left the station.
    #[inline(always)]
    pub fn note_leaving(&mut self) {
        if self.life == Life::Draining {
            self.retire();
        }
    }

    #[inline(always)]
    pub fn set_queue_alarm(&mut self, place: ReplicaId, agenda: &mut Agenda) {
        if self.station.next_expiry() < self.queue_alarm {
            self.queue_alarm = self.station.next_expiry();
            agenda.calendar.schedule(self.queue_alarm, Event::QueueAlarm(place));
        }
    }

    /// A job that joins the CPU mostly puts off the next end. The alarm then stays, and is set again when it
    /// goes off early.
    #[inline]
    pub fn set_cpu_alarm(&mut self, place: ReplicaId, agenda: &mut Agenda) {
        let end = self.processor.next_end();
        if end < self.cpu_alarm {
            self.cpu_alarm = end;
            agenda.calendar.schedule(end, Event::CpuAlarm(place));
        }
    }

    /// Moves the origin of time to `now`, at which it is empty.
    pub fn restart_clock(&mut self, now: f64) {
        self.station.restart_clock(now);
        self.processor.restart_clock(now);
        self.ready_at -= now;
        self.queue_alarm = f64::INFINITY;
        self.cpu_alarm = f64::INFINITY;
    }
}
