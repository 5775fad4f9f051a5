//! Which column tells whether a request failed.

use crate::files::{
    Format, Options,
    formats::layout::Layout,
    number::Number,
    times::{grpc_failed, status_failed},
};

#[derive(Clone, Copy)]
pub enum FailureColumns {
    Success(usize),
    Failure(usize),
    Status(usize),
    /// gRPC's own status, in which 0 is a success. A row without one goes by its HTTP status.
    Grpc {
        code: usize,
        status: Option<usize>,
    },
    /// Any text in the column of errors is a failure, whatever the status.
    StatusOrError {
        status: usize,
        error: usize,
    },
}

pub fn is_status(cell: &str) -> bool {
    let code = Number::parse(cell).filter(|it| it.unit.is_none() && it.value.fract() == 0.0);
    code.is_some_and(
        |code| matches!(code.value as u32, 200..=206 | 301..=308 | 400..=429 | 499..=504),
    )
}

fn truth(cell: &str) -> Option<bool> {
    let among = |words: [&str; 6]| words.iter().any(|word| cell.eq_ignore_ascii_case(word));
    if among(["true", "1", "yes", "wahr", "vrai", "verdadero"]) {
        return Some(true);
    }
    among(["false", "0", "no", "falsch", "faux", "falso"]).then_some(false)
}

pub fn status_column(layout: &Layout) -> Option<usize> {
    layout.named(&[
        "statuscode",
        "responsecode",
        "httpstatus",
        "httpcode",
        "status",
        "scstatus",
        "responsestatus",
        "downstreamstatus",
        "resstatuscode",
        "httprequeststatus",
    ])
}

/// Whether the rows say how they ended, as only those of single requests can.
pub fn has_statuses(layout: &Layout) -> bool {
    let is_of_a_request = |column: usize| {
        layout.mostly(column, |cell| is_status(cell) || cell.starts_with(char::is_alphabetic))
    };
    status_column(layout)
        .into_iter()
        .chain(layout.named(&["success", "ok", "failed"]))
        .any(is_of_a_request)
}

/// Whether the metric to be read from k6's table is one of gRPC.
fn reads_k6_grpc(layout: &Layout, options: &Options) -> bool {
    let has = |metric: &str| layout.rows.iter().flatten().any(|cell| *cell == metric);
    let by_default = || has("grpc_req_duration") && !has("http_req_duration");
    options.column.as_deref().map_or_else(by_default, |metric| metric.starts_with("grpc_"))
}

impl FailureColumns {
    pub fn find(layout: &Layout, format: Format, options: &Options) -> Option<Self> {
        if let Some(code) =
            layout.named(&["grpcstatus", "grpccode", "grpcstatuscode", "rpcgrpcstatuscode"])
        {
            return Some(Self::Grpc { code, status: status_column(layout) });
        }
        if format == Format::K6Csv && reads_k6_grpc(layout, options) {
            return Some(Self::Grpc { code: status_column(layout)?, status: None });
        }
        if let (Format::Vegeta | Format::VegetaJson, Some(status)) =
            (format, layout.named(&["code"]))
        {
            let with_error = |error| Self::StatusOrError { status, error };
            return Some(layout.named(&["error"]).map_or(Self::Status(status), with_error));
        }
        let success = layout.named(&["success", "expectedresponse", "ok", "succeeded"]);
        let failure = layout.named(&["failed", "failure", "iserror", "error"]);
        let status = status_column(layout);
        // Among exit codes, 0 is a success.
        let is_http = |&index: &usize| {
            layout.column(index).any(|cell| is_status(cell) || Number::parse(cell).is_none())
        };
        let tells = |verdict: &Self| {
            let of_row = |row: &Vec<&str>| verdict.failed(Layout::cells(row)).is_some();
            layout.rows.iter().any(of_row)
        };
        let status = status.filter(is_http).map(Self::Status);
        [success.map(Self::Success), status, failure.map(Self::Failure)]
            .into_iter()
            .flatten()
            .find(tells)
    }

    pub fn failed<'a>(self, cell: impl Fn(usize) -> &'a str) -> Option<bool> {
        match self {
            Self::Success(index) => truth(cell(index)).map(|success| !success),
            Self::Failure(index) => truth(cell(index)),
            Self::Grpc { code, status } => {
                let http = status.and_then(|status| status_failed(cell(status)));
                grpc_failed(cell(code)).into_iter().chain(http).reduce(|grpc, http| grpc || http)
            }
            Self::StatusOrError { error, .. } if !cell(error).is_empty() => Some(true),
            Self::Status(status) | Self::StatusOrError { status, .. } => {
                status_failed(cell(status))
            }
        }
    }
}
