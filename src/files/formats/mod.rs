//! The formats, and how each is recognized from the first lines of a file.

mod cells;
mod hdr;
#[cfg(feature = "files")]
mod hdr_log;
mod intervals;
mod k6;
mod labels;
mod layout;
mod list;
mod logs;
mod parser;
mod prometheus;
mod reports;
mod requests;
mod rows;
mod spans;
mod statistic;
mod summary;
mod table;
mod template;

use super::{
    Options,
    measured::Measured,
    options::{Reading, Stop},
};
pub use parser::{Line, Parser};

/// The parser for a file that opens with `head`, having read those lines.
pub fn start(head: &[Line], options: &Options) -> Reading<Box<dyn Parser>> {
    fed(known(head, options).unwrap_or_else(|| general(head, options))?, head)
}

/// Reads a file that has only these `lines`.
pub fn read_short(lines: &[Line], options: &Options) -> Reading<Measured> {
    if lines.is_empty() {
        return Err(Stop::refuse("the file is empty"));
    }
    match known(lines, options) {
        Some(parser) => fed(parser?, lines)?.finish(),
        None => {
            // The percentiles in a broken report may be of anything.
            if lines.iter().map(|line| line.text.matches('{').count()).sum::<usize>() > 1 {
                logs::check_json(lines)?;
            }
            summary::read(lines, options)
                .unwrap_or_else(|| fed(general(lines, options)?, lines)?.finish())
        }
    }
}

fn fed(mut parser: Box<dyn Parser>, head: &[Line]) -> Reading<Box<dyn Parser>> {
    head.iter().try_for_each(|line| parser.line(line.number, &line.text))?;
    Ok(parser)
}

/// The parser for a format that a file shows beyond doubt.
fn known(head: &[Line], options: &Options) -> Option<Reading<Box<dyn Parser>>> {
    let parser: Box<dyn Parser> = if k6::recognizes(head) {
        Box::new(k6::JsonLines::new(head, options))
    } else if spans::recognizes(head) {
        Box::new(spans::Jobs::new(options))
    } else if head.iter().any(|line| hdr::packed(&line.text).is_some()) {
        cfg_select! {
            feature = "files" => { Box::new(hdr_log::HistogramLog::new(options)) }
            _ => { return Some(Err(Stop::needs_feature("an HdrHistogram log"))) }
        }
    } else if hdr::recognizes(head) {
        return Some(hdr::Spectrum::new(options).map(|it| Box::new(it) as _));
    } else if prometheus::is_range_of_traffic(head, options) {
        Box::new(prometheus::RangeQuery::new(options))
    } else if prometheus::recognizes(head) {
        Box::new(prometheus::Exposition::new(options))
    } else {
        return reports::recognize(head, options).or_else(|| logs::known(head, options));
    };
    Some(Ok(parser))
}

/// The parser for any other log, list or table.
fn general(head: &[Line], options: &Options) -> Reading<Box<dyn Parser>> {
    logs::check_json(head)?;
    if let Some(log) = logs::general(head, options) {
        return log;
    }
    Ok(match list::List::recognize(head, options) {
        Some(list) => Box::new(list),
        None => Box::new(table::Table::new(head, options)?),
    })
}
