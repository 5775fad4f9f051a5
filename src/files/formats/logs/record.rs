//! One request of a log, as named fields.

use std::ops::Range;

use crate::files::options::Reading;

/// Further fields are dropped, which bounds the work on a line.
pub const MOST_FIELDS: usize = 200;

/// It is filled anew for each line, and keeps its memory.
#[derive(Clone, Default)]
pub struct Record {
    text: String,
    fields: Vec<(Range<usize>, Range<usize>)>,
}

impl Record {
    pub fn clear(&mut self) {
        self.text.clear();
        self.fields.clear();
    }

    pub fn len(&self) -> usize {
        self.fields.len()
    }

    /// Adds a field. A request's line, such as `GET /cart HTTP/1.1`, adds its method and its path.
    pub fn add(&mut self, name: &str, value: &str) {
        if name == "request"
            && let Some((method, rest)) = value.split_once(' ')
        {
            self.add("method", method);
            return self.add("path", rest.split(' ').next().unwrap_or(rest));
        }
        if self.fields.len() < MOST_FIELDS {
            let start = self.text.len();
            let middle = self.text.len() + name.len();
            self.text.extend([name, value.trim()]);
            self.fields.push((start..middle, middle..self.text.len()));
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        self.fields
            .iter()
            .map(|(name, value)| (&self.text[name.clone()], &self.text[value.clone()]))
    }

    pub fn get(&self, wanted: &str) -> Option<&str> {
        let is_wanted =
            |name: &Range<usize>| name.len() == wanted.len() && self.text[name.clone()] == *wanted;
        self.fields
            .iter()
            .find(|(name, _)| is_wanted(name))
            .map(|(_, value)| &self.text[value.clone()])
    }
}

pub type Emit<'a> = &'a mut dyn FnMut(&Record) -> Reading<()>;

pub trait Syntax {
    /// Hands the requests in a line to `emit`, and returns whether the line is one of this syntax.
    fn read(&mut self, text: &str, emit: Emit) -> Reading<bool>;
}
