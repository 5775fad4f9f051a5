//! What a model tells a study about one of its numbers: a range worth seeing, and where figures jump.

use crate::{
    distribution::Distribution,
    input::{Node, Number, Unit, pointer},
};

/// A number of the scenario, or an optional one that is left out.
#[derive(Clone)]
pub struct Place {
    /// Its keys and indices, from the root.
    pub path: Vec<String>,
    /// What each of them is called on the page. That of an index is empty.
    pub labels: Vec<&'static str>,
    /// The name of the entry that it is in, where pointers and labels go by that.
    pub entry: Option<String>,
    pub unit: Unit,
    pub range: Number,
    pub value: Option<f64>,
}

impl Place {
    /// The place of a key or an index within this one.
    pub fn within(&self, key: String, label: &'static str, unit: Unit) -> Self {
        let mut inner = Self { unit: unit.within(self.unit), ..self.clone() };
        inner.path.push(key);
        inner.labels.push(label);
        inner
    }

    pub fn pointer(&self) -> String {
        let mut keys: Vec<&String> = self.path.iter().collect();
        if let Some(name) = &self.entry {
            keys[1] = name;
        }
        pointer::join(keys)
    }

    /// Its own key or index.
    pub fn key(&self) -> &str {
        self.path.last().map_or("", String::as_str)
    }

    /// The number of the policy that it is in.
    pub fn policy(&self) -> Option<usize> {
        self.path.get(1).filter(|_| self.path[0] == "policies")?.parse().ok()
    }
}

/// What a model knows of a place, beyond its field. A study has rules of its own for the rest.
#[derive(Default)]
pub struct KnobHint {
    /// The value that a key which is left out stands for.
    pub implied: Option<f64>,
    /// A range that is likely to show something.
    pub span: Option<Span>,
    /// Whether it is left out and cannot be given without another key, so that no study should offer it.
    pub needs_another_key: bool,
    /// Where a search for the last value within a limit should start. It promises that more of this
    /// number only ever helps or only ever harms, so that such a search may bisect.
    pub boundary_guess: Option<f64>,
}

#[derive(Clone, Copy)]
pub struct Span {
    pub from: f64,
    pub to: f64,
    /// Whether it reads best on a logarithmic axis.
    pub log: bool,
}

impl Span {
    pub fn linear(from: f64, to: f64) -> Self {
        Self { from, to, log: false }
    }

    pub fn logarithmic(from: f64, to: f64) -> Self {
        Self { from, to, log: true }
    }
}

impl From<Span> for KnobHint {
    fn from(span: Span) -> Self {
        Self { span: Some(span), ..Self::default() }
    }
}

/// What a search varies.
pub struct Varied<'a> {
    /// The numbers that move together. There is at least one.
    pub places: &'a [Place],
    /// The number of the policy that is searched.
    pub policy: usize,
    pub from: f64,
    pub to: f64,
}

impl Varied<'_> {
    pub fn unit(&self) -> Unit {
        self.places[0].unit
    }
}

/// A value at which a figure may bend or jump, and a rough measure of how much happens there.
#[derive(Clone, Copy)]
pub struct Kink {
    pub x: f64,
    pub weight: f64,
}

impl Kink {
    /// The most kinks that a search keeps track of.
    pub const MOST: usize = 20_000;
}

/// The atoms of a distribution, and the ends of its continuous parts. One that is left out has none.
pub fn edges(distribution: &Node) -> Vec<Kink> {
    let Ok(law) = Distribution::from_json(distribution.value()) else { return Vec::new() };
    let atoms = law.atoms().iter().map(|atom| Kink { x: atom.value, weight: atom.probability });
    let ends = law.parts().iter().flat_map(|(weight, part)| {
        let part = Distribution::new(Vec::new(), vec![(1.0, *part)]);
        [part.min(), part.max()].map(|x| Kink { x, weight: weight / 2.0 })
    });
    atoms.chain(ends).filter(|kink| kink.x > 0.0 && kink.x.is_finite()).collect()
}
