//! A service's replicas, and what is counted of them.

use rand::RngExt;

use super::{
    balancer::Chooser,
    meter::{Occupancy, ServiceMeter},
    replica::{Life, Replica},
};
use crate::{
    distribution::Random,
    models::services::design::{Health, Service},
    simulation::Run,
};

pub struct Fleet<'a> {
    pub rules: &'a Service,
    pub chooser: Chooser,
    pub replicas: Vec<Replica>,
    pub occupancy: Occupancy,
    pub meter: ServiceMeter,
}

impl<'a> Fleet<'a> {
    pub fn new(rules: &'a Service, run: &Run, phases: &mut Random) -> Self {
        let mut fleet = Self {
            rules,
            chooser: Chooser::new(rules.balancer, rules.replicas),
            replicas: (0..rules.replicas)
                .map(|_| Replica::new(rules, 0.0, phases.random()))
                .collect(),
            occupancy: Occupancy::default(),
            meter: ServiceMeter::new(run),
        };
        fleet.apply_faults(0.0);
        fleet
    }

    /// Gives each replica the health that it has at this `time`.
    pub fn apply_faults(&mut self, time: f64) {
        let faults = self.rules.faults.iter().filter(|fault| fault.is_on(time));
        let mut members_change = false;
        for (run, health) in Health::of_replicas(self.replicas.len(), faults) {
            for replica in &mut self.replicas[run] {
                members_change |= replica.health.is_out != health.is_out;
                replica.health = health;
                if health.is_out { replica.retire() } else { replica.life = Life::Up }
            }
        }
        if members_change {
            let up = self.replicas.iter().zip(0..).filter(|(replica, _)| replica.life == Life::Up);
            self.chooser.set_members(up.map(|(_, number)| number).collect());
        }
    }

    /// A job lets go of its server. Tells whether another waits for it.
    #[inline(always)]
    pub fn release(&mut self, replica: u32, now: f64) -> bool {
        self.occupancy.advance(now);
        self.occupancy.present -= 1.0;
        self.occupancy.busy -= 1.0;
        let replica = &mut self.replicas[replica as usize];
        replica.station.release();
        replica.note_leaving();
        replica.station.has_waiting()
    }

    /// Brings the meter's use of the CPUs up to `now`.
    pub fn count_cpu_use(&mut self, now: f64) {
        if self.rules.cpu.is_some() {
            let usage = &mut self.meter.cpu;
            self.replicas.iter_mut().for_each(|replica| replica.processor.count_until(now, usage));
        }
    }

    /// Forgets all that was counted.
    pub fn start_measuring(&mut self, now: f64, run: &Run) {
        self.count_cpu_use(now);
        self.meter = ServiceMeter::new(run);
        self.occupancy.advance(now);
        self.occupancy.areas = Default::default();
    }

    /// Moves the origin of time to `now`, at which it is empty.
    pub fn restart_clock(&mut self, now: f64) {
        self.occupancy.since = 0.0;
        self.replicas.iter_mut().for_each(|replica| replica.restart_clock(now));
    }
}
