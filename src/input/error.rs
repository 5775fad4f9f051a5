use std::fmt;

use serde::{Deserialize, Serialize};

use super::Vocabulary;

/// Bad input: where it is and what is wrong with it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Error {
    path: String,
    cause: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    kind: Option<ErrorKind>,
}

/// The errors that a front end words in its own way, or offers to mend.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum ErrorKind {
    /// No field has the key, so it can simply be removed.
    UnknownKey,
    /// A study refers to a number, a policy or a class that the scenario does not have.
    Dangling,
}

pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    /// An error about one field. `cause` continues a sentence that starts with its path: "is 0, but…".
    pub(crate) fn at(path: impl Into<String>, cause: impl Into<String>) -> Self {
        Self { path: path.into(), cause: cause.into(), kind: None }
    }

    /// An error about the input as a whole.
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self::at("", message)
    }

    pub(crate) fn of_kind(self, kind: ErrorKind) -> Self {
        Self { kind: Some(kind), ..self }
    }

    pub(crate) fn is(&self, kind: ErrorKind) -> bool {
        self.kind == Some(kind)
    }

    /// The same error about a field whose path starts with `prefix`.
    pub(crate) fn within(self, prefix: &str) -> Self {
        Self { path: format!("{prefix}{}", self.path), ..self }
    }

    /// The same error, where what was checked at the path `from` stands at `to`.
    pub(crate) fn moved(self, from: &str, to: &str) -> Self {
        Self { path: self.path.replacen(from, to, 1), cause: self.cause.replace(from, to), ..self }
    }

    /// The message in a reader's vocabulary. If that has no name for the field, all keys stay.
    pub(crate) fn worded(&self, vocabulary: &dyn Vocabulary) -> String {
        // A cause may hold other paths. One that is a plain word already reads well.
        let name_path = |word: &str| {
            let path = word.trim_end_matches([',', ';', ':', '.']);
            let name = path.contains(['_', '.', '[', '/']).then(|| vocabulary.name(path)).flatten();
            name.map_or_else(|| word.to_owned(), |name| word.replacen(path, &name, 1))
        };
        let cause = || self.cause.split(' ').map(name_path).collect::<Vec<_>>().join(" ");
        if self.path.is_empty() {
            return cause();
        }
        match vocabulary.name(&self.path) {
            Some(field) => format!("{field} {}", cause()),
            None => self.to_string(),
        }
    }

    /// The field at fault, such as `policies[1].capacity`. It is empty when no single field is.
    pub fn path(&self) -> &str {
        &self.path
    }

    /// The message without the path that opens it.
    pub fn cause(&self) -> &str {
        &self.cause
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.path.is_empty() {
            f.write_str(&self.cause)
        } else {
            write!(f, "{} {}", self.path, self.cause)
        }
    }
}

impl std::error::Error for Error {}
