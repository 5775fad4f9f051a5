//! What is known of a question before it has any answers.

use crate::input::Field;

pub struct Question {
    /// Its name in a link's view.
    pub key: &'static str,
    /// The name of its tab.
    pub label: &'static str,
    pub heading: &'static str,
    /// The theory behind it.
    pub theory: &'static str,
    /// The unit of the times among its answers; it may be empty.
    pub time_unit: &'static str,
    /// JSON: the answers that its tab opens with. It is empty where those are the defaults.
    pub example: &'static str,
    /// Its inputs, under their headings.
    pub sections: &'static [(&'static str, &'static [Field])],
}
