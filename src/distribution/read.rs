//! How a scenario writes a distribution.

use super::{
    Atom, Continuous, Distribution, bounded_pareto::BoundedPareto, exponential::Exponential,
    gamma::Gamma, lognormal::Lognormal, uniform::Uniform,
};
use crate::input::{
    Field, Kind, Node, Number, Result, Shape, Unit,
    limits::{DISCRETE_VALUES, MIXTURE_PARTS},
    show_number,
};

const MEAN: Field = Field::new("mean", "Mean", &Shape::POSITIVE, "1");
const CV: Field =
    Field::new("cv", "Spread (cv)", &Shape::Number(Number::between(1e-3, 100.0).or_zero()), "0.5")
        .unit(Unit::Plain)
        .help("The standard deviation divided by the mean.");
const WEIGHT: Shape = Shape::Number(Number::between(0.0, 1e100));
pub(super) const WEIGHTS: Field = Field::new(
    "weights",
    "Weights",
    &Shape::List { of: &WEIGHT, min: 1, max: DISCRETE_VALUES },
    "[1, 1]",
)
.unit(Unit::Plain)
.help("How common each value is, on any scale. Without them all are equally common.")
.optional();
pub(super) const PART_WEIGHT: Field =
    Field::new("weight", "Weight", &WEIGHT, "1").unit(Unit::Plain);

/// A distribution of times or sizes.
pub static DISTRIBUTION: Shape = Shape::Tagged(&[
    Kind {
        key: "constant",
        label: "Constant",
        help: "Always the same.",
        fields: &[Field::new("value", "Value", &Shape::NON_NEGATIVE, "1")],
    },
    Kind {
        key: "exponential",
        label: "Exponential",
        help: "Mostly short, sometimes a few times the mean.",
        fields: &[MEAN],
    },
    Kind {
        key: "uniform",
        label: "Uniform",
        help: "Anywhere between two values.",
        fields: &[
            Field::new("min", "From", &Shape::NON_NEGATIVE, "0.5"),
            Field::new("max", "To", &Shape::NON_NEGATIVE, "1.5"),
        ],
    },
    Kind {
        key: "gamma",
        label: "Gamma",
        help: "Any spread, with a light tail.",
        fields: &[MEAN, CV],
    },
    Kind {
        key: "lognormal",
        label: "Lognormal (median, p99)",
        help: "Any spread, with the long tail of real services.",
        fields: &[MEAN, CV],
    },
    Kind {
        key: "bounded-pareto",
        label: "Bounded Pareto",
        help: "A power law between two values.",
        fields: &[
            Field::new("min", "From", &Shape::POSITIVE, "0.35"),
            Field::new("max", "To", &Shape::POSITIVE, "100"),
            Field::new("shape", "Shape", &Shape::Number(Number::between(1e-3, 1000.0)), "1.5")
                .unit(Unit::Plain)
                .help("The lower it is, the heavier the tail."),
        ],
    },
    Kind {
        key: "discrete",
        label: "List of values",
        help: "One of some values, such as measured ones.",
        fields: &[
            Field::new(
                "values",
                "Values",
                &Shape::List { of: &Shape::NON_NEGATIVE, min: 1, max: DISCRETE_VALUES },
                "[0.5, 1.5]",
            ),
            WEIGHTS,
        ],
    },
    Kind {
        key: "mixture",
        label: "Mixture",
        help: "A blend of distributions.",
        fields: &[Field::new(
            "parts",
            "Parts",
            &Shape::List { of: &PART, min: 1, max: MIXTURE_PARTS },
            r#"[{"weight": 9, "of": {"kind": "exponential", "mean": 0.5}}, {"weight": 1, "of": {"kind": "exponential", "mean": 5.5}}]"#,
        )],
    },
]);

static PART: Shape = Shape::Object(&[
    PART_WEIGHT,
    Field::new("of", "Distribution", &DISTRIBUTION, r#"{"kind": "exponential", "mean": 1}"#),
]);

/// The distributions within `node` that are no mixtures, each with its probability.
pub fn weighted_leaves<'a>(node: &Node<'a>) -> Result<Vec<(f64, Node<'a>)>> {
    if node.kind() != "mixture" {
        return Ok(vec![(1.0, node.clone())]);
    }
    let list = node.get("parts");
    let parts = list.items();
    let shares = normalized(parts.iter().map(|part| part.get("weight").number()).collect(), &list)?;
    let mut leaves = Vec::new();
    for (part, share) in parts.iter().zip(shares) {
        leaves.extend(
            weighted_leaves(&part.get("of"))?
                .into_iter()
                .map(|(inner, leaf)| (share * inner, leaf)),
        );
        if leaves.len() > MIXTURE_PARTS {
            return Err(list.error(format!(
                "holds more than {MIXTURE_PARTS} distributions in all, which is the limit"
            )));
        }
    }
    Ok(leaves)
}

