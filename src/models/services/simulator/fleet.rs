//! A service's replicas, their lives, and what is counted of them.

use rand::RngExt;

use super::{
    agenda::INSTANT,
    balancer::Chooser,
    meter::{Headcount, Occupancy, ServiceMeter},
    replica::{Life, Replica},
    scaler::Scaler,
};
use crate::{
    distribution::Random,
    models::services::design::{Health, Service, Signal},
    simulation::Run,
};

pub struct Fleet<'a> {
    pub rules: &'a Service,
    /// As many as it may ever have. The first `headcount.all` are in the fleet.
    pub replicas: Vec<Replica>,
    pub headcount: Headcount,
    pub occupancy: Occupancy,
    pub meter: ServiceMeter,
    scaler: Option<Scaler>,
    /// What [`Self::total_use`] was at the last decision.
    use_at_decision: f64,
}

impl<'a> Fleet<'a> {
    pub fn new(rules: &'a Service, run: &Run, phases: &mut Random, chooser: &mut Chooser) -> Self {
        let replica = |_| Replica::new(rules, 0.0, phases.random());
        let mut fleet = Self {
            rules,
            replicas: (0..rules.most_replicas()).map(replica).collect(),
            headcount: Headcount { all: rules.replicas, ..Headcount::default() },
            occupancy: Occupancy::default(),
            meter: ServiceMeter::new(run),
            scaler: rules.autoscale.map(|autoscale| Scaler::new(autoscale, rules.replicas)),
            use_at_decision: 0.0,
        };
        fleet.apply_faults(0.0);
        fleet.update_lives(0.0, chooser);
        fleet
    }

    /// Gives each replica the health that it has at this `time`.
    pub fn apply_faults(&mut self, time: f64) {
        let faults = self.rules.faults.iter().filter(|fault| fault.is_on(time));
        for (run, health) in Health::of_replicas(self.replicas.len(), faults) {
            self.replicas[run].iter_mut().for_each(|replica| replica.health = health);
        }
    }

    /// Gives each replica the life that the fleet's size and its own health say, and tells the balancer.
    pub fn update_lives(&mut self, now: f64, chooser: &mut Chooser) {
        self.count_until(now);
        self.occupancy.busy = 0.0;
        let mut members = Vec::new();
        for (number, replica) in self.replicas.iter_mut().enumerate() {
            if number >= self.headcount.all || replica.health.is_out {
                replica.retire();
            } else if replica.ready_at > now * (1.0 + INSTANT) {
                replica.life = Life::Starting;
            } else {
                replica.life = Life::Up;
                self.occupancy.busy += replica.station.busy() as f64;
                members.push(number as u32);
            }
        }
        self.headcount.ready = members.len();
        chooser.set_members(members);
    }

    /// The integral over time of the summed use of the replicas that are up, as its autoscaler sees it.
    fn total_use(&self) -> f64 {
        match self.rules.autoscale.map(|autoscale| autoscale.signal) {
            Some(Signal::Cpu { request }) => self.meter.cpu.work / request,
            Some(Signal::Servers) | None => self.occupancy.areas.busy / self.rules.servers as f64,
        }
    }

    /// Lets its autoscaler decide. Gives the time at which the new replicas have started, if there are any.
    pub fn scale(&mut self, now: f64, chooser: &mut Chooser) -> Option<f64> {
        self.count_until(now);
        let total_use = self.total_use();
        let used = total_use - std::mem::replace(&mut self.use_at_decision, total_use);
        let scaler = self.scaler.as_mut()?;
        let Headcount { all: before, ready, .. } = self.headcount;
        let size = scaler.decide(used / scaler.rules.interval, before, ready);
        let ready_at = now + scaler.rules.startup;
        if size != before {
            self.replicas
                .iter_mut()
                .take(size)
                .skip(before)
                .for_each(|replica| replica.ready_at = ready_at);
            self.headcount.all = size;
            self.update_lives(now, chooser);
        }
        (size > before).then_some(ready_at)
    }

    /// A job lets go of its server. Tells whether another waits for it.
    #[inline(always)]
    pub fn release(&mut self, replica: u32, now: f64) -> bool {
        let replica = &mut self.replicas[replica as usize];
        self.occupancy.advance(now);
        self.occupancy.present -= 1.0;
        replica.station.release();
        if replica.life == Life::Up {
            self.occupancy.busy -= 1.0;
        } else {
            replica.note_leaving();
        }
        replica.station.has_waiting()
    }

    /// Brings all that is integrated over time up to `now`.
    pub fn count_until(&mut self, now: f64) {
        self.occupancy.advance(now);
        self.headcount.advance(now);
        if self.rules.cpu.is_some() {
            for replica in &mut self.replicas {
                replica.processor.count_until(now, self.meter.cpu_of(replica.life));
            }
        }
    }

    /// Forgets all that was counted.
    pub fn start_measuring(&mut self, now: f64, run: &Run) {
        self.count_until(now);
        self.use_at_decision -= self.total_use();
        self.meter = ServiceMeter::new(run);
        self.occupancy.areas = Default::default();
        self.headcount = Headcount { ready_area: 0.0, area: 0.0, ..self.headcount };
    }

    /// Moves the origin of time to `now`, at which it is empty.
    pub fn restart_clock(&mut self, now: f64) {
        self.headcount.advance(now);
        self.headcount.since = 0.0;
        self.occupancy.since = 0.0;
        self.replicas.iter_mut().for_each(|replica| replica.restart_clock(now));
    }
}
