//! The page's one door to the computing: a [`Request`] goes in and a [`Response`] comes out.

mod reader;
pub mod worker;

use std::{cell::RefCell, ops::Range};

use serde::{Deserialize, Serialize};
use serde_json::Value;

#[cfg(feature = "web")]
pub use reader::FileRequest;

use crate::{
    compute::{Round, Session, journeys, replicate, solve_for, trace},
    config::{System, offer},
    curves::{Effort, Feed, Reports, first_figure, tail_grid},
    import::Draft,
    input::{Error, Result},
    questions::advise,
    report::{Ask, Quantity, SentReport},
    scenario::Scenario,
    study::{self, Study, one_by_one},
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
        round: Round,
        index: u32,
    },
    /// Those bytes come in beside the request. The last replication always gets a report.
    Gather {
        index: u32,
        report: bool,
    },
    Optimize {
        scenario: Value,
        study: Value,
    },
    /// The cheapest replicas that meet the targets.
    Size {
        scenario: Value,
    },
    /// The best policy that a real system has.
    Offer {
        scenario: Value,
        system: System,
    },
    Trace {
        scenario: Value,
        policies: Vec<usize>,
    },
    Journeys {
        scenario: Value,
        policy: usize,
    },
    Advise {
        question: String,
        answers: Value,
    },
    /// Checks what the reader has made of traces.
    CheckImport(Draft),
    /// The rows of a thumbnail.
    Sketch {
        scenario: Value,
        view: Value,
    },
}

#[derive(Serialize, Deserialize)]
pub enum Response {
    /// The worker has started. It says so once, unasked.
    Ready,
    /// How far a request has come. The real response follows.
    Progress(Progress),
    Refused(Error),
    Done,
    Report(SentReport),
    Grid(Vec<f64>),
    Steps(Vec<SentReport>),
    /// Where the simulation stands, after a `Begin` or a `Gather`.
    Gathered {
        round: Round,
        planned: u32,
        /// The replications that the figures rest on, and those that they will.
        progress: (u32, u32),
        report: Option<SentReport>,
    },
    /// A finding, advice, traces or a file's outcome, as JSON.
    Detail(String),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Progress {
    /// The share of a file that has been read.
    Read(f64),
    Search(study::Progress),
    /// The plans that sizing has tried.
    Plans(usize),
}

fn detail(answer: &impl Serialize) -> Response {
    Response::Detail(serde_json::to_string(answer).unwrap_or_default())
}

/// What the engine needs of the place where it runs.
pub trait Host {
    /// A clock, in milliseconds.
    fn now(&self) -> f64;
    fn progress(&self, progress: Progress);
    /// The length of each attachment: the bytes or the files that came beside the request.
    fn attachment_lengths(&self) -> Vec<u64>;
    /// Some bytes of the attachment at `index`. The range lies within it.
    fn attachment(&self, index: usize, range: Range<u64>) -> Result<Vec<u8>>;
    /// Sends bytes beside the response.
    fn attach(&self, bytes: &[u8]);
}

/// How long a worker keeps at a curve before it reports, in milliseconds.
const MOMENT: f64 = 25.0;

thread_local! {
    /// The simulation that this worker gathers.
    static SESSION: RefCell<Option<Session>> = const { RefCell::new(None) };
}

fn respond(request: Request, host: &dyn Host) -> Result<Response> {
    let read = Scenario::from_json;
    let lost = || Error::new("the simulation was lost with the worker that gathered it");
    Ok(match request {
        Request::Solve { scenario, ask } => {
            Response::Report(solve_for(&read(scenario)?, &ask)?.into())
        }
        Request::Grid { scenario, quantity } => {
            Response::Grid(tail_grid(&read(scenario)?, quantity)?)
        }
        Request::Steps(feed) => for_a_moment(feed.reports()?, host),
        Request::Begin { scenario, ask } => {
            let session = Session::new(read(scenario)?, ask)?;
            let response = standing(&session, false);
            SESSION.set(Some(session));
            response
        }
        Request::Replicate { scenario, ask, round, index } => {
            let replication = replicate(&read(scenario)?, &ask, &round, index);
            host.attach(&postcard::to_allocvec(&replication).map_err(|_| lost())?);
            Response::Done
        }
        Request::Gather { index, report } => {
            let length = *host.attachment_lengths().first().ok_or_else(lost)?;
            let bytes = host.attachment(0, 0..length)?;
            let replication = postcard::from_bytes(&bytes).map_err(|_| lost())?;
            let gather = |session: &mut Session| {
                session.add(index, replication);
                standing(session, report || session.is_done())
            };
            SESSION.with_borrow_mut(|session| session.as_mut().map(gather)).ok_or_else(lost)?
        }
        Request::Optimize { scenario, study } => {
            let progress = &mut |search| host.progress(Progress::Search(search));
            detail(&study::find(
                &read(scenario)?,
                &Study::from_json(&study)?,
                one_by_one,
                progress,
            )?)
        }
        Request::Size { scenario } => {
            let progress = &mut |count| host.progress(Progress::Plans(count));
            detail(&study::size(&read(scenario)?, study::in_turn, progress)?)
        }
        Request::Offer { scenario, system } => detail(&offer(&read(scenario)?, system)),
        Request::Trace { scenario, policies } => {
            let scenario = read(scenario)?;
            let known = policies.into_iter().filter(|&policy| policy < scenario.policies.len());
            detail(&known.map(|policy| trace(&scenario, policy)).collect::<Result<Vec<_>>>()?)
        }
        Request::Journeys { scenario, policy } => {
            let scenario = read(scenario)?;
            detail(&journeys(&scenario, policy.min(scenario.policies.len() - 1))?)
        }
        Request::Advise { question, answers } => detail(&advise(&question, &answers)?),
        Request::CheckImport(draft) => detail(&draft.checked()?),
        Request::Sketch { scenario, view } => {
            let scenario = read(scenario)?;
            Response::Report(
                first_figure(&scenario, &view).compute(&scenario, Effort::Sketch)?.into(),
            )
        }
    })
}

fn standing(session: &Session, with_report: bool) -> Response {
    Response::Gathered {
        round: session.round().clone(),
        planned: session.planned(),
        progress: session.progress(),
        report: with_report.then(|| session.report().into()),
    }
}

fn for_a_moment(mut steps: Reports, host: &dyn Host) -> Response {
    let end = host.now() + MOMENT;
    let mut reports = Vec::new();
    while let Some(report) =
        (reports.is_empty() || host.now() < end).then(|| steps.next()).flatten()
    {
        reports.push(report.into());
    }
    Response::Steps(reports)
}
