//! How a scenario writes a distribution of whole numbers.

use super::{Count, Part};
use crate::{
    distribution::read::{PART_WEIGHT, WEIGHTS, discrete_atoms, weighted_leaves},
    input::{
        Field, Kind, Node, Number, Result, Shape,
        limits::{DISCRETE_VALUES, LARGEST, MIXTURE_PARTS},
    },
};

const WHOLE: Shape = Shape::Number(Number::whole(0.0, LARGEST));
const AT_LEAST_ONE: Shape =
    Shape::Number(Number::between(1.0, LARGEST).because("a geometric count starts at 1"));

/// A distribution of whole numbers.
pub static COUNTS: Shape = Shape::Tagged(&[
    Kind {
        key: "constant",
        label: "Constant",
        help: "Always the same whole number.",
        fields: &[Field::new("value", "Value", &WHOLE, "1")],
    },
    Kind {
        key: "poisson",
        label: "Poisson",
        help: "The count of independent events: 0, 1, 2 and so on.",
        fields: &[Field::new("mean", "Mean", &Shape::NON_NEGATIVE, "1")],
    },
    Kind {
        key: "geometric",
        label: "Geometric",
        help: "1, 2, 3 and so on, each rarer than the one before by the same factor.",
        fields: &[Field::new("mean", "Mean", &AT_LEAST_ONE, "2")],
    },
    Kind {
        key: "discrete",
        label: "List of values",
        help: "One of some whole numbers.",
        fields: &[
            Field::new(
                "values",
                "Values",
                &Shape::List { of: &WHOLE, min: 1, max: DISCRETE_VALUES },
                "[1, 2]",
            ),
            WEIGHTS,
        ],
    },
    Kind {
        key: "mixture",
        label: "Mixture",
        help: "A blend of distributions, such as mostly nothing and sometimes a burst.",
        fields: &[Field::new(
            "parts",
            "Parts",
            &Shape::List { of: &PART, min: 1, max: MIXTURE_PARTS },
            r#"[{"weight": 9, "of": {"kind": "constant", "value": 1}}, {"weight": 1, "of": {"kind": "geometric", "mean": 4}}]"#,
        )],
    },
]);

static PART: Shape = Shape::Object(&[
    PART_WEIGHT,
    Field::new("of", "Distribution", &COUNTS, r#"{"kind": "constant", "value": 1}"#),
]);

impl Count {
    /// Reads a value of the shape [`COUNTS`].
    pub fn read(node: &Node) -> Result<Self> {
        let mut parts = Vec::new();
        for (share, leaf) in weighted_leaves(node)? {
            parts.extend(parts_of(&leaf)?.into_iter().map(|(inner, part)| (share * inner, part)));
        }
        parts.retain(|(share, _)| *share > 0.0);
        parts.sort_by(|a, b| a.1.partial_cmp(&b.1).unwrap_or(std::cmp::Ordering::Equal));
        parts.dedup_by(|later, kept| {
            let same = later.1 == kept.1;
            if same {
                kept.0 += later.0;
            }
            same
        });
        if parts.len() > DISCRETE_VALUES {
            let count = parts.len();
            return Err(node
                .error(format!("has {count} values in all, but the limit is {DISCRETE_VALUES}")));
        }
        Ok(Self { parts })
    }

    /// As [`read`](Self::read), for a count that is never 0. `rule` says why, as a clause.
    pub fn read_positive(node: &Node, rule: &str) -> Result<Self> {
        for (_, leaf) in weighted_leaves(node)?.iter().filter(|(share, _)| *share > 0.0) {
            let can_be_zero = |&(share, part): &(f64, Part)| {
                share > 0.0 && matches!(part, Part::Constant(0) | Part::Poisson(_))
            };
            if let Some(index) = parts_of(leaf)?.iter().position(can_be_zero) {
                return Err(match leaf.kind() {
                    "constant" => leaf.get("value").but(rule),
                    "discrete" => leaf.get("values").items()[index].but(rule),
                    _ => leaf.get("kind").error(format!("is poisson, which can be 0, but {rule}")),
                });
            }
        }
        Self::read(node)
    }
}

fn parts_of(leaf: &Node) -> Result<Vec<(f64, Part)>> {
    let part = match leaf.kind() {
        "discrete" => {
            let atoms = discrete_atoms(leaf)?.into_iter();
            return Ok(atoms
                .map(|atom| (atom.probability, Part::Constant(atom.value as u64)))
                .collect());
        }
        "constant" => Part::Constant(leaf.get("value").whole()),
        kind => match (kind, leaf.get("mean").number()) {
            (_, 0.0) => Part::Constant(0),
            ("poisson", mean) => Part::Poisson(mean),
            (_, 1.0) => Part::Constant(1),
            (_, mean) => Part::Geometric(mean),
        },
    };
    Ok(vec![(1.0, part)])
}
