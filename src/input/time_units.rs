//! The one table of units of time, for scenarios, typed numbers and files alike.

/// A unit of time that can be converted.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct UnitOfTime {
    pub symbol: &'static str,
    /// Its name, in the plural.
    pub name: &'static str,
    /// Its length. These are whole numbers, so the ratio of a unit to a shorter one is exact.
    pub nanoseconds: f64,
    /// What else it is called, beside its symbol and the singular and plural of its name.
    aliases: &'static [&'static str],
}

const fn unit(
    symbol: &'static str,
    name: &'static str,
    nanoseconds: f64,
    aliases: &'static [&'static str],
) -> UnitOfTime {
    UnitOfTime { symbol, name, nanoseconds, aliases }
}

/// Every unit, the shortest first.
pub const UNITS_OF_TIME: [UnitOfTime; 7] = [
    unit("ns", "nanoseconds", 1.0, &["nsec", "nsecs", "nanos"]),
    // The micro sign and the Greek letter look alike.
    unit(
        "\u{b5}s",
        "microseconds",
        1e3,
        &["us", "\u{3bc}s", "usec", "usecs", "\u{b5}sec", "\u{3bc}sec", "micros"],
    ),
    unit("ms", "milliseconds", 1e6, &["msec", "msecs", "millis", "millisec"]),
    unit("s", "seconds", 1e9, &["sec", "secs"]),
    unit("min", "minutes", 6e10, &["m", "mins"]),
    unit("h", "hours", 3.6e12, &["hr", "hrs"]),
    unit("d", "days", 8.64e13, &[]),
];

impl UnitOfTime {
    /// The unit that a word such as `ms`, `us` or `seconds` names. The letter case counts.
    pub fn find(word: &str) -> Option<Self> {
        UNITS_OF_TIME.into_iter().find(|unit| {
            [unit.symbol, unit.name, unit.name.trim_end_matches('s')].contains(&word)
                || unit.aliases.contains(&word)
        })
    }

    pub fn seconds(self) -> f64 {
        self.nanoseconds / 1e9
    }

    /// A `time` in this unit, in the unit `to`, with one rounding.
    pub fn convert(self, time: f64, to: Self) -> f64 {
        if self.nanoseconds >= to.nanoseconds {
            time * (self.nanoseconds / to.nanoseconds)
        } else {
            time / (to.nanoseconds / self.nanoseconds)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_unit_goes_by_any_of_its_names() {
        for (word, seconds) in
            [("us", 1e-6), ("μs", 1e-6), ("millisecond", 1e-3), ("m", 60.0), ("days", 86_400.0)]
        {
            assert_eq!(UnitOfTime::find(word).map(UnitOfTime::seconds), Some(seconds), "{word}");
        }
        assert!(["", "slots", "M"].iter().all(|word| UnitOfTime::find(word).is_none()));
        let [ms, min] = ["ms", "min"].map(|word| UnitOfTime::find(word).unwrap());
        assert_eq!(min.convert(0.5, ms), 30_000.0);
        assert_eq!(ms.convert(90_000.0, min), 1.5);
    }
}
