//! What a message calls the things that it names. The command names keys, and the page names fields.

pub trait Vocabulary {
    /// What the reader calls the thing at `path`, such as `simulation.arrivals`. `None` leaves the path.
    fn name(&self, path: &str) -> Option<String>;

    /// A value of the number that a sweep varies. `None` leaves the bare number.
    fn swept_value(&self, _value: f64) -> Option<String> {
        None
    }

    fn name_or_path(&self, path: &str) -> String {
        self.name(path).unwrap_or_else(|| path.to_owned())
    }
}

/// The vocabulary of those who write the JSON.
pub struct Keys;

impl Vocabulary for Keys {
    fn name(&self, _: &str) -> Option<String> {
        None
    }
}
