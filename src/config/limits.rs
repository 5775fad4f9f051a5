//! The limits that a real system is given.

use crate::report::format::figure;

/// A queue that serves the oldest first and turns newcomers away, as all these systems do.
#[derive(Clone, Copy)]
pub struct Limits {
    pub servers: usize,
    pub waiting_places: Option<usize>,
    /// The longest wait, in milliseconds.
    pub timeout: Option<f64>,
}

impl Limits {
    pub fn in_words(self) -> String {
        let waiting = match self.waiting_places {
            None => "any number may wait".to_owned(),
            Some(0) => "none may wait".to_owned(),
            Some(places) => format!("{places} may wait"),
        };
        let longest =
            self.timeout.map_or(String::new(), |time| format!(", for up to {} ms", figure(time)));
        format!(
            "It serves {} at a time, and {waiting}{longest}. Every limit is for one process.",
            self.servers
        )
    }
}
