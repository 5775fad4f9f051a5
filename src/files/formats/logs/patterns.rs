//! The access logs of web servers and proxies, whose fields stand in a known order.

use super::{
    pairs::words,
    record::{Emit, Record, Syntax},
};
use crate::files::{
    Format::{self, AccessLog, Alb, Envoy, Haproxy},
    formats::{parser::Line, template::Template},
    options::Reading,
    timestamp,
};

pub struct Pattern {
    pub format: Format,
    template: &'static str,
    /// Whether people add fields of their own at the end.
    is_open: bool,
}

const fn fixed(format: Format, template: &'static str) -> Pattern {
    Pattern { format, template, is_open: false }
}

/// Of those that fit equally many lines, the first is taken.
const PATTERNS: &[Pattern] = &[
    fixed(
        Envoy,
        r#"$_[$time] "$request" #status $flags #bytes_received #bytes_sent #duration #upstream_time "$_" "$_" "$_" "$authority" "$upstream""#,
    ),
    // Istio puts one to three fields after the flags, by its version.
    fixed(
        Envoy,
        r#"$_[$time] "$request" #status $flags $details $termination "$_" #bytes_received #bytes_sent #duration #upstream_time "$_" "$_" "$_" "$authority" "$upstream" $cluster"#,
    ),
    fixed(
        Envoy,
        r#"$_[$time] "$request" #status $flags "$_" "$_" #bytes_received #bytes_sent #duration #upstream_time "$_" "$_" "$_" "$authority" "$upstream" $cluster"#,
    ),
    fixed(
        Envoy,
        r#"$_[$time] "$request" #status $flags "$_" #bytes_received #bytes_sent #duration #upstream_time "$_" "$_" "$_" "$authority" "$upstream" $cluster"#,
    ),
    fixed(
        Envoy,
        r#"$_[$time] "$request" #status $flags #bytes_received #bytes_sent #duration #upstream_time"#,
    ),
    fixed(
        Haproxy,
        r#"$_ [$time] $frontend $backend/$server #receive/#queue/#connect/#response/#total #status #bytes $_"$method $path"#,
    ),
    fixed(
        Haproxy,
        "$_ [$time] $frontend $backend/$server #receive/#queue/#connect/#response/#total #status #bytes",
    ),
    fixed(Haproxy, "$_ [$time] $frontend $backend/$server #queue/#connect/#total #bytes"),
    fixed(
        Alb,
        r#"$type $time $balancer $client $target #request_processing_time #target_processing_time #response_processing_time #status #target_status #received_bytes #sent_bytes "$request""#,
    ),
    // The classic load balancer.
    fixed(
        Alb,
        r#"$time $balancer $client $target #request_processing_time #target_processing_time #response_processing_time #status #target_status #received_bytes #sent_bytes "$request""#,
    ),
    // The nginx ingress of Kubernetes.
    fixed(
        AccessLog,
        r#"$_ [$time] "$request" #status #bytes "$_" "$_" #request_bytes #request_time [$upstream]"#,
    ),
    Pattern { is_open: true, ..fixed(AccessLog, r#"$_ [$time] "$request" #status #bytes"#) },
];

/// The pattern that most of the first lines have, if a fair share has any: other messages may be mixed in.
pub fn recognize(head: &[Line]) -> Option<&'static Pattern> {
    let lines_with = |pattern: &'static Pattern| {
        let mut matcher = Matcher::new(pattern);
        let fits = |line: &&Line| {
            matcher.fill(&line.text)
                && matcher.record.get("time").and_then(timestamp::parse).is_some()
        };
        (pattern, head.iter().filter(fits).count())
    };
    let counts: Vec<_> = PATTERNS.iter().map(lines_with).collect();
    // A looser pattern fits a few more lines, such as those that were cut off.
    let most =
        counts.iter().map(|&(_, lines)| lines).max().filter(|most| 20 * most >= head.len())?;
    counts.into_iter().find(|&(_, lines)| 10 * lines >= 9 * most).map(|(pattern, _)| pattern)
}

pub struct Matcher {
    template: Template,
    is_open: bool,
    record: Record,
    /// The names of the fields at the end, by their position.
    positions: Vec<String>,
}

/// Whether a word is written as nginx writes a duration: seconds with three decimals.
fn is_nginx_time(word: &str) -> bool {
    let is_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    word.split_once('.').is_some_and(|(whole, decimals)| {
        (1..=6).contains(&whole.len())
            && decimals.len() == 3
            && is_digits(whole)
            && is_digits(decimals)
    })
}

impl Matcher {
    pub fn new(pattern: &Pattern) -> Self {
        const MOST_ADDED: usize = 30;
        Self {
            template: Template::new(pattern.template),
            is_open: pattern.is_open,
            record: Record::default(),
            positions: (1..=MOST_ADDED).map(|position| format!("extra_{position}")).collect(),
        }
    }

    fn fill(&mut self, text: &str) -> bool {
        self.record.clear();
        let Some(rest) = self.template.read(text, |name, value| self.record.add(name, value))
        else {
            return false;
        };
        if self.is_open {
            let mut times = ["request_time", "second_time"].into_iter();
            for ((key, word), position) in words(rest).zip(&self.positions) {
                let name = key.or_else(|| is_nginx_time(word).then(|| times.next()).flatten());
                self.record.add(name.unwrap_or(position), word);
            }
            // A request with `-` for its time has still arrived.
            self.record.add("request_time", "");
        }
        true
    }
}

impl Syntax for Matcher {
    fn read(&mut self, text: &str, emit: Emit) -> Reading<bool> {
        if self.fill(text) { emit(&self.record).map(|()| true) } else { Ok(false) }
    }
}
