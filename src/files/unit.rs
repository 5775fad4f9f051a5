//! Units of time, and how headers and cells write them.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "wasm", derive(schemars::JsonSchema))]
pub enum TimeUnit {
    #[serde(rename = "ns")]
    Nanoseconds,
    #[serde(rename = "us", alias = "µs")]
    Microseconds,
    #[serde(rename = "ms")]
    Milliseconds,
    #[serde(rename = "s")]
    Seconds,
    #[serde(rename = "min")]
    Minutes,
    #[serde(rename = "h")]
    Hours,
}

use TimeUnit::*;

impl TimeUnit {
    pub const ALL: [Self; 6] = [Nanoseconds, Microseconds, Milliseconds, Seconds, Minutes, Hours];

    /// The unit that a word such as `ms`, `µs` or `Seconds` names, in any letter case.
    pub fn parse(word: &str) -> Option<Self> {
        let exact = |word: &str| {
            Some(match word {
                "ns" | "nsec" | "nsecs" | "nanos" | "nanosecond" | "nanoseconds" => Nanoseconds,
                // The micro sign and the Greek letter look alike.
                "us" | "\u{b5}s" | "\u{3bc}s" | "usec" | "usecs" | "\u{b5}sec" | "\u{3bc}sec"
                | "micros" | "microsecond" | "microseconds" => Microseconds,
                "ms" | "msec" | "msecs" | "millis" | "millisec" | "millisecond"
                | "milliseconds" => Milliseconds,
                "s" | "sec" | "secs" | "second" | "seconds" => Seconds,
                "min" | "mins" | "minute" | "minutes" => Minutes,
                "h" | "hr" | "hrs" | "hour" | "hours" => Hours,
                _ => return None,
            })
        };
        let word = word.trim();
        exact(word).or_else(|| exact(&word.to_lowercase()))
    }

    pub fn symbol(self) -> &'static str {
        ["ns", "us", "ms", "s", "min", "h"][self as usize]
    }

    pub fn name(self) -> &'static str {
        ["nanoseconds", "microseconds", "milliseconds", "seconds", "minutes", "hours"]
            [self as usize]
    }

    /// A `time` in this unit, in the unit `to`.
    pub fn convert(self, time: f64, to: Self) -> f64 {
        let [from, to] = [self, to].map(|unit| [1.0, 1e3, 1e6, 1e9, 6e10, 3.6e12][unit as usize]);
        // Both ratios are whole numbers, so there is one rounding.
        if from >= to { time * (from / to) } else { time / (to / from) }
    }

    /// The unit in a name such as `latency_ms`, `Time (s)` or `durationMicros`.
    pub(crate) fn in_name(name: &str) -> Option<Self> {
        let words = words(name);
        let lower = name.to_lowercase();
        let named = |(i, word): (usize, &String)| {
            let joined = ["latency", "duration", "elapsed", "responsetime", "time"]
                .iter()
                .find_map(|stem| word.strip_prefix(stem))
                .filter(|rest| rest.len() > 1);
            let unit = Self::parse(joined.unwrap_or(word))?;
            let follows = |mark: &str| lower.contains(&format!("{mark}{word}"));
            let bracketed = follows("(") || follows("[");
            let meant = match word.as_str() {
                // Elsewhere these are a minimum, a country or a plural.
                "min" => bracketed,
                "s" | "h" | "us" => bracketed || i + 1 == words.len(),
                _ => true,
            };
            let is_rate = follows("/") && !names_a_time(&words) || i > 0 && words[i - 1] == "per";
            (meant && !is_rate).then_some(unit)
        };
        words.iter().enumerate().rev().find_map(named)
    }
}

/// Whether the words of a name may speak of how long something took.
pub(crate) fn names_a_time(words: &[String]) -> bool {
    names_a_duration(words) || words.iter().any(|word| word == "time" || word == "times")
}

/// Whether they surely do, and not of when it happened.
pub(crate) fn names_a_duration(words: &[String]) -> bool {
    const STEMS: &[&str] = &[
        "latenc",
        "latenz",
        "duration",
        "dauer",
        "durée",
        "elapsed",
        "responsetime",
        "servicetime",
        "talktime",
        "handletime",
    ];
    const WORDS: &[&str] =
        &["rt", "rtt", "delay", "wait", "took", "lat", "antwortzeit", "talk", "aht", "taken"];
    const BEFORE_TIME: &[&str] = &[
        "response",
        "service",
        "handle",
        "handling",
        "hold",
        "queue",
        "waiting",
        "wrap",
        "ring",
        "total",
        "processing",
        "run",
        "execution",
    ];
    let has = |among: &[&str]| words.iter().any(|word| among.contains(&&word[..]));
    has(WORDS)
        || has(BEFORE_TIME) && has(&["time", "length"])
        || words.iter().any(|word| STEMS.iter().any(|stem| word.contains(stem)))
}

/// The words of a name in lower case, whether spaces, punctuation or capitals part them.
pub(crate) fn words(name: &str) -> Vec<String> {
    const LONGEST_NAME: usize = 200;
    let mut spaced = String::new();
    let mut lower_run = 0;
    for letter in name.chars().take(LONGEST_NAME) {
        // One small letter before a capital is no word: mS.
        if letter.is_uppercase() && lower_run > 1 {
            spaced.push(' ');
        }
        lower_run = if letter.is_lowercase() { lower_run + 1 } else { 0 };
        spaced.push(if letter.is_alphanumeric() { letter } else { ' ' });
    }
    spaced.to_lowercase().split_whitespace().map(str::to_owned).collect()
}
