//! The page's one door to the computing: a [`Request`] goes in and a [`Response`] comes out.

pub mod worker;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::{
    charts::{Effort, Feed, first_figure, tail_grid},
    compute::{Session, replicate, solve_for, trace},
    input::{Error, Result},
    models::COMPLETE,
    report::{Ask, Quantity, Report},
    samples::{Options, Outcome, Reader, check_size},
    scenario::Scenario,
    simulation::Trace,
    study::{Optimum, Study, optimize},
};

#[derive(Serialize, Deserialize)]
pub enum Request {
    Solve {
        scenario: Value,
        ask: Ask,
    },
    /// The times at which to draw a tail.
    Grid {
        scenario: Value,
        quantity: Quantity,
    },
    /// As many of a curve's steps as fit into a moment, and at least one.
    Steps(Feed),
    /// Starts to gather a simulation, in the place of any earlier one.
    Begin {
        scenario: Value,
        ask: Ask,
    },
    /// The replication's bytes go out beside the response.
    Replicate {
        scenario: Value,
        ask: Ask,
        index: u32,
    },
    /// Those bytes come in beside the request. The last replication always gets a report.
    Gather {
        index: u32,
        report: bool,
    },
    Optimize {
        scenario: Value,
        study: Study,
    },
    Trace {
        scenario: Value,
        policies: Vec<usize>,
    },
    /// The rows of a thumbnail.
    Sketch {
        scenario: Value,
        view: Value,
    },
    /// The file comes in beside the request.
    Fit(Options),
}

#[derive(Serialize, Deserialize)]
pub enum Response {
    /// The worker has started. It says so once, unasked.
    Ready,
    /// How far a request has come. The real response follows.
    Progress(f64),
    Refused(Error),
    Done,
    Report(Report),
    Grid(Vec<f64>),
    Steps(Vec<Report>),
    Gathered {
        finished: u32,
        planned: u32,
        report: Option<Report>,
    },
    Optimum(Box<Optimum>),
    Traces(Vec<Trace>),
    Fit(Outcome),
}

/// What the engine needs of the place where it runs.
pub trait Host {
    /// A clock, in milliseconds.
    fn now(&self) -> f64;
    fn progress(&self, share: f64);
    /// The length of what came beside the request.
    fn attachment_length(&self) -> u64;
    /// At most `length` bytes of it, from `start` on.
    fn attachment(&self, start: u64, length: u64) -> Result<Vec<u8>>;
    /// Sends bytes beside the response.
    fn attach(&self, bytes: &[u8]);
}

/// How long a worker keeps at a curve before it reports, in milliseconds.
const MOMENT: f64 = 25.0;
const CHUNK: u64 = 4 << 20;

#[derive(Default)]
pub struct Engine {
    session: Option<Session>,
}

impl Engine {
    pub fn respond(&mut self, request: Request, host: &dyn Host) -> Result<Response> {
        let read = Scenario::from_json;
        let lost = || Error::new("the simulation was lost with the worker that gathered it");
        Ok(match request {
            Request::Solve { scenario, ask } => {
                Response::Report(solve_for(&read(scenario)?, &ask)?)
            }
            Request::Grid { scenario, quantity } => {
                Response::Grid(tail_grid(&read(scenario)?, quantity)?)
            }
            Request::Steps(feed) => {
                let (end, mut reports, mut steps) =
                    (host.now() + MOMENT, Vec::new(), feed.reports()?);
                while let Some(report) =
                    (reports.is_empty() || host.now() < end).then(|| steps.next()).flatten()
                {
                    reports.push(report);
                }
                Response::Steps(reports)
            }
            Request::Begin { scenario, ask } => {
                self.session = Some(Session::new(read(scenario)?, ask)?);
                Response::Done
            }
            Request::Replicate { scenario, ask, index } => {
                host.attach(
                    &postcard::to_allocvec(&replicate(&read(scenario)?, &ask, index))
                        .map_err(|_| lost())?,
                );
                Response::Done
            }
            Request::Gather { index, report } => {
                let session = self.session.as_mut().ok_or_else(lost)?;
                session.add(
                    index,
                    postcard::from_bytes(&host.attachment(0, host.attachment_length())?)
                        .map_err(|_| lost())?,
                );
                let report = (report || session.is_done()).then(|| session.report());
                Response::Gathered {
                    finished: session.finished(),
                    planned: session.planned(),
                    report,
                }
            }
            _ if !COMPLETE => return Err(Error::new("this needs the complete worker")),
            Request::Optimize { scenario, study } => {
                Response::Optimum(Box::new(optimize(&read(scenario)?, &study, &mut |tried| {
                    host.progress(tried as f64)
                })?))
            }
            Request::Trace { scenario, policies } => {
                let scenario = read(scenario)?;
                let known = policies.into_iter().filter(|&policy| policy < scenario.policies.len());
                Response::Traces(
                    known.map(|policy| trace(&scenario, policy)).collect::<Result<_>>()?,
                )
            }
            Request::Sketch { scenario, view } => {
                let scenario = read(scenario)?;
                Response::Report(first_figure(&scenario, &view).compute(&scenario, Effort::Sketch)?)
            }
            Request::Fit(options) => Response::Fit(fit(options, host)?),
        })
    }
}

fn fit(options: Options, host: &dyn Host) -> Result<Outcome> {
    let length = host.attachment_length();
    check_size(length)?;
    let (mut reader, mut start) = (Reader::new(options), 0);
    while start < length && reader.wants_more() {
        reader.push(&host.attachment(start, CHUNK)?)?;
        start += CHUNK;
        host.progress(start as f64 / length as f64);
    }
    reader.finish()
}