/// The values of a `discrete` distribution, each with its probability.
pub(super) fn discrete_atoms(node: &Node) -> Result<Vec<Atom>> {
    let values = node.get("values").numbers();
    let weights =
        node.find("weights").map_or_else(|| vec![1.0; values.len()], |list| list.numbers());
    if weights.len() != values.len() {
        let cause = format!(
            "has {} entries, but {} has {}",
            weights.len(),
            node.get("values").path(),
            values.len()
        );
        return Err(node.get("weights").error(cause));
    }
    let probabilities = normalized(weights, &node.get("weights"))?;
    Ok(values
        .into_iter()
        .zip(probabilities)
        .map(|(value, probability)| Atom { value, probability })
        .collect())
}

fn normalized(weights: Vec<f64>, list: &Node) -> Result<Vec<f64>> {
    let total: f64 = weights.iter().sum();
    if total == 0.0 {
        return Err(list.error("has only weights of 0, but at least one must be above 0"));
    }
    Ok(weights.into_iter().map(|weight| weight / total).collect())
}

impl Distribution {
    /// Reads a value of the shape [`DISTRIBUTION`].
    pub fn read(node: &Node) -> Result<Self> {
        let leaves = weighted_leaves(node)?
            .into_iter()
            .map(|(share, leaf)| Ok((share, Self::read_leaf(&leaf)?)));
        let leaves = leaves.collect::<Result<Vec<_>>>()?;
        let law = Self::mixture(leaves.iter().map(|(share, leaf)| (*share, leaf)));
        if law.atoms().len() > DISCRETE_VALUES {
            return Err(node.error(format!(
                "has {} values in all, but the limit is {DISCRETE_VALUES}",
                law.atoms().len()
            )));
        }
        Ok(law)
    }

    /// As [`read`](Self::read), for work: its mean must be above 0.
    pub fn read_work(node: &Node) -> Result<Self> {
        let law = Self::read(node)?;
        if law.mean() < crate::input::limits::SMALLEST {
            return Err(node.error(format!(
                "has a mean of {}, but jobs must take some time",
                show_number(law.mean())
            )));
        }
        Ok(law)
    }

    fn read_leaf(node: &Node) -> Result<Self> {
        let number = |key: &str| node.get(key).number();
        let part = match node.kind() {
            "constant" => return Ok(Self::constant(number("value"))),
            "discrete" => return Ok(Self::new(discrete_atoms(node)?, Vec::new())),
            "gamma" | "lognormal" if number("cv") == 0.0 => {
                return Ok(Self::constant(number("mean")));
            }
            "uniform" | "bounded-pareto" if number("min") == number("max") => {
                return Ok(Self::constant(number("min")));
            }
            "uniform" | "bounded-pareto" if number("min") > number("max") => {
                let min = node.get("min");
                return Err(node.get("max").but(format!(
                    "it cannot be below {}, which is {}",
                    min.path(),
                    show_number(min.number())
                )));
            }
            "uniform" => Continuous::Uniform(Uniform { min: number("min"), max: number("max") }),
            "bounded-pareto" => Continuous::BoundedPareto(BoundedPareto {
                min: number("min"),
                max: number("max"),
                shape: number("shape"),
            }),
            "lognormal" => Continuous::Lognormal(Lognormal::new(number("mean"), number("cv"))),
            "gamma" if number("cv") != 1.0 => {
                Continuous::Gamma(Gamma::new(number("mean"), number("cv")))
            }
            _ => Continuous::Exponential(Exponential { mean: number("mean") }),
        };
        Ok(Self::new(Vec::new(), vec![(1.0, part)]))
    }

    /// Checks and reads a distribution that stands alone, outside a scenario.
    pub fn from_json(value: &serde_json::Value) -> Result<Self> {
        Self::read(&Node::root(&crate::input::check(value, &DISTRIBUTION)?))
    }
}
