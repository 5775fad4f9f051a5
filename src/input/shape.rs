//! The vocabulary in which keys are declared.

use serde_json::Value;

use super::limits::{LARGEST, NAME_CHARACTERS, SMALLEST};

/// What a value may be. Shapes are `static` so that a mixture's can contain itself.
pub enum Shape {
    Number(Number),
    /// Free text, with the most characters that it may have.
    Text(usize),
    /// True or false.
    Flag,
    /// The `name` of an entry of the scenario's list with this key. The model checks that there is one.
    NameIn(&'static str),
    /// An object that maps JSON Pointers to new values. The model checks what they make.
    Changes,
    /// One of some words, each with its label.
    Choice(&'static [(&'static str, &'static str)]),
    List {
        of: &'static Shape,
        min: usize,
        max: usize,
    },
    Object(&'static [Field]),
    /// An object whose `kind` decides its other keys.
    Tagged(&'static [Kind]),
    /// A plain number, or a list or an object in its place.
    Either(&'static Shape, &'static Shape),
}

/// A range of numbers.
#[derive(Clone, Copy)]
pub struct Number {
    pub min: f64,
    pub max: f64,
    /// Whether `max` itself is refused.
    pub below_max: bool,
    /// Whether 0 is allowed although it is less than `min`.
    pub or_zero: bool,
    pub whole: bool,
    /// Why the range starts where it does, as a clause: "it counts the job in service".
    pub reason: &'static str,
}

/// What a number measures.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unit {
    /// That of the enclosing field, as the mean of a service time is a time.
    Inherited,
    Plain,
    Time,
    /// Per time unit.
    Rate,
    /// Size units; bytes in a trunk.
    Size,
    /// Size units per time unit.
    Speed,
    /// A fraction, shown as a percentage.
    Share,
    /// A count of something, named in the plural.
    Count(&'static str),
}

/// Whether a key must be given.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Presence {
    Required,
    /// Leaving it out means something that no value does.
    Optional,
    /// Leaving it out means its `example`.
    Defaulted,
}

/// A key of an object.
#[derive(Clone, Copy)]
pub struct Field {
    pub key: &'static str,
    /// Its name on the page, in plain words.
    pub label: &'static str,
    /// One sentence of help.
    pub help: &'static str,
    pub shape: &'static Shape,
    pub unit: Unit,
    pub presence: Presence,
    /// JSON: its default, or else the value that the page starts from when a user adds it. Times and
    /// sizes in such a starting value are in units of one mean job.
    pub example: &'static str,
    /// Whether the page keeps it out of sight until it is asked for.
    pub advanced: bool,
    /// The key beside it whose place it takes. It is empty if there is none.
    pub instead_of: &'static str,
}

/// One variant of a [`Shape::Tagged`].
#[derive(Clone, Copy)]
pub struct Kind {
    pub key: &'static str,
    pub label: &'static str,
    pub help: &'static str,
    pub fields: &'static [Field],
}

impl Number {
    /// A time, size or rate above 0.
    pub const POSITIVE: Self = Self::between(SMALLEST, LARGEST);
    /// A time, size or rate of 0 or more.
    pub const NON_NEGATIVE: Self = Self { or_zero: true, ..Self::POSITIVE };

    pub const fn between(min: f64, max: f64) -> Self {
        Self { min, max, below_max: false, or_zero: false, whole: false, reason: "" }
    }

    pub const fn whole(min: f64, max: f64) -> Self {
        Self { whole: true, ..Self::between(min, max) }
    }

    pub const fn below_max(self) -> Self {
        Self { below_max: true, ..self }
    }

    pub const fn or_zero(self) -> Self {
        Self { or_zero: true, ..self }
    }

    pub const fn because(self, reason: &'static str) -> Self {
        Self { reason, ..self }
    }
}

impl Shape {
    pub const POSITIVE: Self = Self::Number(Number::POSITIVE);
    pub const NON_NEGATIVE: Self = Self::Number(Number::NON_NEGATIVE);

    /// The alternative of an [`Either`](Self::Either) that `value` means to be; any other shape itself.
    pub fn resolve(&self, value: &Value) -> &Self {
        match self {
            Self::Either(_, other) if value.is_array() || value.is_object() => other,
            Self::Either(number, _) => number,
            _ => self,
        }
    }

    /// The variant that a tagged `value` names.
    pub fn kind(&self, value: &Value) -> Option<&'static Kind> {
        let Self::Tagged(kinds) = self.resolve(value) else { return None };
        kinds.iter().find(|kind| value["kind"] == kind.key)
    }

    /// The keys that `value` may have; none unless it is an object.
    pub fn fields(&self, value: &Value) -> &'static [Field] {
        match self.resolve(value) {
            Self::Object(fields) => fields,
            _ => self.kind(value).map_or(&[], |kind| kind.fields),
        }
    }
}

impl Field {
    /// The optional `name` that every policy takes.
    pub const POLICY_NAME: Self = Self::new("name", "Name", &Shape::Text(NAME_CHARACTERS), r#""""#)
        .help("What tables and charts call this policy.")
        .optional()
        .advanced();

    /// A required key.
    pub const fn new(
        key: &'static str,
        label: &'static str,
        shape: &'static Shape,
        example: &'static str,
    ) -> Self {
        Self {
            key,
            label,
            help: "",
            shape,
            unit: Unit::Inherited,
            presence: Presence::Required,
            example,
            advanced: false,
            instead_of: "",
        }
    }

    pub const fn help(self, help: &'static str) -> Self {
        Self { help, ..self }
    }

    pub const fn unit(self, unit: Unit) -> Self {
        Self { unit, ..self }
    }

    pub const fn optional(self) -> Self {
        Self { presence: Presence::Optional, ..self }
    }

    pub const fn defaulted(self) -> Self {
        Self { presence: Presence::Defaulted, ..self }
    }

    pub const fn instead_of(self, key: &'static str) -> Self {
        Self { instead_of: key, ..self }
    }

    pub const fn advanced(self) -> Self {
        Self { advanced: true, ..self }
    }

    pub fn example_value(&self) -> Value {
        serde_json::from_str(self.example).unwrap_or_default()
    }

    /// Whether only one of the two may be given.
    pub fn excludes(&self, other: &Self) -> bool {
        self.instead_of == other.key || other.instead_of == self.key
    }
}

impl Unit {
    /// This unit, or `outer` if it is inherited.
    pub fn within(self, outer: Self) -> Self {
        if self == Self::Inherited { outer } else { self }
    }
}
