//! The tools that are known by the names of their columns.

use crate::files::{
    Format::{self, *},
    TimeUnit::{self, *},
    duration,
    formats::layout::Layout,
    number::Mark,
    timestamp,
};

/// Names are in lower case and without punctuation.
pub struct Tool {
    /// The kinds of file in which these names have this meaning.
    found_in: &'static [Format],
    /// The columns that it has beside `time`.
    signs: &'static [&'static str],
    /// What the file is then called, if not by its kind.
    pub format: Option<Format>,
    time: &'static str,
    pub unit: Option<TimeUnit>,
    /// Its other columns in that unit.
    pub alike: &'static [&'static str],
    /// A warning for those who read `time`.
    pub note: Option<&'static str>,
}

const fn tool(
    found_in: &'static [Format],
    signs: &'static [&'static str],
    time: &'static str,
    unit: TimeUnit,
) -> Tool {
    Tool { found_in, signs, format: None, time, unit: Some(unit), alike: &[], note: None }
}

impl Tool {
    /// Whether more than the name of its time shows it.
    pub fn has_signs(&self) -> bool {
        !self.signs.is_empty()
    }

    const fn called(self, format: Format) -> Self {
        Self { format: Some(format), ..self }
    }

    const fn alike(self, alike: &'static [&'static str]) -> Self {
        Self { alike, ..self }
    }

    const fn noting(self, note: &'static str) -> Self {
        Self { note: Some(note), ..self }
    }
}

const fn jmeter(signs: &'static [&'static str]) -> Tool {
    tool(&[Table], signs, "elapsed", Milliseconds).called(Jmeter).alike(JMETER_TIMES)
}

const fn hey(signs: &'static [&'static str]) -> Tool {
    let times = &["dnsdialup", "dns", "requestwrite", "responsedelay", "responseread", "offset"];
    tool(&[Table], signs, "responsetime", Seconds).called(Hey).alike(times)
}

const fn nginx(signs: &'static [&'static str], time: &'static str) -> Tool {
    let times = &["upstreamresponsetime", "urt", "uct", "uht", "apptime", "secondtime"];
    tool(&[AccessLog, JsonLines, Pairs, Table], signs, time, Seconds).alike(times)
}

const JMETER_TIMES: &[&str] = &["latency", "connect", "idletime"];

/// The first that fits is taken.
const TOOLS: &[Tool] = &[
    jmeter(&["threadname"]),
    jmeter(&["responsecode"]),
    jmeter(&["allthreads"]),
    jmeter(&["timestamp", "label"]),
    jmeter(&["timestamp", "success"]),
    jmeter(&["timestamp", "latency"]),
    tool(&[JmeterXml], &[], "elapsed", Milliseconds).alike(JMETER_TIMES),
    Tool { unit: None, ..tool(&[Table], &["metricname"], "metricvalue", Seconds).called(K6Csv) },
    hey(&["dnsdialup"]),
    hey(&["responsedelay"]),
    hey(&["offset", "statuscode"]),
    tool(&[Vegeta], &[], "latency", Nanoseconds),
    tool(&[JsonLines], &["code", "bytesin", "bytesout"], "latency", Nanoseconds).called(VegetaJson),
    tool(&[Table], &["ctime", "dtime"], "ttime", Milliseconds).called(Ab).alike(&["ctime", "dtime", "wait"]),
    tool(&[Envoy], &[], "duration", Milliseconds).alike(&["upstreamtime"]),
    tool(&[JsonLines], &["responseflags"], "duration", Milliseconds).called(Envoy).alike(&["upstreamservicetime"]),
    tool(&[Haproxy], &[], "total", Milliseconds).alike(&["receive", "queue", "connect", "response"]).noting(
        "The total includes the wait in HAProxy's queue. In an HTTP log, the column \"response\" is \
         nearest to a service time.",
    ),
    tool(&[Alb], &[], "targetprocessingtime", Seconds).alike(&["requestprocessingtime", "responseprocessingtime"]),
    // CloudFront and Tomcat write seconds with decimals, and IIS whole milliseconds.
    tool(&[W3c], &[], "timetaken", Seconds),
    tool(&[W3c], &[], "timetaken", Milliseconds),
    tool(&[JsonLines], &["starteddatetime"], "time", Milliseconds).called(Har).alike(&["timingswait", "timingsreceive", "timingsblocked"]).noting(
        "The time includes the browser's own queueing. The column \"timings.wait\" is nearest to the \
         server's time.",
    ),
    // Asterisk and FreeSWITCH. Their `duration` includes the ringing.
    tool(&[Table], &["duration"], "billsec", Seconds).alike(&["duration"]),
    // Caddy, and Traefik.
    tool(&[JsonLines], &["ts", "requesturi"], "duration", Seconds),
    tool(&[JsonLines], &["originduration", "downstreamstatus"], "duration", Nanoseconds).alike(&["originduration"]),
    nginx(&["secondtime"], "requesttime").noting(
        "The lines have several times in seconds. The first was taken for $request_time, and the \
         next is the column \"second_time\".",
    ),
    nginx(&[], "requesttime"),
    nginx(&[], "reqtime"),
    tool(&[AccessLog], &[], "rt", Seconds).alike(&["urt", "uct", "uht"]),
    tool(&[Pairs], &["status"], "apptime", Seconds),
];

