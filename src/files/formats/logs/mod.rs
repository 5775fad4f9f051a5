//! Logs: files whose lines name their fields, or have them in a known order.
//!
//! A [`Syntax`] cuts lines into records. The names in the first records then serve as a table's header.

mod gatling;
#[cfg(feature = "files")]
mod jmeter_xml;
mod json;
mod messages;
mod pairs;
mod patterns;
mod record;
mod w3c;

use super::{
    layout::Layout,
    parser::{Line, Parser, is_remark},
    requests::tools,
    rows::RowReader,
};
use crate::files::{
    Decimal, Format, Options, TimeUnit,
    measured::Measured,
    options::{Reading, Stop},
    unit::{names_a_duration, words},
};
pub use json::{check as check_json, object_in};
use record::{Record, Syntax};

type NewSyntax<'a> = &'a dyn Fn() -> Box<dyn Syntax>;
type Recognized = Option<Reading<Box<dyn Parser>>>;

/// The parser for a server's or a tool's own kind of log.
pub fn known(head: &[Line], options: &Options) -> Recognized {
    let log = |syntax: NewSyntax, kind| Some(Log::start(syntax, kind, head, options));
    if head.iter().take(10).any(|line| line.text.to_ascii_lowercase().contains("<testresults")) {
        cfg_select! {
            feature = "files" => { log(&|| Box::new(jmeter_xml::Samples::default()), Format::JmeterXml) }
            _ => { Some(Err(Stop::needs_feature("JMeter's XML"))) }
        }
    } else if gatling::recognizes(head) {
        log(&|| Box::new(gatling::GatlingLog::default()), Format::Gatling)
    } else if w3c::recognizes(head) {
        log(&|| Box::new(w3c::W3cLog::default()), Format::W3c)
    } else {
        let pattern = patterns::recognize(head)?;
        log(&|| Box::new(patterns::Matcher::new(pattern)), pattern.format)
    }
}

/// The parser for any log that names its fields, or has durations within its messages.
pub fn general(head: &[Line], options: &Options) -> Recognized {
    let structured: Option<(NewSyntax, Format)> = if json::recognizes(head) {
        Some((&|| Box::new(json::Objects::default()), Format::JsonLines))
    } else if pairs::recognizes(head) {
        Some((&|| Box::new(pairs::Pairs::default()), Format::Pairs))
    } else {
        None
    };
    let names_times = |name: &str| {
        names_a_duration(&words(name)) || TimeUnit::in_name(name).is_some() || is_servers_time(name)
    };
    let has_field_for_times = || match structured {
        Some((syntax, _)) => first_records(syntax(), head).is_ok_and(|records| {
            records.iter().flat_map(Record::iter).any(|(name, _)| names_times(name))
        }),
        None => head.iter().take(3).any(|line| {
            !line.text.contains(|c: char| c.is_ascii_digit()) && names_times(&line.text)
        }),
    };
    if let Some(label) = messages::label(head, options).filter(|_| !has_field_for_times()) {
        let options = Options { column: None, ..options.clone() };
        return Some(Log::start(
            &|| Box::new(messages::Messages::new(&label)),
            Format::Messages,
            head,
            &options,
        ));
    }
    structured.map(|(syntax, kind)| Log::start(syntax, kind, head, options))
}

fn is_servers_time(name: &str) -> bool {
    ["request_time", "reqtime", "apptime"].contains(&name)
}

fn first_records(mut syntax: Box<dyn Syntax>, head: &[Line]) -> Reading<Vec<Record>> {
    let mut records = Vec::new();
    for line in head {
        syntax.read(&line.text, &mut |record| {
            records.push(record.clone());
            Ok(())
        })?;
    }
    Ok(records)
}

struct Log {
    syntax: Box<dyn Syntax>,
    names: Vec<String>,
    reader: RowReader,
}

impl Log {
    fn start(
        syntax: NewSyntax,
        kind: Format,
        head: &[Line],
        options: &Options,
    ) -> Reading<Box<dyn Parser>> {
        let records = first_records(syntax(), head)?;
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
        if kind == Format::JsonLines && head.len() == 1 && tools::find(&layout, kind).is_none() {
            return Err(Stop::refuse(
                "the file is one JSON record, and its format is not known: it is neither a list of numbers nor \
                 the output of a known tool. If it is a report, type its figures, such as \"median 20 ms, p99 300 ms\"",
            ));
        }
        let mut reader = RowReader::new(&layout, kind, Decimal::Point, options)?;
        if let RowReader::Requests(requests) = &mut reader {
            requests.take_points_as_decimal();
        }
        if kind == Format::Messages {
            reader.warn(vec![
                "The durations were taken from within the messages. A log of slow requests lacks the quick ones, so \
                 its mean is too high and its rate too low."
                    .to_owned(),
            ]);
        }
        Ok(Box::new(Self {
            syntax: syntax(),
            names: names.into_iter().map(str::to_owned).collect(),
            reader,
        }))
    }
}

impl Parser for Log {
    fn line(&mut self, line: u32, text: &str) -> Reading<()> {
        let Self { syntax, names, reader } = self;
        let is_read = syntax.read(text, &mut |record| {
            // A log holds other events too, which have no time and are no arrivals.
            if reader.column().is_some_and(|time| record.get(&names[time]).is_none()) {
                reader.skip(line);
                return Ok(());
            }
            reader.row(line, |index| record.get(&names[index]).unwrap_or_default())
        })?;
        if !is_read && !is_remark(text) {
            reader.skip(line);
        }
        Ok(())
    }

    fn finish(self: Box<Self>) -> Reading<Measured> {
        self.reader.finish()
    }
}
