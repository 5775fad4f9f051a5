//! One frame of a queue in motion: where each request of a trace is, as SVG.

use std::{fmt::Write, sync::Arc};

use crate::simulation::{Fate, Trace, TracedJob};

/// The drawing's size, the middle of its track, and the spacing of the requests.
const WIDTH: f64 = 480.0;
const HEIGHT: f64 = 96.0;
const MIDDLE: f64 = 42.0;
const PITCH: f64 = 15.0;
/// Where the oldest waiting request stands, and how many stand behind it in one row.
const HEAD: f64 = 322.0;
const ROW: usize = 21;
const ROWS: usize = 4;
/// Where the servers begin, and how many stand in a column.
const SERVERS_AT: f64 = 356.0;
const COLUMN: usize = 4;
/// The share of the way to its place that a request covers in a second, as a rate.
const EASING: f64 = 11.0;
/// The seconds for which a request that has left stays on view.
const FADING: f64 = 0.7;

#[derive(Clone, Copy, Default)]
struct Dot {
    x: f64,
    y: f64,
    /// The seconds since it left.
    gone_for: f64,
}

#[derive(Clone)]
pub struct Scene {
    trace: Arc<Trace>,
    /// The server that each job takes.
    servers: Vec<usize>,
    dots: Vec<Option<Dot>>,
    now: f64,
    waiting: usize,
}

fn has_started(job: &TracedJob, now: f64) -> bool {
    job.service.first().is_some_and(|service| service.0 <= now)
}

fn fate(job: &TracedJob, now: f64) -> Option<Fate> {
    job.end.filter(|end| end.0 <= now).map(|end| end.1)
}

impl Scene {
    /// The most servers that can be drawn.
    pub const MOST_SERVERS: usize = 24;

    /// At rest, when this `share` of the trace has been played.
    pub fn at(trace: Arc<Trace>, share: f64) -> Self {
        let mut starts: Vec<(usize, (f64, f64))> = trace
            .jobs
            .iter()
            .enumerate()
            .filter_map(|(index, job)| Some((index, *job.service.first()?)))
            .collect();
        starts.sort_by(|a, b| a.1.0.total_cmp(&b.1.0));
        let mut servers = vec![0; trace.jobs.len()];
        let mut free_at = vec![0.0; trace.servers.unwrap_or(1)];
        for (index, (start, end)) in starts {
            servers[index] = free_at.iter().position(|&time| time <= start).unwrap_or(0);
            free_at[servers[index]] = end;
        }
        let mut scene =
            Self { dots: vec![None; trace.jobs.len()], trace, servers, now: 0.0, waiting: 0 };
        scene.advance(share, 10.0 * FADING);
        scene
    }

    fn server_place(&self, server: usize) -> (f64, f64) {
        let height = self.trace.servers.unwrap_or(1).min(COLUMN);
        let row = (server % COLUMN) as f64 - (height - 1) as f64 / 2.0;
        (SERVERS_AT + 19.0 * (server / COLUMN) as f64, MIDDLE + 19.0 * row)
    }

    /// Moves on to this `share` of the trace, over `seconds` of play.
    pub fn advance(&mut self, share: f64, seconds: f64) {
        let trace = self.trace.clone();
        let now = share * trace.jobs.last().map_or(0.0, |job| job.arrival);
        let progress = 1.0 - (-EASING * seconds).exp();
        (self.now, self.waiting) = (now, 0);
        for (index, job) in trace.jobs.iter().enumerate() {
            if job.arrival > now {
                self.dots[index] = None;
                continue;
            }
            let mut dot = self.dots[index].unwrap_or(Dot { x: -PITCH, y: MIDDLE, gone_for: 0.0 });
            let (x, y) = match fate(job, now) {
                Some(Fate::Dropped) => (dot.x.max(PITCH), HEIGHT - 8.0),
                Some(_) => (WIDTH - 10.0, self.server_place(self.servers[index]).1),
                None if has_started(job, now) => self.server_place(self.servers[index]),
                None => {
                    let row = self.waiting / ROW % ROWS;
                    let column = self.waiting % ROW;
                    let is_beyond = self.waiting >= ROW * ROWS;
                    self.waiting += 1;
                    let height = [0.0, -1.0, 1.0, -2.0][row];
                    if is_beyond {
                        (-PITCH, MIDDLE)
                    } else {
                        (HEAD - PITCH * column as f64, MIDDLE + PITCH * height)
                    }
                }
            };
            (dot.x, dot.y) = (dot.x + progress * (x - dot.x), dot.y + progress * (y - dot.y));
            dot.gone_for += if fate(job, now).is_some() { seconds } else { 0.0 };
            self.dots[index] = Some(dot);
        }
    }

    /// It holds only numbers, and none of the user's text.
    pub fn svg(&self) -> String {
        let mut svg = format!(r#"<svg viewBox="0 0 {WIDTH} {HEIGHT}" aria-hidden="true">"#);
        let _ = write!(
            svg,
            r#"<rect class="track" x="4" y="{}" width="{}" height="20" rx="10"/>"#,
            MIDDLE - 10.0,
            HEAD + 6.0
        );
        for (x, y) in (0..self.trace.servers.unwrap_or(1)).map(|server| self.server_place(server)) {
            let _ = write!(
                svg,
                r#"<rect class="server" x="{}" y="{}" width="17" height="17" rx="5"/>"#,
                x - 8.5,
                y - 8.5
            );
        }
        for (job, dot) in self.trace.jobs.iter().zip(&self.dots) {
            let Some(Dot { x, y, gone_for }) =
                dot.filter(|dot| dot.gone_for < FADING && dot.x > 1.0 - PITCH)
            else {
                continue;
            };
            let class = match fate(job, self.now) {
                Some(Fate::Dropped) => "dropped",
                Some(Fate::Served) => "done",
                Some(Fate::Late) => "stale",
                // A job that will prove to be in time has started within its patience.
                None if has_started(job, self.now)
                    && job.end.is_some_and(|end| end.1 == Fate::Served) =>
                {
                    "fresh"
                }
                None if job.stale.is_some_and(|time| time < self.now) => "stale",
                None => "fresh",
            };
            let opacity = 1.0 - (gone_for / FADING).powi(2);
            let _ = write!(
                svg,
                r#"<circle class="{class}" cx="{x:.1}" cy="{y:.1}" r="5.5" opacity="{opacity:.2}"/>"#
            );
        }
        svg + "</svg>"
    }

    pub fn tally(&self) -> String {
        let ended = |own: Fate| {
            self.trace.jobs.iter().filter(|job| fate(job, self.now) == Some(own)).count()
        };
        let counts = [
            (self.waiting, "waiting", true),
            (ended(Fate::Served), "in time", true),
            (ended(Fate::Late), "too late", false),
            (ended(Fate::Dropped), "dropped", false),
        ];
        let shown = counts.into_iter().filter(|&(count, _, always)| always || count > 0);
        shown.map(|(count, label, _)| format!("{count} {label}")).collect::<Vec<_>>().join(" · ")
    }
}
