//! Units of time, and how headers and cells write them.

use serde::{Deserialize, Serialize};

use crate::input::time_units::{UNITS_OF_TIME, UnitOfTime};

/// The units that a file's times may have, in the order of [`UNITS_OF_TIME`].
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
        // In a file, 5m may as well be metres or millions.
        let exact = |word: &str| {
            let found = UnitOfTime::find(word).filter(|_| word != "m")?;
            Self::ALL.into_iter().find(|unit| unit.in_table().nanoseconds == found.nanoseconds)
        };
        let word = word.trim();
        exact(word).or_else(|| exact(&word.to_lowercase()))
    }

    fn in_table(self) -> &'static UnitOfTime {
        &UNITS_OF_TIME[self as usize]
    }

    /// Its symbol in ASCII, as options and results write it.
    pub fn symbol(self) -> &'static str {
        if self == Microseconds { "us" } else { self.in_table().symbol }
    }

    pub fn name(self) -> &'static str {
        self.in_table().name
    }

    /// A `time` in this unit, in the unit `to`.
    pub fn convert(self, time: f64, to: Self) -> f64 {
        self.in_table().convert(time, *to.in_table())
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
