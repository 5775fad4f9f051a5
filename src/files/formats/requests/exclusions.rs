//! Rows of a log that are no requests to the service, and calls that nobody served.

use super::{columns::Columns, verdict};
use crate::files::{Format, Options, TimeUnit, formats::layout::Layout};

/// Words in the header of a call centre's export.
const OF_CALLS: &[&str] = &["talk", "handle", "call", "answered", "agent"];
/// How a call ends that nobody answered.
const UNANSWERED: &[&str] = &[
    "no answer",
    "no_answer",
    "no-answer",
    "noanswer",
    "unanswered",
    "busy",
    "abandoned",
    "abandon",
    "missed",
    "hang",
];

/// Finds the rows that are neither arrivals nor times. A column that the user picks by is left to the user.
pub struct Strangers {
    status: Option<usize>,
    /// Envoy's upstream cluster, if some of the first rows are inbound.
    cluster: Option<usize>,
    connections: u32,
    outbound: u32,
}

fn is_inbound(cluster: &str) -> bool {
    cluster.starts_with("inbound|") || cluster.starts_with("InboundPassthrough")
}

impl Strangers {
    pub fn new(layout: &Layout, options: &Options) -> Self {
        let is_free =
            |column: &usize| options.only.keys().all(|key| layout.position(key) != Some(*column));
        let cluster = layout.named(&["cluster", "upstreamcluster"]);
        Self {
            status: verdict::status_column(layout).filter(is_free),
            cluster: cluster
                .filter(|&column| layout.column(column).any(is_inbound))
                .filter(is_free),
            connections: 0,
            outbound: 0,
        }
    }

    /// Counts the row if it is one of them.
    pub fn excludes<'a>(&mut self, cell: impl Fn(usize) -> &'a str) -> bool {
        let cluster = self.cluster.map_or("", &cell);
        if cluster.starts_with("outbound") || cluster.starts_with("Passthrough") {
            self.outbound += 1;
        } else if self.status.is_some_and(|status| cell(status) == "101") {
            self.connections += 1;
        } else {
            return false;
        }
        true
    }

    pub fn warnings(&self) -> impl Iterator<Item = String> {
        let kinds = [
            (
                self.outbound,
                "Only the inbound requests were read. The sidecar's outbound calls were left out",
            ),
            (
                self.connections,
                "Rows with status 101 time a WebSocket's whole connection, and were left out",
            ),
        ];
        kinds
            .into_iter()
            .filter(|&(count, _)| count > 0)
            .map(|(count, text)| format!("{text}: {count} of them."))
    }
}

/// A file of telephone calls, in which some were never answered.
#[derive(Clone, Copy)]
pub struct Calls {
    /// The column that says how each ended.
    outcome: Option<usize>,
}

fn says_unanswered(cell: &str) -> bool {
    UNANSWERED.iter().any(|word| cell.eq_ignore_ascii_case(word))
}

impl Calls {
    pub fn find(layout: &Layout, columns: &Columns) -> Option<Self> {
        let is_table = matches!(columns.format, Format::Table | Format::List);
        let is_coarse = columns.unit.is_none_or(|unit| unit as u8 >= TimeUnit::Seconds as u8);
        let outcome = (0..layout.width).find(|&column| layout.column(column).any(says_unanswered));
        let is_named = (0..layout.width).any(|column| layout.has_word(column, OF_CALLS));
        (is_table && is_coarse && (is_named || outcome.is_some())).then_some(Self { outcome })
    }

    pub fn says_unanswered<'a>(self, cell: impl Fn(usize) -> &'a str) -> bool {
        self.outcome.is_some_and(|outcome| says_unanswered(cell(outcome)))
    }
}
