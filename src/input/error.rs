use std::fmt;

use serde::{Deserialize, Serialize};

/// Bad input: where it is and what is wrong with it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Error {
    path: String,
    cause: String,
}

pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    /// An error about one field. `cause` continues a sentence that starts with its path: "is 0, but…".
    pub(crate) fn at(path: impl Into<String>, cause: impl Into<String>) -> Self {
        Self { path: path.into(), cause: cause.into() }
    }

    /// An error about the input as a whole.
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self::at("", message)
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
