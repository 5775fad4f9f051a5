//! The one wording of a collapse.

use super::verdict::{ranked, strong, value};
use crate::report::{ALL, Quantity, Row, format::percent};

/// The shock of a scenario that has no burst or fault of its own.
pub const STANDARD_SHOCK: &str = "a stall of all servers";

/// The sentence on a `subject` that stays down after a `shock`, in a share of runs from `least` to `most`.
pub fn can_collapse(subject: &str, least: f64, most: f64, shock: &str) -> String {
    let share = match [least, most].map(percent) {
        _ if least == 1.0 => "every run".to_owned(),
        [least, most] if least == most => format!("{most} of runs"),
        [least, most] => format!("{least} to {most} of runs"),
    };
    let collapse = strong("collapse");
    format!("{subject} can {collapse}: in {share}, useful work is still down long after {shock}.")
}

/// The rows of the policies that collapsed in any replication, the worst first.
pub struct Collapsing<'a>(pub Vec<&'a Row>);

impl<'a> Collapsing<'a> {
    pub fn of(figures: &super::Figures<'a>) -> Self {
        let rows = ranked(figures.across(ALL, Quantity::CollapseFraction));
        Self(rows.into_iter().rev().filter(|row| value(row) > 0.0).collect())
    }

    pub fn has(&self, policy: &str) -> bool {
        self.0.iter().any(|row| row.policy == policy)
    }

    /// There is none if no policy collapsed.
    pub fn sentence(&self, subject: &str, shock: &str) -> Option<String> {
        Some(can_collapse(subject, value(self.0.last()?), value(self.0.first()?), shock))
    }
}

/// As [`can_collapse`], in plain text, for one `share` of runs and whatever the scenario's shock is.
pub fn plain_warning(subject: &str, share: f64) -> String {
    super::Verdict::from_iter([can_collapse(subject, share, share, "a shock")]).to_string()
}
