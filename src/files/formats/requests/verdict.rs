//! Which column tells whether a request failed.

use crate::files::{Format, formats::layout::Layout, number::Number, times::status_failed};

#[derive(Clone, Copy)]
pub enum Verdict {
    Success(usize),
    Failure(usize),
    Status(usize),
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

impl Verdict {
    pub fn find(layout: &Layout, format: Format) -> Option<Self> {
        if let (Format::Vegeta | Format::VegetaJson, Some(status)) =
            (format, layout.named(&["code"]))
        {
            let with_error = |error| Self::StatusOrError { status, error };
            return Some(layout.named(&["error"]).map_or(Self::Status(status), with_error));
        }
        let success = layout.named(&["success", "expectedresponse", "ok", "succeeded"]);
        let failure = layout.named(&["failed", "failure", "iserror", "error"]);
        let status = layout.named(&[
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
        ]);
        // Among exit codes, 0 is a success.
        let is_http = |&index: &usize| {
            layout.column(index).any(|cell| is_status(cell) || Number::parse(cell).is_none())
        };
        let tells = |verdict: &Self| {
            let of_row =
                |row: &Vec<&str>| verdict.failed(|i| row.get(i).copied().unwrap_or("")).is_some();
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
            Self::StatusOrError { error, .. } if !cell(error).is_empty() => Some(true),
            Self::Status(status) | Self::StatusOrError { status, .. } => {
                status_failed(cell(status))
            }
        }
    }
}
