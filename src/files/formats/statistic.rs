//! The names that reports give their figures: `avg`, `p(95)`, `99th`, `90% Line`, `Slowest`.

use crate::{
    files::{Percentile, stated::Stated},
    report::format::rounded,
};

#[derive(Clone, Copy, PartialEq)]
pub enum Statistic {
    Percent(f64),
    Mean,
    Deviation,
    Min,
    Max,
}

impl Statistic {
    pub fn named(name: &str) -> Option<Self> {
        let name = name.trim().to_lowercase();
        let name = name.strip_prefix("total ").unwrap_or(&name);
        let name = [" response time", " line", " pct"]
            .iter()
            .find_map(|end| name.strip_suffix(end))
            .unwrap_or(name);
        Some(match name {
            "mean" | "avg" | "average" => Self::Mean,
            "med" | "median" => Self::Percent(50.0),
            "deviation" | "stddev" | "std. dev." => Self::Deviation,
            "min" | "fastest" => Self::Min,
            "max" | "slowest" => Self::Max,
            _ => {
                let after_p = name.strip_prefix('p').map(|rest| rest.trim_matches(['(', ')']));
                let number = after_p.or(name.strip_suffix('%')).or(name.strip_suffix("th"))?;
                // p999 is the 99.9th.
                let nines = number
                    .strip_prefix("99")
                    .filter(|rest| after_p.is_some() && !rest.contains(['.', ',']));
                let number = nines.map_or(number.replace(',', "."), |rest| format!("99.{rest}"));
                Self::percent(number.parse().ok()?)?
            }
        })
    }

    pub fn percent(percent: f64) -> Option<Self> {
        match percent {
            0.0 => Some(Self::Min),
            100.0 => Some(Self::Max),
            0.0..100.0 => Some(Self::Percent(percent)),
            _ => None,
        }
    }

    /// Notes the figure's value, unless the report has given one already.
    pub fn state(self, time: f64, stated: &mut Stated) {
        const MOST_PERCENTILES: usize = 30;
        let slot = match self {
            Self::Mean => &mut stated.mean,
            Self::Deviation => &mut stated.deviation,
            Self::Min => &mut stated.min,
            Self::Max => &mut stated.max,
            Self::Percent(percent) => {
                let probability = rounded(percent / 100.0, 12);
                let given = &mut stated.percentiles;
                if given.len() < MOST_PERCENTILES
                    && given.iter().all(|it| it.probability != probability)
                {
                    given.push(Percentile { probability, value: time });
                }
                return;
            }
        };
        slot.get_or_insert(time);
    }
}
