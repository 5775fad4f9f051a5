//! Patterns for lines, written much as nginx writes its log formats.
//!
//! `$name` stands for text and `#name` for a number or `-`, each up to the next fixed text. Only `$_`, and
//! a field in quotes or brackets, may hold spaces. `##` is the sign itself.

pub struct Template {
    opening: String,
    fields: Vec<Field>,
}

struct Field {
    name: &'static str,
    is_number: bool,
    /// The fixed text after it. Without any, it ends at a space.
    closing: String,
}

impl Template {
    pub fn new(mut pattern: &'static str) -> Self {
        let mut template = Self { opening: String::new(), fields: Vec::new() };
        loop {
            let fixed =
                template.fields.last_mut().map_or(&mut template.opening, |it| &mut it.closing);
            let (text, rest) = pattern.split_at(pattern.find(['$', '#']).unwrap_or(pattern.len()));
            fixed.push_str(text);
            if let Some(rest) = rest.strip_prefix("##") {
                fixed.push('#');
                pattern = rest;
                continue;
            }
            let Some(named) = rest.get(1..) else { return template };
            let length =
                named.find(|c: char| !c.is_ascii_alphanumeric() && c != '_').unwrap_or(named.len());
            let length = if named.starts_with('_') { 1 } else { length };
            let is_number = rest.starts_with('#');
            template.fields.push(Field {
                name: &named[..length],
                is_number,
                closing: String::new(),
            });
            pattern = &named[length..];
        }
    }

    /// Calls `take` with each field's name and text, and returns the rest of the line if all of it fits.
    pub fn read<'a>(
        &self,
        line: &'a str,
        mut take: impl FnMut(&'static str, &'a str),
    ) -> Option<&'a str> {
        let mut rest = line.strip_prefix(&self.opening)?;
        for Field { name, is_number, closing } in &self.fields {
            let length = if closing.is_empty() {
                rest.find(' ').unwrap_or(rest.len())
            } else {
                find(rest, closing)?
            };
            let text = &rest[..length];
            let fits = if *is_number {
                !text.is_empty()
                    && text.bytes().all(|byte| byte.is_ascii_digit() || b"+-.,e".contains(&byte))
            } else {
                *name == "_" || !closing.starts_with([' ', '/']) || !text.contains(' ')
            };
            if !fits {
                return None;
            }
            if *name != "_" {
                take(name, text);
            }
            rest = &rest[length + closing.len()..];
        }
        Some(rest)
    }
}

/// Where `fixed` first stands in `text`, other than after a backslash.
pub fn find(text: &str, fixed: &str) -> Option<usize> {
    let text = text.as_bytes();
    let fixed = fixed.as_bytes();
    memchr::memchr_iter(fixed[0], text)
        .find(|&at| text[at..].starts_with(fixed) && !text[..at].ends_with(b"\\"))
}
