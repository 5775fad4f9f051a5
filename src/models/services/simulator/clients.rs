//! Where requests come from, and how they end.

use rand::RngExt;

use super::{
    agenda::{Agenda, Event},
    in_flight::{Caller, InFlight, Origin, Task},
    incident::IncidentMeter,
    luck::{Luck, Purpose, stream},
    meter::RequestMeter,
    slab::Handle,
};
use crate::{
    distribution::{Random, Sampler},
    models::services::design::Design,
    queueing::arrivals::{Burst, Demand, Gaps},
    simulation::Run,
};

enum Source {
    Stream { gaps: Box<dyn Gaps>, burst: Option<Burst> },
    Users { think: Sampler, random: Random },
}

pub struct Clients {
    source: Source,
    /// What a request does.
    task: Task,
    instances: usize,
    luck: Random,
    /// When the next request comes. In a closed loop it is infinite until a user has done thinking.
    pub next_request: f64,
    /// The requests that have not ended.
    pub open: usize,
    pub meter: RequestMeter,
    pub incident: Option<Box<IncidentMeter>>,
}

impl Clients {
    pub fn new(design: &Design, run: &Run, agenda: &mut Agenda) -> Self {
        let source = match &design.demand {
            Demand::Open { rate, traffic } => Source::Stream {
                gaps: traffic.gaps(
                    *rate,
                    run.stream(stream::GAPS),
                    run.stream(stream::BATCH_SIZES),
                ),
                burst: design.burst,
            },
            Demand::Closed(users) => {
                let think = users.think.sampler();
                let mut random = run.stream(stream::GAPS);
                for _ in 0..users.count {
                    // Users with a fixed think time would otherwise all send together.
                    let time = think.sample(&mut random) * random.random::<f64>();
                    agenda.calendar.schedule(time, Event::ThinkingEnds);
                }
                Source::Users { think, random }
            }
        };
        let mut clients = Self {
            source,
            task: Task {
                next_entry: design.client.start as u16,
                end_entry: design.client.end as u16,
                ..Task::default()
            },
            instances: design.clients,
            incident: (design.shock().zip(design.duration))
                .map(|(time, end)| Box::new(IncidentMeter::new(time, end, run))),
            luck: run.stream(stream::LUCK),
            next_request: 0.0,
            open: 0,
            meter: RequestMeter::new(run),
        };
        clients.draw_next_request();
        clients
    }

    #[inline(always)]
    pub fn draw_next_request(&mut self) {
        self.next_request = match &mut self.source {
            Source::Stream { gaps, burst: None } => self.next_request + gaps.next(),
            Source::Stream { gaps, burst: Some(burst) } => {
                burst.next_arrival(self.next_request, gaps.next())
            }
            Source::Users { .. } => f64::INFINITY,
        };
    }

    #[inline(always)]
    pub fn start_request(&mut self, flight: &mut InFlight, now: f64) -> Handle {
        let luck = Luck(self.luck.random());
        let origin = Origin {
            caller: Caller::Client,
            entry: 0,
            caller_replica: 0,
            request: Handle::default(),
            luck,
        };
        let request = flight.new_job(origin, self.task, 0.0, now);
        let job = &mut flight.jobs[request];
        job.origin.request = request;
        if self.instances > 1 {
            job.replica = luck.pick(Purpose::Client, self.instances) as u32;
        }
        if let Some(incident) = &mut self.incident {
            incident.start_request(now);
        }
        self.meter.requests += 1;
        self.open += 1;
        request
    }

    /// The request that began at `start` ends.
    pub fn end_request(&mut self, start: f64, is_success: bool, agenda: &mut Agenda) {
        self.open -= 1;
        self.meter.end(agenda.now - start, is_success);
        if let Some(incident) = &mut self.incident {
            incident.end_request(start, agenda.now, is_success);
        }
        if let Source::Users { think, random } = &mut self.source {
            agenda.calendar.schedule(agenda.now + think.sample(random), Event::ThinkingEnds);
        }
    }
}
