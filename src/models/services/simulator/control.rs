//! Changes to the fleets that no job brings about: faults that start and end, scaling, and the standard stall.

use super::{
    agenda::{Agenda, Control, Event, ReplicaId},
    balancer::Chooser,
    fleet::Fleet,
    in_flight::InFlight,
    replica::Replica,
};
use crate::models::services::design::Design;

/// Puts on the agenda the starts and ends of a design's passing faults, and its autoscalers' first decisions.
pub fn schedule_control(design: &Design, agenda: &mut Agenda) {
    for (rules, service) in design.services.iter().zip(0..) {
        if let Some(autoscale) = rules.autoscale {
            agenda
                .calendar
                .schedule(autoscale.interval, Event::Control(Control::Scale { service }));
        }
        for window in rules.faults.iter().filter_map(|fault| fault.window.as_ref()) {
            for time in [window.start, window.end] {
                agenda.calendar.schedule(time, Event::Control(Control::FaultsChange { service }));
            }
        }
    }
}

/// All that the handlers of control may touch.
pub struct Controlling<'n, 'a> {
    /// When the standard stall ends.
    pub stall_end: f64,
    pub fleets: &'n mut [Fleet<'a>],
    pub choosers: &'n mut [Chooser],
    pub flight: &'n InFlight,
    pub agenda: &'n mut Agenda,
}

impl Controlling<'_, '_> {
    #[cold]
    pub fn handle(&mut self, control: Control, time: f64) {
        self.agenda.move_on_to(time);
        match control {
            Control::FaultsChange { service } => {
                let fleet = &mut self.fleets[service as usize];
                fleet.apply_faults(time);
                fleet.update_lives(self.agenda.now, &mut self.choosers[service as usize]);
                if fleet.rules.faults.iter().any(|fault| fault.stops && fault.is_on(time)) {
                    self.stop(|replica| replica.health.stopped_until);
                }
            }
            Control::Scale { service } => {
                let fleet = &mut self.fleets[service as usize];
                if let Some(ready_at) =
                    fleet.scale(self.agenda.now, &mut self.choosers[service as usize])
                {
                    self.agenda
                        .calendar
                        .schedule(ready_at, Event::Control(Control::Ready { service }));
                }
                if let Some(autoscale) = fleet.rules.autoscale {
                    self.agenda
                        .calendar
                        .schedule(time + autoscale.interval, Event::Control(control));
                }
            }
            Control::Ready { service } => {
                let chooser = &mut self.choosers[service as usize];
                self.fleets[service as usize].update_lives(self.agenda.now, chooser);
            }
            Control::Stall => {
                let end = self.stall_end;
                self.stop(|_| end);
            }
        }
    }

    /// Stops each replica `until` then, and puts off the work under way by as much.
    fn stop(&mut self, until: impl Fn(&Replica) -> f64) {
        let now = self.agenda.now;
        let Self { fleets, flight, agenda, .. } = self;
        agenda.reschedule(|time, event| match event {
            Event::WorkEnds(job) if time > now => {
                let ReplicaId { service, replica } = flight.jobs[job].place();
                let replica = &fleets[service as usize].replicas[replica as usize];
                Some(time + (until(replica) - replica.processor.resumes(now)).max(0.0))
            }
            _ => Some(time),
        });
        for Fleet { replicas, meter, .. } in fleets.iter_mut() {
            for replica in replicas {
                let end = until(replica);
                replica.processor.stop(now, end, meter.cpu_of(replica.life));
            }
        }
    }
}
