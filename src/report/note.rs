//! What a report says beside its rows. A note keeps its parts apart until a front end words it.

use serde::{Deserialize, Serialize};

use super::format::{list, significant};
use crate::input::{Error, Keys, Vocabulary};

/// The most stretches of a sweep that a note lists.
const MOST_STRETCHES: usize = 6;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Note {
    pub kind: NoteKind,
    pub subject: Subject,
    statement: Statement,
    /// Shared by the notes that differ only in their figures.
    topic: Option<String>,
    remedy: Option<Remedy>,
}

/// What a note means for the figures, the gravest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum NoteKind {
    /// Some are left out.
    Omission,
    /// Some are marked doubtful.
    Doubt,
    Remark,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
enum Statement {
    /// Whole sentences, which name no key.
    Text(String),
    /// Why there are no figures.
    Refusal(Error),
}

/// What a note holds for. By default that is the whole report.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Subject {
    pub policies: Policies,
    /// The name of one curve of a family.
    pub curve: Option<String>,
    pub values: Option<SweptValues>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum Policies {
    #[default]
    All,
    AllBut(String),
    Only(Vec<String>),
}

/// The part of a sweep at which a note holds.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SweptValues {
    /// The name of the number that varies.
    pub label: String,
    /// The first and the last value of each unbroken stretch.
    pub stretches: Vec<[f64; 2]>,
    /// The value that the note's figures are for, if they differ along the sweep.
    pub example: Option<f64>,
}

/// What the reader can change, by the path of its key.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Remedy {
    /// Raising any one of them helps.
    Raise(Vec<String>),
    RaiseTo {
        path: String,
        about: f64,
    },
    Set {
        path: String,
        purpose: String,
    },
}

impl Remedy {
    /// "Raise simulation.duration."
    pub fn raise(path: &str) -> Self {
        Self::Raise(vec![path.to_owned()])
    }

    /// "Set simulation.duration for another length."
    pub fn set(path: &str, purpose: &str) -> Self {
        Self::Set { path: path.to_owned(), purpose: purpose.to_owned() }
    }

    /// A longer run, of a length that is not known.
    pub fn more_arrivals() -> Self {
        Self::raise("simulation.arrivals")
    }

    /// A run with a little more than the `needed` arrivals.
    pub fn arrivals(needed: f64) -> Self {
        Self::RaiseTo {
            path: "simulation.arrivals".to_owned(),
            about: (1.1 * needed).min(f64::MAX),
        }
    }

    fn worded(&self, vocabulary: &dyn Vocabulary) -> String {
        let name = |path: &String| vocabulary.name_or_path(path);
        match self {
            Self::Raise(paths) => {
                format!("Raise {}.", paths.iter().map(name).collect::<Vec<_>>().join(" or "))
            }
            Self::RaiseTo { path, about } => {
                format!("Raise {} to about {}.", name(path), significant(*about, 2, true))
            }
            Self::Set { path, purpose } => format!("Set {} {purpose}.", name(path)),
        }
    }
}

impl Note {
    /// A remark in whole sentences. Leave out the policy's name, and give any key in a [`Remedy`].
    pub fn new(text: impl Into<String>) -> Self {
        Self::stating(Statement::Text(text.into()))
    }

    /// Says that there are no figures, because of this error.
    pub fn refusal(error: Error) -> Self {
        Self::stating(Statement::Refusal(error)).of_kind(NoteKind::Omission)
    }

    fn stating(statement: Statement) -> Self {
        let subject = Subject::default();
        Self { kind: NoteKind::Remark, subject, statement, topic: None, remedy: None }
    }

    pub fn of_kind(self, kind: NoteKind) -> Self {
        Self { kind, ..self }
    }

    pub fn with_remedy(self, remedy: Remedy) -> Self {
        Self { remedy: Some(remedy), ..self }
    }

    /// Names a note whose text holds figures, so that a sweep gives it once and not for each point.
    pub fn with_topic(self, topic: impl Into<String>) -> Self {
        Self { topic: Some(topic.into()), ..self }
    }

    pub fn about(mut self, policies: Policies) -> Self {
        self.subject.policies = policies;
        self
    }

    pub fn on_curve(mut self, curve: Option<String>) -> Self {
        self.subject.curve = curve;
        self
    }

    pub fn remedy(&self) -> Option<&Remedy> {
        self.remedy.as_ref()
    }

    /// Whether both say the same of the same subject, if perhaps with other figures.
    pub fn is_like(&self, other: &Self) -> bool {
        let says_the_same = match (&self.statement, &other.statement) {
            (Statement::Refusal(own), Statement::Refusal(other)) => own.path() == other.path(),
            (own, others) => own == others || (self.topic.is_some() && self.topic == other.topic),
        };
        says_the_same && self.subject == other.subject
    }

    pub fn worded(&self, vocabulary: &dyn Vocabulary) -> String {
        let statement = match &self.statement {
            Statement::Text(text) => text.clone(),
            Statement::Refusal(error) => {
                format!("There are no figures, because {}.", error.worded(vocabulary))
            }
        };
        let Subject { policies, curve, values } = &self.subject;
        let values = values.as_ref().map(|values| values.worded(vocabulary));
        let parts = [values, curve.clone(), policies.worded(), Some(statement)];
        let text = parts.into_iter().flatten().collect::<Vec<_>>().join(": ");
        match &self.remedy {
            Some(remedy) => format!("{text} {}", remedy.worded(vocabulary)),
            None => text,
        }
    }
}

/// As the command and the library word it.
impl std::fmt::Display for Note {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.worded(&Keys))
    }
}

impl<Text: Into<String>> From<Text> for Note {
    fn from(text: Text) -> Self {
        Self::new(text)
    }
}

impl Policies {
    pub fn include(&self, policy: &str) -> bool {
        match self {
            Self::All => true,
            Self::AllBut(other) => other != policy,
            Self::Only(names) => names.iter().any(|name| name == policy),
        }
    }

    /// The shortest way to name `some` of `all` the policies.
    pub fn among(some: &[&str], all: &[&str]) -> Self {
        let others: Vec<&str> = all.iter().copied().filter(|name| !some.contains(name)).collect();
        match others[..] {
            [] => Self::All,
            [other] if some.len() > 2 => Self::AllBut(other.to_owned()),
            _ => Self::Only(some.iter().map(|&name| name.to_owned()).collect()),
        }
    }

    fn worded(&self) -> Option<String> {
        match self {
            Self::All => None,
            Self::AllBut(name) => Some(format!("All but {name}")),
            Self::Only(names) => {
                let has_commas = names.iter().any(|name| name.contains(','));
                Some(names.join(if has_commas { "; " } else { ", " }))
            }
        }
    }
}

impl SweptValues {
    fn worded(&self, vocabulary: &dyn Vocabulary) -> String {
        let shown = |value: f64| {
            let bare = || significant(value, 6, true).replace(',', "");
            vocabulary.swept_value(value).unwrap_or_else(bare)
        };
        let stretch = |&[first, last]: &[f64; 2]| match first == last {
            true => shown(first),
            false => format!("{} to {}", shown(first), shown(last)),
        };
        let mut stretches: Vec<String> = self.stretches.iter().map(stretch).collect();
        if stretches.len() > MOST_STRETCHES {
            stretches.splice(MOST_STRETCHES - 1.., ["others".to_owned()]);
        }
        let example = self.example.map(|value| format!(", such as at {}", shown(value)));
        format!("{} at {}{}", self.label, list(&stretches), example.unwrap_or_default())
    }
}