/// The tool that wrote a file of this `kind`, and the column of its times.
pub fn find(layout: &Layout, kind: Format) -> Option<(&'static Tool, usize)> {
    let fits = |tool: &'static Tool| {
        let time = layout.named(&[tool.time])?;
        let has_signs = tool.signs.iter().all(|sign| layout.named(&[sign]).is_some());
        (has_signs && suits(layout, tool, time)).then_some((tool, time))
    };
    let found = TOOLS.iter().filter(|tool| tool.found_in.contains(&kind)).filter_map(fits);
    // A time that few rows have comes last.
    found.min_by_key(|&(_, time)| layout.is_sparse(time))
}

/// Others use a name such as `request_time` too, for a timestamp or for milliseconds. A server's seconds
/// have decimals.
fn suits(layout: &Layout, tool: &Tool, time: usize) -> bool {
    let has_decimals = |cell: &str| {
        cell.contains(['.', ','])
            && duration::parse(cell).is_some()
            && timestamp::parse(cell).is_none()
    };
    let is_only_sign =
        tool.unit == Some(Seconds) && tool.signs.is_empty() && tool.found_in != [Alb];
    // Any table may have a timestamp and an elapsed time, but JMeter's are whole numbers.
    let is_fraction = |cell: &str| {
        duration::parse(cell).is_some_and(|it| {
            matches!(it.mark, Mark::Sure(_)) && it.unit.is_none() && it.value.fract() != 0.0
        })
    };
    if tool.format == Some(Jmeter) && tool.signs.len() > 1 {
        return !layout.mostly(time, is_fraction);
    }
    !is_only_sign || layout.column(time).any(has_decimals)
}

/// Gives its names to a tool's table that has no header, and returns the kind of table.
pub fn name_columns(layout: &mut Layout) -> Format {
    const JMETER: [&str; 8] = [
        "timeStamp",
        "elapsed",
        "label",
        "responseCode",
        "responseMessage",
        "threadName",
        "dataType",
        "success",
    ];
    const VEGETA: [&str; 11] = [
        "timestamp",
        "code",
        "latency",
        "bytes_out",
        "bytes_in",
        "error",
        "body",
        "attack",
        "seq",
        "method",
        "url",
    ];
    const ASTERISK: [&str; 16] = [
        "accountcode",
        "src",
        "dst",
        "dcontext",
        "clid",
        "channel",
        "dstchannel",
        "lastapp",
        "lastdata",
        "start",
        "answer",
        "end",
        "duration",
        "billsec",
        "disposition",
        "amaflags",
    ];
    let has_disposition = layout.column(14).any(|cell| {
        ["ANSWERED", "NO ANSWER", "BUSY", "FAILED", "CONGESTION"]
            .iter()
            .any(|it| cell.eq_ignore_ascii_case(it))
    });
    let opens = |stamps: std::ops::Range<f64>| {
        let is_stamp = |cell| duration::parse(cell).is_some_and(|it| stamps.contains(&it.value));
        layout.names.is_empty() && layout.mostly(0, is_stamp)
    };
    let has_status =
        |index| layout.mostly(index, |cell| cell == "0" || super::verdict::is_status(cell));
    let has_success =
        layout.mostly(7, |cell| ["true", "false"].iter().any(|it| cell.eq_ignore_ascii_case(it)));
    let (names, kind) = match () {
        () if opens(8e11..4e12) && (has_success || layout.width >= 12 && has_status(3)) => {
            (&JMETER[..], Table)
        }
        () if opens(8e17..4e18) && layout.width >= 3 && has_status(1) => (&VEGETA[..], Vegeta),
        () if layout.names.is_empty() && has_disposition => (&ASTERISK[..], Table),
        () => return if layout.width == 1 { List } else { Table },
    };
    layout.names = names.iter().copied().take(layout.width).collect();
    kind
}
