//! Gatling's simulation.log as text, whose versions differ in the cells before a request's name.

use super::record::{Emit, Record, Syntax};
use crate::files::{formats::parser::Line, options::Reading};

/// The kinds of row. Before version 2.2, the kind is the third cell.
const KINDS: [&str; 6] = ["REQUEST", "RUN", "USER", "GROUP", "ERROR", "ASSERTION"];

fn kind(text: &str) -> Option<&'static str> {
    let named = |cell: &str| KINDS.into_iter().find(|kind| kind.eq_ignore_ascii_case(cell));
    text.split('\t').take(3).find_map(named).filter(|_| text.contains('\t'))
}

fn is_timestamp(cell: &str) -> bool {
    cell.len() == 13 && cell.bytes().all(|byte| byte.is_ascii_digit())
}

pub fn recognizes(head: &[Line]) -> bool {
    let is_row =
        |line: &&Line| kind(&line.text).is_some() && line.text.split('\t').any(is_timestamp);
    2 * head.iter().filter(is_row).count() > head.len()
}

#[derive(Default)]
pub struct GatlingLog(Record);

impl Syntax for GatlingLog {
    fn read(&mut self, text: &str, emit: Emit) -> Reading<bool> {
        if kind(text) != Some("REQUEST") {
            return Ok(kind(text).is_some());
        }
        // The name, two or four timestamps, and OK or KO.
        let cells: Vec<&str> = text.split('\t').map(str::trim).collect();
        let is_status = |cell: &&str| ["OK", "KO"].iter().any(|it| it.eq_ignore_ascii_case(cell));
        let status =
            cells.array_windows().position(|[end, status]| is_timestamp(end) && is_status(status));
        let Some(end) = status else { return Ok(false) };
        let name =
            cells[..end].iter().rposition(|cell| !is_timestamp(cell)).filter(|name| name + 1 < end);
        let Some(name) = name else { return Ok(false) };
        self.0.clear();
        for (field, index) in
            [("name", name), ("start", name + 1), ("end", end), ("status", end + 1)]
        {
            self.0.add(field, cells[index]);
        }
        emit(&self.0).map(|()| true)
    }
}
