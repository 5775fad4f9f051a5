//! Logs: files whose lines name their fields, or have them in a known order.
//!
//! A [`Syntax`] cuts lines into records. The names in the first records then serve as a table's header.

mod gatling;
#[cfg(feature = "files")]
mod jmeter_xml;
mod json;
mod pairs;
mod patterns;
mod record;
mod w3c;

use super::{
    layout::Layout,
    parser::{Line, Parser, is_remark},
    requests::Requests,
};
use crate::files::{
    Decimal, Format, Options,
    measured::Measured,
    options::{Reading, Stop},
};
pub use json::{check as check_json, object_in};
use record::{Record, Syntax};

type Recognized = Option<Reading<Box<dyn Parser>>>;

/// The parser for a server's or a tool's own kind of log.
pub fn known(head: &[Line], options: &Options) -> Recognized {
    let log =
        |syntax: &dyn Fn() -> Box<dyn Syntax>, kind| Some(Log::start(syntax, kind, head, options));
    if head.iter().take(10).any(|line| line.text.to_ascii_lowercase().contains("<testresults")) {
        cfg_select! {
            feature = "files" => { log(&|| Box::new(jmeter_xml::Samples::default()), Format::JmeterXml) }
            _ => { Some(Err(Stop::needs_feature("JMeter's XML"))) }
        }
    } else if gatling::recognizes(head) {
        log(&|| Box::new(gatling::Rows::default()), Format::Gatling)
    } else if w3c::recognizes(head) {
        log(&|| Box::new(w3c::Rows::default()), Format::W3c)
    } else {
        let pattern = patterns::recognize(head)?;
        log(&|| Box::new(patterns::Matcher::new(pattern)), pattern.format)
    }
}

/// The parser for any log that names its fields.
pub fn general(head: &[Line], options: &Options) -> Recognized {
    let log =
        |syntax: &dyn Fn() -> Box<dyn Syntax>, kind| Some(Log::start(syntax, kind, head, options));
    if json::recognizes(head) {
        log(&|| Box::new(json::Objects::default()), Format::JsonLines)
    } else if pairs::recognizes(head) {
        log(&|| Box::new(pairs::Pairs::default()), Format::Pairs)
    } else {
        None
    }
}

struct Log {
    syntax: Box<dyn Syntax>,
    names: Vec<String>,
    requests: Requests,
}

impl Log {
    fn start(
        syntax: &dyn Fn() -> Box<dyn Syntax>,
        kind: Format,
        head: &[Line],
        options: &Options,
    ) -> Reading<Box<dyn Parser>> {
        let (mut trial, mut records) = (syntax(), Vec::new());
        for line in head {
            trial.read(&line.text, &mut |record| {
                records.push(record.clone());
                Ok(())
            })?;
        }
        if records.is_empty() {
            let what = kind.label();
            return Err(Stop::refuse(format!(
                "the file ({what}) has no request that can be read in its first lines"
            )));
        }
        let mut names: Vec<&str> = Vec::new();
        for (name, _) in records.iter().flat_map(Record::iter) {
            if names.len() < record::MOST_FIELDS && !names.contains(&name) {
                names.push(name);
            }
        }
        let filled = |cell: &&str| *cell != "-";
        let rows = records.iter().map(|record| {
            names.iter().map(|name| record.get(name).filter(filled).unwrap_or_default()).collect()
        });
        let layout = Layout::of_records(names.clone(), rows.collect());
        let mut requests = Requests::new(&layout, kind, Decimal::Point, options)?;
        requests.take_points_as_decimal();
        Ok(Box::new(Self {
            syntax: syntax(),
            names: names.into_iter().map(str::to_owned).collect(),
            requests,
        }))
    }
}

impl Parser for Log {
    fn line(&mut self, line: u32, text: &str) -> Reading<()> {
        let Self { syntax, names, requests } = self;
        let is_read = syntax.read(text, &mut |record| {
            // A log holds other events too, which have no time and are no arrivals.
            if requests.column().is_some_and(|time| record.get(&names[time]).is_none()) {
                requests.skip(line);
                return Ok(());
            }
            requests.row(line, |index| record.get(&names[index]).unwrap_or_default())
        })?;
        if !is_read && !is_remark(text) {
            requests.skip(line);
        }
        Ok(())
    }

    fn finish(self: Box<Self>) -> Reading<Measured> {
        self.requests.finish()
    }
}
