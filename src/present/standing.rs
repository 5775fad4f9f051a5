//! What speaks against a policy, and which policies are best. A figure that is missing decides nothing.

use super::{Column, Figures, collapse::plain_warning, leaders};
use crate::report::{ALL, Better, Method, Quantity, Row, format::percent};

/// A policy that finishes less than this share of its work in time is warned of,
const MOSTLY_LATE: f64 = 0.5;
/// and below this share it has no best figure: a short wait is no merit in it.
const USELESS: f64 = 0.01;

/// A reason not to use a policy.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Hazard {
    /// Its queue grows without limit.
    Unstable,
    /// It serves most requests after their clients have left.
    Late {
        share_in_time: f64,
    },
    Collapse {
        chance: f64,
    },
    /// A figure that would tell is missing.
    Unknown(Quantity),
}

impl Hazard {
    /// The figures that a policy is judged by, beside its throughput and its queue.
    pub const EVIDENCE: [Quantity; 2] = [Quantity::Goodput, Quantity::CollapseFraction];

    pub fn is_known(self) -> bool {
        !matches!(self, Self::Unknown(_))
    }

    /// Whether the policy is out of any contest, whatever its other figures.
    fn rules_out(self) -> bool {
        match self {
            Self::Late { share_in_time } => share_in_time <= USELESS,
            Self::Collapse { .. } => true,
            Self::Unstable | Self::Unknown(_) => false,
        }
    }

    /// In a sentence whose subject is the policy.
    pub fn sentence(self) -> String {
        match self {
            Self::Unstable => "At this load its queue grows without limit.".to_owned(),
            Self::Late { share_in_time: ..=USELESS } => {
                "It finishes next to nothing before the clients give up.".to_owned()
            }
            Self::Late { share_in_time } => {
                format!(
                    "Only {} of the requests that it serves are in time.",
                    percent(share_in_time)
                )
            }
            Self::Collapse { chance } => plain_warning("It", chance),
            Self::Unknown(quantity) => {
                format!("Its {} is not known, so it may not be safe.", quantity.about().label)
            }
        }
    }
}

impl<'a> Figures<'a> {
    /// What speaks against a policy, which should have a figure for each `expected` quantity.
    pub fn hazards(&self, policy: &str, expected: &[Quantity]) -> Vec<Hazard> {
        let value = |quantity: Quantity| self.row(policy, ALL, quantity)?.value;
        let is_unstable =
            self.rows.iter().any(|row| row.policy == policy && row.method == Method::Unbounded);
        let late = (value(Quantity::Goodput).zip(value(Quantity::Throughput)))
            .map(|(useful, all)| if all > 0.0 { useful / all } else { 0.0 })
            .filter(|&share| share < MOSTLY_LATE)
            .map(|share_in_time| Hazard::Late { share_in_time });
        let collapse = value(Quantity::CollapseFraction).filter(|&chance| chance > 0.0);
        let known = [
            is_unstable.then_some(Hazard::Unstable),
            late,
            collapse.map(|chance| Hazard::Collapse { chance }),
        ];
        let missing = expected.iter().copied().filter(|&quantity| value(quantity).is_none());
        known.into_iter().flatten().chain(missing.map(Hazard::Unknown)).collect()
    }

    /// The rows of a column that are known to be best. There are none where there is no contest.
    pub fn best_of(&self, class: &str, column: &Column) -> Vec<&'a Row> {
        let Column { metric, at, .. } = *column;
        let policies = self.scenario.policies;
        let mut expected = Hazard::EVIDENCE.to_vec();
        expected.retain(|&quantity| !self.across(ALL, quantity).is_empty());
        let is_ruled_out =
            |policy: &str| self.hazards(policy, &[]).into_iter().any(Hazard::rules_out);
        let is_vouched_for = |row: &&Row| {
            let hazards = self.hazards(&row.policy, &expected);
            hazards.into_iter().all(|hazard| hazard.is_known() && !hazard.rules_out())
        };
        // A policy without the figure might have the best one, unless it is known to be out of the running.
        let might_win = |policy: &String| {
            let mean = self.row(policy, class, metric.quantity);
            self.row_at(policy, class, metric, at).is_none()
                && !is_ruled_out(policy)
                && mean.is_none_or(|mean| mean.method != Method::Unbounded)
        };
        if metric.better() == Better::Neither || policies.iter().any(might_win) {
            return Vec::new();
        }
        let rows = policies.iter().filter_map(|policy| self.row_at(policy, class, metric, at));
        let rows: Vec<&Row> = rows.collect();
        let contenders = rows.len();
        let mut best = leaders(rows);
        best.retain(|row| row.value.is_some() && is_vouched_for(row));
        if best.len() < contenders { best } else { Vec::new() }
    }
}
